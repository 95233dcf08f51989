(* A list of goals on disk: a request that stands alone, and beside it what the kernel said of each goal. *)

type goal = { id : string; fields : (string * Wire.json) list; expected : (string * Yojson.Safe.t) list }

let verdict convertible = if convertible then "convertible" else "not_convertible"

let milliseconds ms = `Float (float_of_string (Printf.sprintf "%.6f" ms))

let write file text =
  let channel = try open_out_bin file with Sys_error why -> Service.fail "cannot write %s." why in
  Fun.protect (fun () -> output_string channel text) ~finally:(fun () -> close_out channel)

let save out order goals =
  let line g = Yojson.Safe.(to_string (`String g.id) ^ ":" ^ to_string (`Assoc g.expected)) in
  let goal g = Wire.Obj (("id", Wire.Str g.id) :: g.fields) in
  write (out ^ ".json") (Service.standalone order (CList.map goal goals) ^ "\n");
  write (out ^ ".expected.json") ("{\n" ^ String.concat ",\n" (CList.map line goals) ^ "\n}\n")
