(* The commands that repair a whole proof, once its tactics have run. *)

open Finish_trial
open Proofview.Notations
module Draft = Finish_draft

(* Has [f] change the solution of each of a proof's first goals. What is not finished is left for [Qed] to refuse. *)
let over_goals f lemma =
  let _, env = Declare.Proof.get_current_context lemma in
  let env = Draft.outside_goal env in
  lemma |> Declare.Proof.map ~f:(fun proof ->
  let goal attempt sigma (_, term, statement) =
    let term = Draft.to_constr term and statement = Draft.to_constr statement in
    if Draft.is_open sigma term then sigma else
    match f attempt (context env sigma) statement term, Constr.kind term with
    | Some repaired, Evar (evar, _) -> Compat.redefine evar (EConstr.of_constr repaired) sigma
    | _ -> sigma
  in
  let tactic = Compat.proof_info >>= fun info -> Proofview.tclEVARMAP >>= fun sigma ->
    Proofview.Unsafe.tclEVARS (List.fold_left (goal (Draft.attempt info)) sigma (Proofview.initial_goals (Proof.data proof).entry))
  in
  Util.pi1 (Proof.run_tactic env tactic proof))

(* The end of the proof will check the new term, so that is not tried here. *)
let repair = over_goals @@ fun _ context statement term ->
  Option.bind (Finish_repair.run ~tried:false context statement term) @@ fun (repaired, conversions) ->
  Finish_repair.announce "rewrote" conversions;
  if CList.is_empty conversions then None else Some repaired

(* Prints the bridges for each slow conversion. *)
let script lemma =
  let print attempt conversion =
    Finish_repair.announce "found" [conversion];
    match Finish_bridge.bridges attempt conversion with
    | [] -> Feedback.msg_notice (Pp.str "defeq: Defeq Qed rewrites it, but no script of the prover's own tactics was found.")
    | bridges -> bridges |> List.iter @@ fun { Finish_bridge.guard; tactic } ->
      Feedback.msg_notice Pp.(v 0 (prlist_with_sep cut str ["defeq: at the last place where this succeeds:"; guard ^ "."; "put this:"; tactic ^ "."]))
  in
  if not (Proof.is_done (Declare.Proof.get lemma)) then Service.fail "this command goes at the end of a proof.";
  ignore @@ Fun.flip over_goals lemma @@ fun attempt context statement term ->
  (match Finish_repair.run ~tried:false context statement term with
   | Some (_, (_ :: _ as conversions)) -> List.iter (print attempt) conversions
   | _ -> Finish_repair.announce "found" []);
  None
