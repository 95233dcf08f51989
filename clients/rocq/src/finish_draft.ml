(* Running a tactic under a budget on a copy of a goal, so that the goal itself is left for a proof that was checked. *)

open Finish_trial
open Proofview.Notations
module Hypothesis = Context.Named.Declaration

type t = {
  context : context;  (* the goal's, with what the tactic solved and the lemmas that it made *)
  term : Constr.t;
  is_safe : bool;
  left : Proofview_monad.goal_with_state list;
}

type outcome = Done of t | Failed of Exninfo.iexn | Spent

let to_constr = EConstr.Unsafe.to_constr
let is_open sigma t = Evarutil.has_undefined_evars sigma (EConstr.of_constr t)

(* The environment with the section's hypotheses in place of a goal's. *)
let outside_goal env = Environ.reset_with_named_context (Global.named_context_val ()) env

let attempt info seconds tactic { env; sigma; _ } statement =
  let draft = Proofview.tclEVARMAP >>= fun sigma ->
    (* Like any goal, it is not for the search for instances to solve. *)
    let sigma, draft = Evarutil.new_evar ~typeclass_candidate:false env sigma (EConstr.of_constr statement) in
    Proofview.Unsafe.tclEVARS sigma
    <*> Proofview.Unsafe.tclSETGOALS [Proofview.with_empty_state (fst (EConstr.destEvar sigma draft))]
    <*> tactic <*> Proofview.Unsafe.tclGETGOALS >>= fun left ->
    Proofview.tclEVARMAP >>= fun sigma ->
    Proofview.tclENV >>= fun after ->
    let context = context (Environ.reset_with_named_context (Environ.named_context_val env) after) sigma in
    Proofview.tclUNIT (Done { context; term = to_constr draft; is_safe = true; left })
  in
  let caught = Proofview.tclOR draft (fun error -> Proofview.tclUNIT (Failed error)) in
  match within seconds (fun () -> Compat.run_tactic info (outside_goal env) sigma caught) with
  | Some (Done draft, is_safe) -> Done { draft with is_safe }
  | Some (outcome, _) -> outcome
  | None -> Spent

(* Proves the goal by a term in the draft's context, and goes on with the goals that the draft left. *)
let adopt { context; is_safe; left; _ } term =
  Proofview.Unsafe.tclSETENV (outside_goal context.env) <*> Proofview.Unsafe.tclEVARS context.sigma
  <*> (if is_safe then Proofview.tclUNIT () else Proofview.mark_as_unsafe)
  <*> Tactics.exact_no_check (EConstr.of_constr term) <*> Proofview.Unsafe.tclNEWGOALS left

(* The kernel cannot try a term that has existential variables. So each becomes a call of a new hypothesis, which is a
   function of what is new in that variable's context. Gives the context with those, the term, and what puts the variables
   back in a term that was made from it. They stay such functions, or the kernel would meet hypotheses with their old types. *)
let without_holes outer term =
  let sigma = outer.sigma and inner = ref outer and holes = ref [] in
  let normal t = to_constr (Evarutil.nf_evar sigma (EConstr.of_constr t)) in
  let is_outer (x, argument) =
    let id = Hypothesis.get_id x in
    match Environ.lookup_named id outer.env with
    | y -> Constr.isVarId id argument && Constr.equal (Hypothesis.get_type x) (Hypothesis.get_type y)
           && Option.equal Constr.equal (Hypothesis.get_value x) (Hypothesis.get_value y)
    | exception Not_found -> false
  in
  (* Innermost first, so that all but the outer hypotheses stay. *)
  let new_entries entries =
    List.fold_right (fun entry own -> if CList.is_empty own && is_outer entry then [] else entry :: own) entries []
    |> List.filter (fun (x, _) -> Closing.section_entry x <> `Same)
  in
  let hypothesis evar own conclusion = match List.assoc_opt evar !holes with
    | Some (id, _, first) -> if List.length first = List.length own then id else raise_notrace Exit
    | None ->
      let own = List.map (Hypothesis.map_constr normal) own in
      let typ = List.fold_left (fun t x -> Term.mkNamedProd_or_LetIn x t) (normal conclusion) own in
      if is_open sigma typ then raise_notrace Exit;
      let id = fresh !inner (Name (Names.Id.of_string "subgoal")) in
      inner := push (LocalAssum (binder outer id typ, typ)) !inner;
      holes := (evar, (id, typ, own)) :: !holes;
      id
  in
  let known = Dag.create () in
  let rec visit t = Dag.memo known t 0 @@ fun () -> match Constr.kind t with
    | Evar (evar, _) ->
      let info = Evd.find_undefined sigma evar in
      let all = List.map EConstr.Unsafe.to_named_decl (Evd.evar_filtered_context info) in
      let own = new_entries (List.combine all (Compat.evar_arguments sigma t)) in
      let id = hypothesis evar (List.map fst own) (to_constr (Evd.evar_concl info)) in
      let passed (x, argument) = if Hypothesis.is_local_assum x then Some (visit argument) else None in
      Constr.mkApp (Constr.mkVar id, CArray.rev_of_list (List.filter_map passed own))
    | _ -> if Finish_plan.numeral t <> None then t else Constr.map visit t
  in
  let fill t = if CList.is_empty !holes then t else
    let t = Vars.subst_vars (List.map (fun (_, (id, _, _)) -> id) !holes) t in
    let define t (evar, (id, typ, own)) =
      Constr.mkLetIn (binder outer (Names.Name id) typ, Compat.evar_function sigma evar own, typ, t)
    in
    List.fold_left define t !holes
  in
  match if is_open sigma term then visit (normal term) else term with
  | term -> Some (!inner, term, fill)
  | exception Exit -> None
