(* The counts of an audit, and its report. *)

type t = {
  counts : (string, int) Hashtbl.t;
  mutable slowest_kernel : (float * string) list;
  mutable slowest_service : (float * string) list;
  mutable kernel_ms : float;
  mutable service_ms : float;
  mutable translation_ms : float;
  started : float;
}

let now () = Unix.gettimeofday () *. 1e3

let create () =
  { counts = Hashtbl.create 16; slowest_kernel = []; slowest_service = [];
    kernel_ms = 0.; service_ms = 0.; translation_ms = 0.; started = now () }

let get tally label = Option.default 0 (Hashtbl.find_opt tally.counts label)
let count tally label = Hashtbl.replace tally.counts label (get tally label + 1)

let constants = "constants"
let goals = "goals"
let agreed_yes = "convertible for both"
let agreed_no = "not convertible for both"
let false_yes = "convertible for the service alone"
let false_no = "convertible for the kernel alone"

(* These are reported even when they are zero. *)
let standing = [constants; goals; agreed_yes; agreed_no; false_yes; false_no]

let time tally id ~kernel ~service =
  let enter ms slowest = List.filteri (fun i _ -> i < 5) (List.merge (Fun.flip compare) [ms, id] slowest) in
  tally.kernel_ms <- tally.kernel_ms +. kernel;
  tally.service_ms <- tally.service_ms +. service;
  tally.slowest_kernel <- enter kernel tally.slowest_kernel;
  tally.slowest_service <- enter service tally.slowest_service

(* Counts the processor time of [translate]. *)
let timed tally translate =
  let start = Sys.time () in
  let count () = tally.translation_ms <- tally.translation_ms +. ((Sys.time () -. start) *. 1e3) in
  Fun.protect translate ~finally:count

let report tally =
  let labels = List.of_seq (Hashtbl.to_seq_keys tally.counts) in
  let others = List.filter (fun label -> not (List.mem label standing)) labels in
  let line label = Printf.sprintf "%10d  %s" (get tally label) label in
  let times heading entries = heading :: List.map (fun (ms, what) -> Printf.sprintf "%10.3f ms  %s" ms what) entries in
  let totals = [
    tally.kernel_ms, "the kernel"; tally.service_ms, "the service's engine"; tally.translation_ms, "translation";
    now () -. tally.started, "the whole audit";
  ] in
  ("defeq audit:" :: List.map line (standing @ List.sort compare others))
  @ times "Total time of:" totals
  @ times "Slowest for the kernel:" tally.slowest_kernel
  @ times "Slowest for the service:" tally.slowest_service
