(* The kernel's conversion tests, and a repeatable bound on their work. *)

let lazily (p : Problem.t) () = Compat.convertible p.relation p.env p.lhs p.rhs
let by_vm (p : Problem.t) () = Compat.convertible_by_vm p.relation p.env p.lhs p.rhs

(* Work is counted in allocated words; this is about a second of it. *)
let second = 2e8

exception Spent
let limit = ref infinity

(* Runs [f], in which [within] may be called. *)
let watched f =
  let check _ = if Gc.minor_words () > !limit then (limit := infinity; raise Spent) in
  let handler = Sys.signal Sys.sigprof (Sys.Signal_handle check) in
  let timer = Unix.setitimer Unix.ITIMER_PROF { it_interval = 0.05; it_value = 0.05 } in
  Fun.protect f ~finally:(fun () -> ignore (Unix.setitimer Unix.ITIMER_PROF timer); Sys.set_signal Sys.sigprof handler)

(* The result of [f] and its cost, if that is within [budget]. Calls do not nest. *)
let within budget f =
  let start = Gc.minor_words () in
  match limit := start +. budget; let result = f () in limit := infinity; result with
  | result -> let cost = Gc.minor_words () -. start in if cost <= budget then Some (result, cost) else None
  | exception (Spent | Stack_overflow) -> limit := infinity; None
  | exception e -> limit := infinity; raise e
