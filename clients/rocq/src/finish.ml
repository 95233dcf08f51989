(* The tactics that finish a proof. The kernel checks their terms like any other, and nothing trusts the service. *)

open Finish_trial
open Proofview.Notations
module Draft = Finish_draft

let enter tactic = Compat.proof_info >>= fun info -> Proofview.Goal.enter @@ fun goal ->
  tactic (Draft.attempt info) (context (Proofview.Goal.env goal) (Proofview.Goal.sigma goal)) (Draft.to_constr (Proofview.Goal.concl goal))

let notice text = Feedback.msg_notice (Pp.str ("defeq: " ^ text))

(** Reflexivity *)

(* Solves existential variables as unification would, but passes over the pairs of parts that have none. *)
let rec align env sigma a b =
  let is_open t = Evarutil.has_undefined_evars sigma t and same = EConstr.eq_constr_nounivs sigma in
  let is_flexible t = EConstr.isEvar sigma (match EConstr.kind sigma t with App (f, _) -> f | _ -> t) in
  if not (is_open a || is_open b) then sigma
  else if is_flexible a || is_flexible b then Evarconv.unify_delay env sigma a b
  else match EConstr.kind sigma a, EConstr.kind sigma b with
    | App (f, xs), App (g, ys) when same f g && Array.length xs = Array.length ys -> CArray.fold_left2 (align env) sigma xs ys
    | _ ->
      let a' = Reductionops.whd_all env sigma a and b' = Reductionops.whd_all env sigma b in
      if same a a' && same b b' then Evarconv.unify_delay env sigma a b else align env sigma a' b'

(* A guess at the existential variables in the two sides of a relation, for which their other parts are not computed. *)
let guess_witnesses { env; sigma; _ } statement =
  let inner, relation = Problem.enter env (Draft.to_constr (Evarutil.nf_evar sigma (EConstr.of_constr statement))) in
  match if Constr.isApp relation then CArray.rev_to_list (snd (Constr.destApp relation)) else [] with
  | rhs :: lhs :: _ ->
    let solve () = Evarconv.solve_unif_constraints_with_heuristics inner (align inner sigma (EConstr.of_constr lhs) (EConstr.of_constr rhs)) in
    (try Option.map (context env) (within (limit () /. 20.) solve) with e when CErrors.noncritical e -> None)
  | _ -> None

let uses_machine moves = List.exists (function _, Finish_search.(Meet (Machine, _) | Compared _) -> true | _ -> false) moves

(* Plain reflexivity goes first and last, briefly and then patiently, since it knows the declared relations, solves
   existential variables and adds universe constraints. The search comes in between. *)
let refl ~script = enter @@ fun attempt start goal ->
  let started = Unix.gettimeofday () in
  let plainly seconds = attempt seconds Tactics.intros_reflexivity in
  let is_closed { sigma; _ } = not (Draft.is_open sigma goal) in
  let suggest moves =
    if not script then Proofview.tclUNIT ()
    (* The moves do not say how to solve existential variables. *)
    else if not (is_closed start) then Proofview.tclUNIT (Finish_script.offer_none ())
    else Finish_script.suggest ~seconds:(Unix.gettimeofday () -. started) moves
  in
  let accept (draft : Draft.t) = if script then Finish_script.offer "reflexivity"; Draft.adopt draft draft.term in
  let reflexive context statement = match plainly (to_check statement) context statement with
    | Done { context; term; _ } when not (Draft.is_open context.sigma term) -> Some (context, settled context term)
    | _ -> None
  in
  let searching context ~otherwise =
    let statement = settled context goal in
    match Finish_search.(by_reflexivity reflexive (search equation)) context statement with
    | Some { term; moves } ->
      if uses_machine moves then notice "the proof uses the virtual machine, which coqchk has only with -bytecode-compiler yes.";
      (* The last move has the universes of all. *)
      Proofview.Unsafe.tclEVARS (fst (CList.last moves)).sigma <*> suggest moves
      <*> Tactics.exact_no_check (EConstr.of_constr (cast term statement))
    | None -> otherwise None
    | exception (CErrors.UserError _ as reason) -> otherwise (Some (Exninfo.capture reason))
  in
  let give_up expected = function
    | Some reason -> Exninfo.iraise reason
    | None -> CErrors.user_err Pp.(str "defeq: " ++ str expected ++ spc () ++ Printer.pr_lconstr_env start.env start.sigma goal ++ str ".")
  in
  let no_relation = give_up "expected an equation or a reflexive relation, found" in
  let too_slow reason =
    if Option.is_empty reason then Service.fail "reflexivity did not end %s" (beyond (limit ())) else no_relation reason
  in
  let patiently (draft : Draft.t) reason =
    if Draft.is_open draft.context.sigma draft.term || trial draft.context (limit ()) (cast draft.term goal) <> Stalled then accept draft
    else too_slow reason
  in
  match plainly (to_check goal) start goal with
  | Done ({ context; term; _ } as draft) ->
    let is_quick () = brief_trial context (cast term goal) <> Stalled && not (is_fragile context term goal) in
    if Draft.is_open context.sigma term || not (is_closed context) || is_quick () then accept draft
    else searching context ~otherwise:(patiently draft)
  | Failed error -> if is_closed start then searching start ~otherwise:no_relation else Exninfo.iraise error
  | Spent ->
    let otherwise reason =
      (* The search has given the kernel its time on this very goal, unless it had to guess or found nothing to prove. *)
      match plainly (if is_closed start && Option.has_some reason then limit () /. 20. else limit ()) start goal with
      | Done draft -> patiently draft reason
      | Failed error -> if is_closed start then no_relation reason else Exninfo.iraise error
      | Spent -> too_slow reason
    in
    match if is_closed start then Some start else guess_witnesses start goal with
    | Some context when is_closed context -> searching context ~otherwise
    | _ -> otherwise None

(** Repair *)

(* The draft's proof with its slow conversions rewritten, and those. [None] if the kernel cannot say. *)
let repaired (draft : Draft.t) goal =
  Option.bind (if Draft.is_open draft.context.sigma goal then None else Draft.without_holes draft.context draft.term)
  @@ fun (context, term, fill) ->
  Option.map (fun (term, conversions) -> fill term, conversions) (Finish_repair.run context goal term)

(* [text] is that of the tactics, if a script is to be printed. *)
let repair ?text tactic = enter @@ fun attempt start goal ->
  let adopt ~stalled draft (term, conversions) =
    Finish_repair.announce "rewrote" conversions;
    Option.iter (fun text -> Finish_bridge.suggest ~stalled attempt start goal text draft term conversions) text;
    Draft.adopt draft term
  in
  let conclude : Draft.outcome -> _ = function
    | Failed (error, info) -> Proofview.tclZERO ~info error
    | Spent -> Service.fail "the tactics overflowed the stack or took more than %d MB. Set Defeq Kernel Memory allows more. \
        If they give a lemma a proof of a slowly convertible type, apply the lemma first, and wrap only what proves its premise." (megabytes ())
    | Done draft -> match repaired draft goal with
      | Some repair -> adopt ~stalled:false draft repair
      | None when Draft.is_open draft.context.sigma draft.term || Draft.is_open draft.context.sigma goal ->
        notice "nothing was repaired, as the kernel cannot check this part of the proof before its holes are filled.";
        Draft.adopt draft draft.term
      | None -> Service.fail "the kernel refuses the proof."
  in
  (* Tactics that are slow by themselves run on goals where they have no slow conversion to make, which is left to the
     repair: first with any conclusion, and then with one spelling for what they may compare. *)
  let repaired_on tactic context conclusion = match attempt (limit () /. 10.) tactic context conclusion with
    | Done draft when not (Draft.is_open draft.context.sigma conclusion) ->
      (try Option.map (fun repair -> draft, repair) (repaired draft goal) with CErrors.UserError _ -> None)
    | _ -> None
  in
  let with_any_conclusion () =
    let sigma, any = Evarutil.new_evar start.env start.sigma (EConstr.of_constr (type_of start goal)) in
    repaired_on tactic (context start.env sigma) (Draft.to_constr any)
  in
  let with_one_spelling () = List.find_map (fun change -> repaired_on (change <*> tactic) start goal) (Finish_spellings.changes start goal) in
  match attempt (limit () /. 10.) tactic start goal with
  | Spent -> (match Finish_search.first_of [with_any_conclusion; with_one_spelling] with
      | Some (draft, repair) -> adopt ~stalled:true draft repair
      | None -> conclude (attempt infinity tactic start goal))
  | outcome -> conclude outcome
