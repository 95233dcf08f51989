(* Trying a term on the kernel under a budget, in the context of a goal. *)

open Names

(* A goal's context. [closing] gives its terms the form in which the kernel will see them at [Qed]. *)
type context = { env : Environ.env; sigma : Evd.evar_map; closing : Closing.t Lazy.t }

let context env sigma = { env; sigma; closing = lazy (Closing.make env sigma) }
let push entry { env; sigma; _ } = context (Environ.push_named entry env) sigma

let fresh { env; _ } name =
  let id = match name with Name.Name id -> id | Anonymous -> Id.of_string "H" in
  Namegen.next_ident_away id (Environ.ids_of_named_context_val (Environ.named_context_val env))

let binder { env; sigma; _ } id typ = Context.make_annot id (Compat.relevance_of_type env sigma typ)
let for_kernel { closing; _ } t = (Lazy.force closing).close (EConstr.of_constr t)

(* The term with its solved existential variables and universes put in. *)
let settled context t = Vars.substl (List.map Constr.mkVar (Lazy.force context.closing).hypotheses) (for_kernel context t)

let type_of { env; sigma; _ } t = EConstr.Unsafe.to_constr (Retyping.get_type_of env sigma (EConstr.of_constr t))
let cast t typ = Constr.mkCast (t, DEFAULTcast, typ)

(** Budgets *)

(* A budget is in seconds of an ordinary machine. This one is for a check that is quick if the kernel guesses well. *)
let brief = 0.02

(* The budget for checking a term that computes nothing. *)
let to_check t =
  let seen = Dag.create () and nodes = ref 0 in
  let rec count t = Dag.memo seen t 0 (fun () -> incr nodes; Constr.iter count t) in
  (try count t with Stack_overflow -> ());
  brief +. (1e-5 *. float !nodes)

let limit () = float (Option.default 10 (Settings.kernel_timeout ()))

(* The result of [f], unless it takes more than [seconds]. They are counted in allocated words, which makes the outcome
   the same under any load. The processor's clock is only for the virtual machine, whose loops may allocate nothing. *)
let within seconds f =
  let words = Gc.minor_words () +. (seconds *. Ask.second) and clock = Sys.time () +. (2. *. seconds) +. 0.2 in
  let running = ref true and spent = ref false in
  (* The prover catches any exception but an interruption, and reports it as an anomaly. *)
  let check _ = if !running && (Gc.minor_words () > words || Sys.time () > clock) then (spent := true; raise Sys.Break) in
  let handler = Sys.signal Sys.sigprof (Sys.Signal_handle check) in
  let timer = Unix.setitimer Unix.ITIMER_PROF { it_interval = 0.004; it_value = 0.004 } in
  let stop () = ignore (Unix.setitimer Unix.ITIMER_PROF timer); Sys.set_signal Sys.sigprof handler in
  match let result = f () in running := false; result with
  | result -> stop (); Some result
  | exception e ->
    running := false;
    let raised = Exninfo.capture e in
    stop ();
    if !spent || e == Stack_overflow then None else Exninfo.iraise raised

type outcome = Accepted | Refused | Stalled

(* What the kernel makes of a term within a budget. It asserts that it meets no existential variable. *)
let trial context seconds t =
  let t = for_kernel context t and env = (Lazy.force context.closing).env in
  match within seconds (fun () -> ignore (Typeops.infer env t)) with
  | Some () -> Accepted
  | None -> Stalled
  | exception (Type_errors.TypeError _ | Assert_failure _) -> Refused
