(* One question from the user, and the printed answer. Nothing here changes a proof or the environment. *)

open Pp

let describe (result : Service.result) =
  let verdict = match result.verdict with
    | Convertible -> "convertible"
    | Not_convertible -> "not convertible"
    | Unknown reason -> Printf.sprintf "unknown (%s)" reason
  in
  let cost (name, steps) = Printf.sprintf "  %12d  %s" steps name in
  Printf.sprintf "defeq: %s, in %.3f ms and %d steps." verdict result.ms result.steps
  :: Option.List.cons result.witness
    (if result.costliest = [] then [] else "Most steps went to:" :: List.map cost result.costliest)

(* Unification may add universe constraints, where conversion may not. *)
let differs_in_levels_only goal =
  not (Univ.Level.Set.(is_empty (remove Univ.Level.set (Wire.reach [goal]).universes)))
  && (List.hd (Service.convert ~seconds:(Some 1) Universes.collapsed [goal])).verdict = Convertible

let ask sigma problem =
  let goal = try Wire.Obj (Translate.goal ~named:true problem) with
    | Translate.Unsupported what -> Service.fail "the terms depend on %s, which are not supported." what
  in
  let result = List.hd (Service.convert ~explain:true (Universes.implied (Evd.universes sigma)) [goal]) in
  let note =
    if result.verdict = Not_convertible && differs_in_levels_only goal
    then ["Only universe levels differ: a tactic that may add constraints might still succeed."] else []
  in
  Feedback.msg_notice (v 0 (prlist_with_sep cut str (describe result @ note)))

(* Binds the hypotheses of a goal around [statement]. Section variables stay, as the section's constants share them. *)
let close env sigma statement =
  let module Entry = Context.Named.Declaration in
  let is_global entry = match Global.lookup_named (Entry.get_id entry) with
    | global -> Option.equal Constr.equal (Entry.get_value global) (Entry.get_value entry)
    | exception Not_found -> false
  in
  let bind t entry = if is_global entry then t else EConstr.mkNamedProd_or_LetIn (EConstr.of_named_decl entry) t in
  let normal t = Evarutil.nf_evar sigma t in
  let context = Evarutil.nf_named_context_evar sigma (Environ.named_context env) in
  EConstr.Unsafe.to_constr (List.fold_left bind (normal statement) context)

let equation env sigma statement = match Problem.behind_definitions (Global.env ()) (close env sigma statement) with
  | Some problem -> ask sigma problem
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
  let sigma = Evd.minimize_universes sigma in
  (* The application only carries the pair under the hypotheses. *)
  let pair = close env sigma (EConstr.mkApp (EConstr.mkProp, [| smaller; larger |])) in
  let context, pair = Term.decompose_prod_assum pair in
  let _, sides = Constr.destApp pair in
  ask sigma (Problem.make (Environ.push_rel_context context (Global.env ())) Reduction.CUMUL sides.(0) sides.(1))

let tactic = Proofview.Goal.enter @@ fun current ->
  Proofview.Goal.(equation (env current) (sigma current) (concl current));
  Proofview.tclUNIT ()
