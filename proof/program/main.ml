(* The command: reads a batch, and prints a line of JSON for each goal. *)
open Reader

let usage = "usage: defeq-proved [--fuel STEPS] FILE\nChecks the certificates of a batch. FILE may be /dev/stdin."
let confirmed verdict theorem = [ ("verdict", `String verdict); ("theorem", `String theorem) ]
let unknown reason detail = [ ("verdict", `String "unknown"); ("reason", `String reason); ("detail", `String detail) ]

let answer ~eta ~fuel table json =
  try
    let options, goal = Reader.goal ~eta table json in
    match Checker.check environment options fuel goal (Certificate.read (members json "certificate")) with
    | Convertible -> confirmed "convertible" "yes_is_right"
    | NotConvertible -> confirmed "not_convertible" "no_is_right"
    | Derivable -> confirmed "convertible" "wider_yes_is_right"
    | Unknown Rejected -> unknown "rejected" "the certificate does not fit the goal"
    | Unknown Outside -> unknown "declined" "the replay met a rule or node outside the fragment, or an unbound variable"
    | Unknown NoFuel -> unknown "fuel" "raise --fuel"
  with
  | Declined detail -> unknown "declined" detail
  | Stack_overflow -> unknown "memory" "the stack is full; raise ulimit -s"

let check_batch ~fuel json =
  let batch = members json in
  let options = members (if batch "options" = `Null then `Assoc [] else batch "options") in
  let eta = flag ~default:true (options "eta") and table = Array.of_list (list (batch "terms")) in
  if batch "environment" <> `Null then decline "a stored environment cannot be read; put its declarations in the batch";
  if batch "goals" = `Null then expected "a batch with goals";
  let declare i json =
    try declare ~opaque:(list (options "opaque")) table json
    with Declined detail -> decline "declaration %d: %s" i detail in
  List.iteri declare (list (batch "declarations"));
  let report all_confirmed json =
    let id = match json with `Assoc all -> List.filter (fun (key, _) -> key = "id") all | _ -> [] in
    let result = answer ~eta ~fuel table json in
    print_endline (Yojson.Basic.to_string (`Assoc (id @ result)));
    all_confirmed && List.mem_assoc "theorem" result in
  List.fold_left report true (list (batch "goals"))

let () =
  let fuel = ref 3_000_000 and files = ref [] in
  let stop message = prerr_endline message; exit 2 in
  let flags = [ ("--fuel", Arg.Set_int fuel, "STEPS for each replay (default 3000000)") ] in
  Arg.parse flags (fun f -> files := f :: !files) usage;
  if !fuel < 0 || !fuel > 100_000_000 then stop "--fuel is from 0 to 100000000";
  match !files with
  | [ file ] -> (
      try exit (if check_batch ~fuel:(unary !fuel) (Yojson.Basic.from_file file) then 0 else 1) with
      | Declined detail | Yojson.Json_error detail -> stop (file ^ ": " ^ detail)
      | Sys_error detail -> stop detail
      | Stack_overflow -> stop (file ^ ": the stack is full; raise ulimit -s"))
  | _ -> stop usage
