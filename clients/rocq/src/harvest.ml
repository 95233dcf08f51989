(* The conversion problems that checking a constant gives rise to.

   The kernel has no hook for them, so [infer] types the constant again, rule by rule as the kernel does, and reports
   each comparison where the kernel would make it. Those all hold. To have false problems too, which alone can expose
   a false [convertible], it also reports the equations that the constant states or assumes, and the converse of each
   comparison that is only about universes. *)

open Constr
module Entry = Context.Rel.Declaration

type kind = Value | Argument | Cast | Vm_cast | Let | Branch | Recursion | Statement | Hypothesis | Converse

let kind_name = function
  | Value -> "value"
  | Argument -> "argument"
  | Cast -> "cast"
  | Vm_cast -> "vm cast"
  | Let -> "let"
  | Branch -> "branch"
  | Recursion -> "recursion"
  | Statement -> "statement"
  | Hypothesis -> "hypothesis"
  | Converse -> "converse"

(* Whether the constant would have been rejected, had the problem been false. *)
let is_required = function Statement | Hypothesis | Converse -> false | _ -> true

let walk ~assumed globals meet value typ =
  let expect kind env actual wanted =
    if not (Constr.equal actual wanted) then begin
      meet kind (Problem.make ~assumed env Reduction.CUMUL actual wanted);
      if eq_constr_nounivs actual wanted then meet Converse (Problem.make ~assumed env Reduction.CUMUL wanted actual)
    end
  in
  let rec infer env t = match kind t with
    | Rel i -> Typeops.type_of_relative env i
    | Var id -> Environ.named_type id env
    | Sort s -> Typeops.type_of_sort s
    | Const c -> Environ.constant_type_in env c
    | Ind (ind, u) -> Inductive.type_of_inductive (Inductive.lookup_mind_specif env ind, u)
    | Construct ((ind, _), _ as c) -> Inductive.type_of_constructor c (Inductive.lookup_mind_specif env ind)
    | App (f, args) -> Control.check_for_interrupt (); application env f args
    | Lambda (x, domain, body) ->
      ignore (infer env domain);
      Option.iter (meet Hypothesis) (Problem.of_equation ~assumed env domain);
      mkProd (x, domain, infer (Environ.push_rel (Entry.LocalAssum (x, domain)) env) body)
    | Prod (x, domain, body) ->
      let inner = Environ.push_rel (Entry.LocalAssum (x, domain)) env in
      let domain = sort env domain in
      mkSort (Typeops.sort_of_product env domain (sort inner body))
    | LetIn (x, value, typ, body) ->
      check Let env value typ;
      Vars.subst1 value (infer (Environ.push_rel (Entry.LocalDef (x, value, typ)) env) body)
    | Cast (t, how, typ) -> check (if how = DEFAULTcast then Cast else Vm_cast) env t typ; typ
    | Case _ ->
      let _, motive, _, subject, cases = Inductive.expand_case env (destCase t) in
      let family = Inductive.find_rectype env (infer env subject) in
      let motive = Environ.make_judge motive (infer env motive) in
      let wanted, result = Inductive.type_case_branches env family motive subject in
      Array.iter2 (fun case wanted -> expect Branch env (infer env case) wanted) cases wanted;
      result
    | Fix ((_, pick), (_, types, bodies as group)) | CoFix (pick, (_, types, bodies as group)) ->
      let inner = Environ.push_rec_types group env in
      Array.iter (fun typ -> ignore (infer env typ)) types;
      let member body typ = expect Recursion inner (infer inner body) (Vars.lift (Array.length types) typ) in
      Array.iter2 member bodies types;
      types.(pick)
    | Proj (p, t) ->
      let (_, u), parameters = Inductive.find_rectype env (infer env t) in
      Vars.substl (t :: List.rev parameters) (Vars.subst_instance_constr u (Environ.lookup_projection p env))
    | Int _ -> Typeops.type_of_int env
    | Float _ -> Typeops.type_of_float env
    | Array (u, items, default, typ) ->
      Array.iter (fun item -> expect Argument env (infer env item) typ) (Array.append items [| default |]);
      mkApp (Typeops.type_of_array env u, [| typ |])
    | Meta _ | Evar _ -> assert false
  and sort env t = destSort (Reduction.whd_all env (infer env t))
  and check kind env t typ = ignore (infer env typ); expect kind env (infer env t) typ
  and application env f args =
    let types = Array.map (infer env) args in
    let head = match kind f with
      | Ind (ind, u) when Environ.template_polymorphic_ind ind env ->
        let levels = Inductive.make_param_univs env types in
        Inductive.type_of_inductive_knowing_parameters (Inductive.lookup_mind_specif env ind, u) levels
      | _ -> infer env f
    in
    (* [typ] still awaits the substitution of [passed]. *)
    let rec pass i passed typ =
      if i = Array.length args then Vars.substl passed typ else
        let passed, typ = if isProd typ then passed, typ else [], Reduction.whd_all env (Vars.substl passed typ) in
        let _, domain, codomain = destProd typ in
        expect Argument env types.(i) (Vars.substl passed domain);
        pass (i + 1) (args.(i) :: passed) codomain
    in
    pass 0 [] head
  in
  Option.iter (meet Statement) (Problem.of_equation ~assumed globals typ);
  match value with Some value -> check Value globals value typ | None -> ignore (infer globals typ)

(* Calls [meet kind problem] on each problem of a constant. *)
let iter meet ({ env; body; _ } : Contents.constant) =
  let value, hidden = match Global.body_of_constant_body Library.indirect_accessor body with
    | Some (value, Opaqueproof.PrivatePolymorphic hidden, _) -> Some value, hidden
    | Some (value, Opaqueproof.PrivateMonomorphic (), _) -> Some value, Univ.ContextSet.empty
    | None -> None, Univ.ContextSet.empty
  in
  let parameters = Univ.AbstractContext.repr (Declareops.constant_polymorphic_context body) in
  let assumed = Univ.ContextSet.(union (of_context parameters) hidden) in
  let env = Environ.push_context_set ~strict:false assumed (Environ.set_typing_flags body.const_typing_flags env) in
  walk ~assumed env meet value body.const_type
