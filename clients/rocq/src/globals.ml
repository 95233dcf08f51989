(* The wire names of globals.

   A Rocq name can change its meaning within one process: the user steps back and edits a definition, a section
   closes, a module is sealed. A wire name never does, so the second meaning of [f] is called [f~2]. *)

open Names

(* Functor parameters carry their number, as several in one file may share a name. *)
let rec path = function
  | ModPath.MPfile dir -> DirPath.to_string dir
  | ModPath.MPdot (parent, label) -> path parent ^ "." ^ Label.to_string label
  | ModPath.MPbound bound ->
    let n, id, dir = MBId.repr bound in
    Printf.sprintf "%s.%s@%d" (DirPath.to_string dir) (Id.to_string id) n

let qualified kn = path (KerName.modpath kn) ^ "." ^ Label.to_string (KerName.label kn)

type declared = { node : Wire.node; suffix : string }

let owners : (string, Wire.node) Hashtbl.t = Hashtbl.create 1024

(* Declares [names] by [fields suffix], under the first suffix that nothing else has taken. *)
let declare ?traits names fields =
  let rec attempt n =
    let suffix = if n = 1 then "" else "~" ^ string_of_int n in
    let node = Wire.node ?traits (fields suffix) and names = List.map (fun name -> name ^ suffix) names in
    let free name = Option.cata (( == ) node) true (Hashtbl.find_opt owners name) in
    if List.for_all free names then (List.iter (fun name -> Hashtbl.replace owners name node) names; { node; suffix })
    else attempt (n + 1)
  in
  attempt 1

let mention name declared = Wire.Name (name ^ declared.suffix, declared.node)

(* Remembers a translation, in each of its variants, for as long as the kernel holds the very same record. Whatever
   changes the meaning of a global, or of one that it depends on, makes a new record. *)
module Memo (Key : Hashtbl.HashedType) = struct
  module Table = Hashtbl.Make (struct
    type t = Key.t * string
    let equal (a, v) (b, w) = Key.equal a b && String.equal v w
    let hash (key, _) = Key.hash key
  end)

  let create () = Table.create 1024

  let find table key record translate = match Table.find_opt table key with
    | Some (known, result) when known == record -> result
    | _ -> let result = translate () in Table.replace table key (record, result); result
end
