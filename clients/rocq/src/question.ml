(* One question from the user, and the printed answer. Nothing here changes a proof or the environment. *)

open Pp

let verdict_text : Service.verdict -> string = function
  | Convertible -> "convertible"
  | Not_convertible -> "not convertible"
  | Unknown reason -> Printf.sprintf "unknown (%s)" reason

let describe (result : Service.result) =
  let cost (name, steps) = Printf.sprintf "  %12d  %s" steps name in
  let omission (kind, reason) = Printf.sprintf "The service could not finish the %s (%s)." kind reason in
  match result.no_engine with Some why -> Service.how_to_get_engine why | None ->
  Printf.sprintf "defeq: %s, in %.3f ms and %d steps." (verdict_text result.verdict) result.ms result.steps
  :: Option.List.cons result.witness
    (if result.costliest = [] then [] else "Most steps went to:" :: List.map cost result.costliest)
  @ List.map omission result.omitted

let translate ?typed_fixpoints problem = try Goal.make ?typed_fixpoints ~named:true problem with
  | Translate.Unsupported what -> Service.fail "the terms depend on %s, which are not supported." what

(* Unification may add universe constraints, where conversion may not. *)
let differs_in_levels_only goal =
  not (Univ.Level.Set.(is_empty (remove Univ.Level.set (Wire.reach [goal]).universes)))
  && (List.hd (Service.convert ~seconds:(Some 1) Universes.collapsed [goal])).verdict = Convertible

(* Fixpoints cost more with their types, so those are sent only to confirm a yes. *)
let ask_service (problem : Problem.t) =
  let ask goal = goal, List.hd (Service.convert ~explain:true (Universes.implied (Environ.universes problem.env)) [goal]) in
  match ask (Goal.json (translate problem)) with
  | (goal, { verdict = Convertible; _ }) as first when Wire.has Untyped_fixpoint goal ->
    (match ask (Goal.json (translate ~typed_fixpoints:true problem)) with
     | _, { verdict = Unknown _; _ } -> first
     | second -> second)
  | answer -> answer

(* The kernel's verdict, if it takes a tenth of a second at most. It asserts that it meets no existential variable. *)
let ask_kernel problem =
  try Option.map fst (Ask.watched (fun () -> Ask.within (Ask.second /. 10.) (Ask.lazily problem)))
  with Assert_failure _ -> None

let may_differ reason = "The kernel may differ: " ^ reason ^ "."

(* Where the kernel may differ it is asked, briefly. The answer is then the kernel's, or comes with the reason. *)
let reconcile problem goal (result : Service.result) =
  let convertible = result.verdict = Convertible in
  match result.verdict, Caveat.against ~convertible problem goal with
  | Unknown _, _ | _, None -> result, []
  | _, Some reason ->
    match ask_kernel problem with
    | None -> result, [may_differ reason]
    | Some holds when holds = convertible -> result, []
    | Some holds ->
      { result with verdict = (if holds then Convertible else Not_convertible); witness = None; omitted = [] },
      ["This answer is the kernel's, not the service's: " ^ reason ^ "."]

let ask (closing : Closing.t) problem =
  let goal, first = ask_service problem in
  let result, notes = reconcile problem goal first in
  let hints =
    if first.verdict <> Not_convertible || result.verdict <> Not_convertible then []
    else if closing.shadowed <> [] && Wire.has Section_variable goal then
      let names = String.concat ", " (List.rev_map Names.Id.to_string closing.shadowed) in
      [may_differ ("this takes " ^ names ^ " for new, and not for the section's of the same name")]
    else if differs_in_levels_only goal then
      ["Only universe levels differ: a tactic that may add constraints might still succeed."]
    else []
  in
  Feedback.msg_notice (v 0 (prlist_with_sep cut str (describe result @ notes @ hints)))

let equation env sigma statement =
  let closing = Closing.make env sigma in
  match Problem.behind_definitions ~sigma:closing.sigma closing.env (closing.close statement) with
  | Some problem -> ask closing problem
  | None ->
    let found = Printer.pr_leconstr_env env sigma statement in
    CErrors.user_err (str "defeq: expected an equation, found" ++ spc () ++ found ++ str ".")

let context = function
  | Some proof -> Declare.Proof.get_current_context proof
  | None -> let env = Global.env () in Evd.from_env env, env

let elaborate env sigma expression =
  let typed = Constrintern.intern_type env sigma expression in
  Pretyping.understand_tcc ~flags:Pretyping.all_and_fail_flags ~expected_type:Pretyping.IsType env sigma typed

let equal_command proof expression =
  let sigma, env = context proof in
  let sigma, statement = elaborate env sigma expression in
  equation env (Evd.minimize_universes sigma) statement

let subtype_command proof smaller larger =
  let sigma, env = context proof in
  let sigma, smaller = elaborate env sigma smaller in
  let sigma, larger = elaborate env sigma larger in
  let closing = Closing.make env (Evd.minimize_universes sigma) in
  ask closing (Problem.make closing.env Subtype (closing.close smaller) (closing.close larger))

let tactic = Proofview.Goal.enter @@ fun current ->
  Proofview.Goal.(equation (env current) (sigma current) (concl current));
  Proofview.tclUNIT ()
