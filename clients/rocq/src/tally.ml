(* The counts of an audit, and its report. *)

type t = {
  counts : (string, int) Hashtbl.t;
  mutable slowest_kernel : (float * string) list;
  mutable slowest_service : (float * string) list;
}

let create () = { counts = Hashtbl.create 16; slowest_kernel = []; slowest_service = [] }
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
  tally.slowest_kernel <- enter kernel tally.slowest_kernel;
  tally.slowest_service <- enter service tally.slowest_service

let report tally =
  let labels = List.of_seq (Hashtbl.to_seq_keys tally.counts) in
  let others = List.filter (fun label -> not (List.mem label standing)) labels in
  let line label = Printf.sprintf "%10d  %s" (get tally label) label in
  let slowest side entries =
    ("Slowest for the " ^ side ^ ":") :: List.map (fun (ms, id) -> Printf.sprintf "%10.3f ms  %s" ms id) entries
  in
  ("defeq audit:" :: List.map line (standing @ List.sort compare others))
  @ slowest "kernel" tally.slowest_kernel @ slowest "service" tally.slowest_service
