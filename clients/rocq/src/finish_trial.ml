(* Trying a term on the kernel under a budget, in the context of a goal. *)

open Names

(* A goal's context. [closing] gives its terms the form in which the kernel will see them at [Qed]. *)
type context = { env : Environ.env; sigma : Evd.evar_map; closing : Closing.t Lazy.t }

let context env sigma =
  let env = Compat.with_lemmas env sigma in
  { env; sigma; closing = lazy (Closing.make env sigma) }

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

(* A cast that outlasts the normalisation of a [Program] obligation, which drops casts and redexes but keeps a [let]. *)
let stated context t typ = Constr.mkLetIn (binder context Anonymous typ, t, typ, Constr.mkRel 1)

(* The context without what [Strategy] and [Opaque] have set. *)
let without_strategies { env; sigma; closing } =
  let reset env = Environ.set_oracle env Conv_oracle.empty in
  { env = reset env; sigma; closing = Lazy.map (fun (c : Closing.t) -> { c with env = reset c.env }) closing }

(** Budgets *)

(* A budget is in seconds of an ordinary machine. This one is for a check that is quick if the kernel guesses well. *)
let brief = 0.02

(* What a term adds to a budget by its size. *)
let for_nodes t =
  let seen = Dag.create () and nodes = ref 0 in
  let rec count t = Dag.memo seen t 0 (fun () -> incr nodes; Constr.iter count t) in
  (try count t with Stack_overflow -> ());
  1e-5 *. float !nodes

(* The budget for checking a term that computes nothing. *)
let to_check t = brief +. for_nodes t

let limit () = float (Option.default 10 (Settings.kernel_timeout ()))

let megabytes =
  let setting = Compat.int_option ["Defeq"; "Kernel"; "Memory"] in
  fun () -> Option.default 1500 (setting ())

let heap_megabytes () = (Gc.quick_stat ()).heap_words / (1024 * 1024 / (Sys.word_size / 8))

(* The result of [f], unless it takes more than [seconds], or grows the heap by more than [megabytes ()]. The seconds are
   counted in allocated words, which makes the outcome the same under any load. The processor's clock is only for the
   virtual machine, whose loops may allocate nothing. It leaves out the system's time, which for fresh memory varies widely. *)
let within seconds f =
  let time () = (Unix.times ()).tms_utime in
  let words = Gc.minor_words () +. (seconds *. Ask.second) and clock = time () +. (2. *. seconds) +. 0.2 in
  let heap = heap_megabytes () and room = megabytes () in
  let running = ref true and spent = ref false in
  let is_over () = Gc.minor_words () > words || time () > clock || heap_megabytes () - heap > room in
  (* The prover catches any exception but an interruption, and reports it as an anomaly. *)
  let check _ = if !running && is_over () then (spent := true; raise Sys.Break) in
  let handler = Sys.signal Sys.sigprof (Sys.Signal_handle check) in
  let timer = Unix.setitimer Unix.ITIMER_PROF { it_interval = 0.004; it_value = 0.004 } in
  let stop () = ignore (Unix.setitimer Unix.ITIMER_PROF timer); Sys.set_signal Sys.sigprof handler in
  match let result = f () in running := false; result with
  (* It may have passed its budget since the timer last looked. *)
  | result -> stop (); if Gc.minor_words () > words then None else Some result
  | exception e ->
    running := false;
    let raised = Exninfo.capture e in
    stop ();
    if not (!spent || e == Stack_overflow) then Exninfo.iraise raised;
    (* Or else the room of each try would come on top of what the last one left. *)
    if heap_megabytes () - heap > room / 8 then Gc.compact ();
    None

(* How a message says that nothing fitted in so many seconds. *)
let beyond seconds =
  Printf.sprintf "within %.0f s and %d MB. Set Defeq Kernel Timeout and Set Defeq Kernel Memory allow more." seconds (megabytes ())

type outcome = Accepted | Refused | Stalled

(* The kernel asserts that it meets no existential variable. *)
let infer context seconds closed =
  match within seconds (fun () -> ignore (Typeops.infer (Lazy.force context.closing).env closed)) with
  | Some () -> Accepted
  | None -> Stalled
  | exception (Type_errors.TypeError _ | Assert_failure _) -> Refused

(* What the kernel makes of a term within a budget. *)
let trial context seconds t = infer context seconds (for_kernel context t)

(* The same within the budget of a term that computes nothing. *)
let brief_trial context t = let t = for_kernel context t in infer context (to_check t) t

(* Whether the kernel needs more than a moment to compare two types, whatever its verdict. *)
let stalls context found expected =
  let env = (Lazy.force context.closing).env and a = for_kernel context found and b = for_kernel context expected in
  try within (to_check a +. to_check b) (fun () -> Compat.convertible Subtype env a b) = None with Assert_failure _ -> false

(* Whether a proof by reflexivity is quick only by luck: through a strategy that may not hold at [Qed], or because of the
   side that the kernel unfolds first, which a later strategy may change. *)
let is_fragile context proof statement =
  let found = type_of context proof and context = without_strategies context in
  not (Constr.equal found statement) && (stalls context found statement || stalls context statement found)
