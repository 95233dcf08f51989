(* The tactics that finish a proof. The kernel checks their terms like any other, and nothing trusts the service. *)

open Finish_trial
open Proofview.Notations

(* Plain reflexivity may solve existential variables and add universe constraints, so this does, if it is quick. *)
let unified env sigma statement =
  let sides = Problem.sides env (EConstr.Unsafe.to_constr (Evarutil.nf_evar sigma statement)) in
  let unify (lhs, rhs) () = Evarconv.unify_delay env sigma (EConstr.of_constr lhs) (EConstr.of_constr rhs) in
  try Option.bind sides (fun sides -> within brief (unify sides)) with Evarconv.UnableToUnify _ -> None

let exact statement term = Tactics.exact_no_check (EConstr.of_constr (cast term statement))

let refl ~script = Proofview.Goal.enter @@ fun goal ->
  let env, concl, started = Proofview.Goal.env goal, Proofview.Goal.concl goal, Unix.gettimeofday () in
  let unified = unified env (Proofview.Goal.sigma goal) concl in
  let context = context env (Option.default (Proofview.Goal.sigma goal) unified) in
  let statement = settled context (EConstr.Unsafe.to_constr concl) in
  if Evarutil.has_undefined_evars context.sigma concl then
    (* The kernel cannot try a term that has existential variables. *)
    Proofview.Unsafe.tclEVARS context.sigma <*> Proofview.tclTIMEOUT 1 Tactics.intros_reflexivity
  else match Finish_search.(by_equation (search equation)) context statement with
    | None ->
      CErrors.user_err Pp.(str "defeq: expected an equation, found" ++ spc () ++ Printer.pr_leconstr_env env context.sigma concl ++ str ".")
    | Some { term; moves } ->
      let suggest () = Finish_script.suggest ~unifies:(Option.has_some unified) ~seconds:(Unix.gettimeofday () -. started) moves in
      Proofview.Unsafe.tclEVARS context.sigma <*> (if script then suggest () else Proofview.tclUNIT ()) <*> exact statement term

(* Runs the tactic on a copy of the goal, so that the goal itself is left for the repaired proof. *)
let repair tactic = Proofview.Goal.enter @@ fun goal ->
  let concl = Proofview.Goal.concl goal in
  let sigma, draft = Evarutil.new_evar (Proofview.Goal.env goal) (Proofview.Goal.sigma goal) concl in
  Proofview.Unsafe.tclGETGOALS >>= fun original ->
  Proofview.Unsafe.tclEVARS sigma
  <*> Proofview.Unsafe.tclSETGOALS [Proofview.with_empty_state (fst (EConstr.destEvar sigma draft))]
  <*> tactic <*> Proofview.Unsafe.tclSETGOALS original
  <*> Proofview.Goal.enter @@ fun goal ->
  let context = context (Proofview.Goal.env goal) (Proofview.Goal.sigma goal) in
  if Evarutil.has_undefined_evars context.sigma draft then
    Service.fail "defeq_repair needs tactics that close the goal and leave no existential variable.";
  let settled t = settled context (EConstr.Unsafe.to_constr t) in
  let term, reports = Finish_repair.run context (settled concl) (settled draft) in
  if CList.is_empty reports then Feedback.msg_notice (Pp.str "defeq: no conversion would stall the kernel.");
  List.iter (fun pair -> Feedback.msg_notice Pp.(str "defeq: rewrote the conversion of" ++ pair)) reports;
  exact (settled concl) term
