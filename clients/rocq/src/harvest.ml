(* The conversion problems that checking a constant gives rise to.

   The kernel has no hook for them, so [infer] types the constant again, rule by rule as the kernel does, and reports
   each comparison where the kernel would make it. Those all hold. To have false problems too, which alone can expose
   a false [convertible], it also reports the equations that the constant states or assumes, the converse of each
   comparison that is only about universes, and near misses: the two sides of an equation that a comparison asks for,
   and the types of two successive comparisons crossed, where they have the same head. *)

open Constr
module Entry = Context.Rel.Declaration

type kind =
  | Value | Argument | Cast | Vm_cast | Let | Branch | Recursion
  | Statement | Hypothesis | Converse | Near_miss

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
  | Near_miss -> "near miss"

(* Whether the constant would have been rejected, had the problem been false. *)
let is_required = function Statement | Hypothesis | Converse | Near_miss -> false | _ -> true

let head t = match kind t with App (f, _) -> f | _ -> t

(* The body of a function at these arguments, and with the local definitions between its binders replaced. *)
let instantiate f arguments =
  let rec enter values f arguments = match kind f, arguments with
    | Lambda (_, _, body), argument :: rest -> enter (argument :: values) body rest
    | LetIn (_, value, _, body), _ :: _ -> enter (Vars.substl values value :: values) body arguments
    | _ -> Vars.substl values f
  in
  enter [] f arguments

let walk ?assumed globals meet value typ =
  let sigma = Evd.from_env globals and previous = ref None in
  (* Any two types in one context make a fair question, and so do the sides of an equation. *)
  let near_misses env actual wanted =
    let ask = Option.iter (fun (a, b) -> if not (equal a b) then meet Near_miss (Problem.make ?assumed env Equal a b)) in
    ask (Problem.sides env wanted);
    (match !previous with
     | Some (where, other) when where == env && isApp other && equal (head other) (head actual) -> ask (Some (actual, other))
     | _ -> ());
    previous := Some (env, wanted)
  in
  let expect kind env actual wanted =
    if not (Constr.equal actual wanted) then begin
      meet kind (Problem.make ?assumed env Subtype actual wanted);
      if eq_constr_nounivs actual wanted then meet Converse (Problem.make ?assumed env Subtype wanted actual)
      else near_misses env actual wanted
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
      Option.iter (meet Hypothesis) (Problem.of_equation ?assumed env domain);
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
      let { Compat.info; motive; subject; branches; _ } = Compat.expand_case env t in
      let _, arguments = Inductive.find_rectype env (infer env subject) in
      let family, parameters = Compat.case_family t in
      let specif = Inductive.lookup_mind_specif env info.ci_ind in
      let wanted = Inductive.build_branches_type (destInd family) specif (Array.to_list parameters) motive in
      ignore (infer env motive);
      Array.iter2 (fun branch wanted -> expect Branch env (infer env branch) wanted) branches wanted;
      instantiate motive (CList.skipn info.ci_npar arguments @ [subject])
    | Fix ((_, pick), (_, types, bodies as group)) | CoFix (pick, (_, types, bodies as group)) ->
      let inner = Environ.push_rec_types group env in
      Array.iter (fun typ -> ignore (infer env typ)) types;
      let member body typ = expect Recursion inner (infer inner body) (Vars.lift (Array.length types) typ) in
      Array.iter2 member bodies types;
      types.(pick)
    | Proj _ ->
      let p, t = Compat.projection t in
      let (_, u), parameters = Inductive.find_rectype env (infer env t) in
      Vars.substl (t :: List.rev parameters) (Vars.subst_instance_constr u (Compat.projection_type env p))
    | Array (u, items, default, typ) ->
      Array.iter (fun item -> expect Argument env (infer env item) typ) (Array.append items [| default |]);
      mkApp (Typeops.type_of_array env u, [| typ |])
    | _ -> (Typeops.infer env t).uj_type
  and sort env t = destSort (Reduction.whd_all env (infer env t))
  and check kind env t typ = ignore (infer env typ); expect kind env (infer env t) typ
  and application env f args =
    let types = Array.map (infer env) args in
    let head =
      if not (Compat.is_template env f) then infer env f else
        let f = EConstr.of_constr f and args = Array.map EConstr.of_constr args in
        EConstr.Unsafe.to_constr (Retyping.type_of_global_reference_knowing_parameters env sigma f args)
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
  Option.iter (meet Statement) (Problem.of_equation ?assumed globals typ);
  match value with Some value -> check Value globals value typ | None -> ignore (infer globals typ)

(* Calls [meet kind problem] on each problem of a constant. *)
let iter meet (constant : Contents.constant) =
  let value, env, assumed = Contents.enter constant in
  walk ?assumed env meet value constant.body.const_type
