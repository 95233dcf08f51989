(* Terms of a proof in progress, as the kernel will see them at [Qed].

   Hypotheses become de Bruijn variables, solved existential variables and universes are replaced, and each binder is
   marked anew as a strict proof or not: the elaborator marks a binder before it has inferred its type. Section
   variables keep their names, as the section's constants share them. The prover's own functions for these jobs walk a
   term as a tree, so all are done here in one walk of its DAG. *)

open Names
open Constr
module Hypothesis = Context.Named.Declaration
module Entry = Context.Rel.Declaration

(* The binders around a subterm. Equal lists are one value, so that what was found under one serves under the other. *)
type binders = { id : int; env : Environ.env; mutable inner : (rel_declaration * binders) list }

type t = {
  env : Environ.env;  (* with the hypotheses as its de Bruijn context *)
  sigma : Evd.evar_map;
  hypotheses : Id.t list;  (* innermost first *)
  shadowed : Id.t list;  (* those of them that have the name of a section variable, and may be that variable *)
  close : EConstr.t -> constr;
}

(* How many of the binders met in one place are compared with the next, so that a wide term is not quadratic. *)
let remembered = 8

(* Tactics keep the binder of a section variable even where they change its type; [intro] makes a new one. *)
let section_entry entry = match Global.lookup_named (Hypothesis.get_id entry) with
  | exception Not_found -> `Absent
  | global when Hypothesis.get_annot global != Hypothesis.get_annot entry -> `Shadowed
  | global -> if Hypothesis.is_local_def global = Hypothesis.is_local_def entry then `Same else `Absent

let make goal_env sigma =
  let env, sigma = Compat.settle_universes goal_env sigma in
  let known = Dag.create () and loose = Dag.create () and last_id = ref 0 and depths = ref Id.Map.empty in
  let binders env = incr last_id; { id = !last_id; env; inner = [] } in
  let under (outer : binders) entry =
    let is_same (other, _) =
      equal (Entry.get_type entry) (Entry.get_type other)
      && Option.equal equal (Entry.get_value entry) (Entry.get_value other)
    in
    match List.find_opt is_same outer.inner with
    | Some (_, inner) -> inner
    | None ->
      let inner = binders (Environ.push_rel entry outer.env) in
      outer.inner <- (entry, inner) :: List.filteri (fun i _ -> i < remembered) outer.inner;
      inner
  in
  let normal t = EConstr.Unsafe.to_constr (Evarutil.nf_evar sigma (EConstr.of_constr t)) in
  let marked (at : binders) x typ = { x with Context.binder_relevance = Compat.relevance_of_type at.env sigma typ } in
  let rec close (at : binders) t = match kind t with
    | Rel _ -> t
    | Var id -> Option.cata (fun depth -> mkRel (Environ.nb_rel at.env - depth)) t (Id.Map.find_opt id !depths)
    | Sort _ | Const _ | Ind _ | Construct _ -> normal t
    | _ ->
      match Dag.find known t 0 with
      | Some closed -> closed
      | None ->
        Dag.memo known t at.id @@ fun () ->
        let result = close_node at t in
        (* A term that was closed and stays so is the same under any binders. *)
        if Dag.loose loose result = 0 && Dag.loose loose t = 0 then Dag.add known t 0 result;
        result
  and close_node at t = match kind t with
    | Evar _ ->
      let solved = EConstr.Unsafe.to_constr (EConstr.whd_evar sigma (EConstr.of_constr t)) in
      if isEvar solved then Constr.map (close at) solved else close at solved
    | App (f, [| _ |]) when isConstruct f ->
      (* A numeral can be deeper than the stack. *)
      let rec down above t = match kind t with
        | App (g, [| a |]) when isConstruct g -> down (g :: above) a
        | _ -> List.fold_left (fun t g -> mkApp (normal g, [| t |])) (close at t) above
      in
      down [] t
    | Prod (x, domain, body) -> mkProd (binding at x domain body)
    | Lambda (x, domain, body) -> mkLambda (binding at x domain body)
    | LetIn (x, value, typ, body) ->
      let value = close at value and typ = close at typ in
      let x = marked at x typ in
      mkLetIn (x, value, typ, close (under at (LocalDef (x, value, typ))) body)
    | Fix (which, group) -> mkFix (which, recursive at group)
    | CoFix (which, group) -> mkCoFix (which, recursive at group)
    | Proj _ -> Compat.map_projection sigma (close at) t
    | Case _ -> case at (Compat.expand_case at.env t)
    | Array (u, items, default, typ) ->
      let (_, u) = destConst (normal (Typeops.type_of_array at.env u)) in
      mkArray (u, Array.map (close at) items, close at default, close at typ)
    | _ -> Constr.map (close at) t
  and binding at x domain body =
    let domain = close at domain in
    let x = marked at x domain in
    x, domain, close (under at (LocalAssum (x, domain))) body
  and recursive at (names, types, bodies) =
    let types = Array.map (close at) types in
    let names = Array.map2 (marked at) names types in
    let inner = CArray.fold_left2_i (fun i at x typ -> under at (LocalAssum (x, Vars.lift i typ))) at names types in
    names, types, Array.map (close inner) bodies
  and case at (c : Compat.case) =
    let motive = close at c.motive and all = Array.map (close at) in
    let rec result n env t = match kind t with
      | Lambda (x, domain, body) when n > 0 -> result (n - 1) (Environ.push_rel (LocalAssum (x, domain)) env) body
      | LetIn (x, value, typ, body) when n > 0 -> result (n - 1) (Environ.push_rel (LocalDef (x, value, typ)) env) body
      | _ -> Compat.relevance_of_type env sigma t
    in
    let _, one = Inductive.lookup_mind_specif at.env c.info.ci_ind in
    Compat.contract_case at.env (result (one.mind_nrealdecls + 1) at.env motive)
      { c with motive; indices = Option.map all c.indices; subject = close at c.subject; branches = all c.branches }
  in
  let bind entry ((at : binders), hypotheses, shadowed) = match section_entry entry with
    | `Same -> at, hypotheses, shadowed
    | `Absent | `Shadowed as status ->
      let id = Hypothesis.get_id entry and typ = close at (Hypothesis.get_type entry) in
      let x = marked at (Context.map_annot Name.mk_name (Hypothesis.get_annot entry)) typ in
      let value = Option.map (close at) (Hypothesis.get_value entry) in
      depths := Id.Map.add id (Environ.nb_rel at.env) !depths;
      let entry = Option.cata (fun value -> Entry.LocalDef (x, value, typ)) (LocalAssum (x, typ)) value in
      binders (Environ.push_rel entry at.env), id :: hypotheses, if status = `Shadowed then id :: shadowed else shadowed
  in
  let start = binders (Environ.reset_with_named_context (Global.named_context_val ()) env) in
  let at, hypotheses, shadowed = List.fold_right bind (Environ.named_context goal_env) (start, [], []) in
  { env = at.env; sigma; hypotheses; shadowed; close = (fun t -> close at (EConstr.Unsafe.to_constr t)) }
