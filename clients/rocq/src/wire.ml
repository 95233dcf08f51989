(* Hash-consed wire terms, and the request bodies that list them. *)

type json =
  | Raw of string
  | Int of int
  | Str of string
  | Arr of json list
  | Obj of (string * json) list
  | Term of node
  | Name of string * node  (* a global name, with the declaration that introduces it *)
  | Universe of Univ.Level.t  (* the environment or the request must declare it, unless it is a bound one *)

(* Equal contents with equal traits are one node for as long as it is alive, and no id is used twice. *)
and node = { id : int; hash : int; json : json; traits : Trait.set }

let combine a b = ((a * 65599) + b) land max_int

let rec hash = function
  | Raw s | Str s | Name (s, _) -> Hashtbl.hash s
  | Int n -> n
  | Arr items -> List.fold_left (fun h item -> combine h (hash item)) 1 items
  | Obj fields -> List.fold_left (fun h (key, value) -> combine (combine h (String.length key)) (hash value)) 2 fields
  | Term node -> node.id
  | Universe level -> Univ.Level.hash level

let rec equal a b = match a, b with
  | Raw a, Raw b | Str a, Str b | Name (a, _), Name (b, _) -> String.equal a b
  | Int a, Int b -> a = b
  | Arr a, Arr b -> List.equal equal a b
  | Obj a, Obj b -> List.equal (fun (k, a) (l, b) -> String.equal k l && equal a b) a b
  | Term a, Term b -> a == b
  | Universe a, Universe b -> Univ.Level.equal a b
  | _ -> false

module Key = struct
  type t = node
  let hash node = node.hash
  let equal a b = a.traits = b.traits && equal a.json b.json
end
module Nodes = Weak.Make (Key)

module Table = Hashtbl.Make (struct
  type t = node
  let hash node = node.id
  let equal = ( == )
end)

let nodes = Nodes.create 65536
let last_id = ref 0

let rec traits_of = function
  | Raw _ | Int _ | Str _ -> Trait.none
  | Arr items -> List.fold_left (fun found item -> Trait.union found (traits_of item)) Trait.none items
  | Obj fields -> List.fold_left (fun found (_, value) -> Trait.union found (traits_of value)) Trait.none fields
  | Term node | Name (_, node) -> node.traits
  | Universe _ -> Trait.of_list [Level]

let has trait json = Trait.mem trait (traits_of json)

(* A node has [traits], and those of its parts. *)
let node ?(traits = []) fields =
  let json = Obj fields in
  let traits = Trait.union (Trait.of_list traits) (traits_of json) in
  incr last_id;
  Nodes.merge nodes { id = !last_id; hash = Hashtbl.hash (hash json); json; traits }

let rec iter_leaves f = function
  | Arr items -> List.iter (iter_leaves f) items
  | Obj fields -> List.iter (fun (_, value) -> iter_leaves f value) fields
  | leaf -> f leaf

(* What some terms depend on. A declaration comes after those that it mentions. *)
type reach = { declarations : node list; universes : Univ.Level.Set.t }

let reach roots =
  let seen = Table.create 1024 and declarations = ref [] and universes = ref Univ.Level.Set.empty in
  let first node = not (Table.mem seen node) && (Table.add seen node (); true) in
  let rec visit = function
    | Term node when first node -> iter_leaves visit node.json
    | Name (_, node) when first node -> iter_leaves visit node.json; declarations := node :: !declarations
    | Universe level when Option.is_empty (Univ.Level.var_index level) -> universes := Univ.Level.Set.add level !universes
    | _ -> ()
  in
  List.iter (iter_leaves visit) roots;
  { declarations = List.rev !declarations; universes = !universes }

let rec print ~term out json =
  let add = Buffer.add_string out in
  let commas f = List.iteri (fun i x -> if i > 0 then add ","; f x) in
  match json with
  | Raw s -> add s
  | Int n -> add (string_of_int n)
  | Str s | Name (s, _) -> Yojson.Safe.write_string out s
  | Universe level -> Yojson.Safe.write_string out (Univ.Level.to_string level)
  | Arr items -> add "["; commas (print ~term out) items; add "]"
  | Obj fields ->
    add "{"; commas (fun (key, value) -> add "\""; add key; add "\":"; print ~term out value) fields; add "}"
  | Term node -> term node

let max_nesting = 12

(* An object with these fields and a `terms` table. A term goes to the table if it is shared or deep. *)
let body fields =
  let uses = Table.create 1024 in
  let rec count = function
    | Term node ->
      (match Table.find_opt uses node with
       | Some n -> incr n
       | None -> Table.add uses node (ref 1); iter_leaves count node.json)
    | _ -> ()
  in
  iter_leaves count (Obj fields);
  let heights = Table.create 1024 and indices = Table.create 1024 and table = ref [] in
  let rec height json =
    let most = ref 0 in
    iter_leaves (function Term node -> most := max !most (place node) | _ -> ()) json;
    !most
  and place node = match Table.find_opt heights node with
    | Some h -> h
    | None ->
      let h = 1 + height node.json in
      let tiny = match node.json with Obj [_, (Int _ | Raw _)] -> true | _ -> false in
      let listed = (!(Table.find uses node) > 1 && not tiny) || h >= max_nesting in
      if listed then (Table.add indices node (Table.length indices); table := node.json :: !table);
      let h = if listed then 0 else h in
      Table.add heights node h;
      h
  in
  ignore (height (Obj fields));
  let out = Buffer.create 4096 in
  let rec term node = match Table.find_opt indices node with
    | Some index -> Printf.bprintf out "{\"ref\":%d}" index
    | None -> print ~term out node.json
  in
  print ~term out (Obj (fields @ ["terms", Arr (List.rev !table)]));
  Buffer.contents out
