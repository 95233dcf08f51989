(* From JSON to the terms of the specification. This file is trusted. It declines every key that it does not know in a
   term, a declaration or a goal, so that an addition to the protocol cannot be misread. *)
open Checker

exception Declined of string

let decline format = Printf.ksprintf (fun detail -> raise (Declined detail)) format
let expected what = decline "expected %s" what
let list = function `List items -> items | `Null -> [] | _ -> expected "a list"
let text = function `String s -> s | _ -> expected "a string"
let flag ~default = function `Bool b -> b | `Null -> default | _ -> expected "true or false"

(* The checker counts in unary, and the table of terms is written out. This bounds both. *)
let limit = 1_000_000
let count = function `Int n when 0 <= n && n <= limit -> n | _ -> expected "a number from 0 to 1,000,000"
let unary n = let rec add n sum = if n = 0 then sum else add (n - 1) (S sum) in add n O
let nat json = unary (count json)
let or_zero = function `Null -> `Int 0 | json -> json
let rec positive n = if n = 1 then XH else if n mod 2 = 0 then XO (positive (n / 2)) else XI (positive (n / 2))
let binary n = if n = 0 then N0 else Npos (positive n)

let decimal digits =
  if digits = "" || String.length digits > 1000 then expected "from 1 to 1,000 digits";
  let add sum = function
    | '0' .. '9' as c -> N.add (N.mul (binary 10) sum) (binary (Char.code c - Char.code '0'))
    | _ -> expected "a decimal numeral" in
  String.fold_left add N0 digits

(* The members of an object, as a function that gives null for one that is absent. *)
let members ?only = function
  | `Assoc all ->
      let check (key, _) =
        if List.length (List.filter (fun (k, _) -> k = key) all) > 1 then decline "the key %S is repeated" key;
        if not (Option.fold only ~none:true ~some:(List.mem key)) then decline "%S is outside the fragment" key in
      List.iter check all;
      fun key -> Option.value (List.assoc_opt key all) ~default:`Null
  | _ -> expected "an object"

let numbers = Hashtbl.create 64
let name json =
  if not (Hashtbl.mem numbers (text json)) then Hashtbl.add numbers (text json) (positive (Hashtbl.length numbers + 1));
  Hashtbl.find numbers (text json)

let rec level = function
  | `Int n when 0 <= n && n < 1 lsl 31 -> Num (binary n)
  | `String _ as u -> Named (name u)
  | `Assoc [ ("succ", l) ] -> folded (Succ (level l))
  | `Assoc [ ("max", `List [ l; m ]) ] -> folded (Max (level l, level m))
  | `Assoc [ ("imax", `List [ l; m ]) ] -> folded (IMax (level l, level m))
  | _ -> expected "a level"

let bound = function
  | `List [ lower; `String "<="; upper ] -> (level lower, name upper)
  | `List [ lower; `String "<"; upper ] -> (Succ (level lower), name upper)
  | _ -> expected "a constraint"

(* What has been declared so far. A name has its number of levels and its symbol, or the reason why it is declined. *)
let constants : (name, (int * (level list -> symbol), string) Stdlib.result) Hashtbl.t = Hashtbl.create 64
let definitions = Hashtbl.create 64
let data_types = Hashtbl.create 64
let universe_constraints = ref []
let environment = { definition = Hashtbl.find_opt definitions; data_type = Hashtbl.find_opt data_types }

let constant json =
  match Hashtbl.find_opt constants (name json) with
  | Some (Ok found) -> found
  | Some (Error detail) -> raise (Declined detail)
  | None -> decline "%S is not declared" (text json)

let data json =
  match (constant json, Hashtbl.find_opt data_types (name json)) with
  | (levels, _), Some d -> (levels, d)
  | _ -> decline "%S is not a data type" (text json)

let term table json =
  let size = ref 0 in
  let rec read entries json =
    incr size;
    if !size > limit then decline "a term has more than 1,000,000 nodes when its table is written out";
    let term = read entries and has key = members json key <> `Null in
    let get only = members ~only json in
    if has "var" then Var (nat (get [ "var" ] "var"))
    else if has "const" then
      let get = get [ "const"; "levels" ] in
      let arity, symbol = constant (get "const") and levels = List.map level (list (get "levels")) in
      if List.length levels = arity then Sym (symbol levels) else expected "as many levels as are declared"
    else if has "app" then
      match List.map term (list (get [ "app" ] "app")) with
      | f :: (_ :: _ as args) -> apply f args
      | _ -> expected "an argument"
    else if has "lam" then Lam (term (get [ "lam"; "name" ] "lam"))
    else if has "let" then let get = get [ "let"; "in"; "name" ] in letIn (term (get "let")) (term (get "in"))
    else if has "pi" then let get = get [ "pi"; "to"; "name" ] in pi (term (get "pi")) (term (get "to"))
    else if has "sort" then Sym (Sort (level (get [ "sort" ] "sort")))
    else if json = `Assoc [ ("sprop", `Bool true) ] then Sym StrictProp
    else if has "match" then
      let get = get [ "match"; "type"; "cases"; "motive" ] in
      let cases = list (get "cases") and motive = if has "motive" then [ get "motive" ] else [] in
      if List.compare_lengths cases (snd (data (get "type"))).fields <> 0 then expected "a case for each constructor";
      match0 (term (get "match")) (name (get "type")) (List.map term (cases @ motive))
    else if has "fix" then
      let get = get [ "fix"; "pick" ] in
      let all = List.map (members ~only:[ "on"; "body"; "name" ]) (list (get "fix")) and pick = or_zero (get "pick") in
      if count pick >= List.length all then expected "a pick among the members";
      fix (List.map (fun m -> nat (m "on")) all) (List.map (fun m -> term (m "body")) all) (nat pick)
    else if has "proj" then let get = get [ "proj"; "of" ] in proj (nat (get "proj")) (term (get "of"))
    else if has "nat" then
      let get = get [ "nat"; "type" ] in
      match data (get "type") with
      | 0, { params = O; fields = [ O; S O ]; _ } -> Sym (Numeral (name (get "type"), decimal (text (get "nat"))))
      | _ -> expected "a type of numerals"
    else
      let entry = count (get [ "ref" ] "ref") in
      if entry < entries then read entry table.(entry) else expected "a reference to an earlier entry" in
  read (Array.length table) json

let declare ~opaque table json =
  let get = members json in
  let ctors = List.map (members ~only:[ "name"; "fields" ]) (list (get "ctors")) in
  let own = List.find_opt (( <> ) `Null) [ get "def"; get "axiom"; get "data" ] in
  let names = Option.to_list own @ List.map (fun ctor -> ctor "name") ctors in
  let levels = List.map name (list (get "levels")) in
  let only keys = ignore (members ~only:("levels" :: keys) json "levels") in
  let outcome =
    try
      (match Option.map name own with
      | Some c when get "def" <> `Null ->
          only [ "def"; "value" ];
          let value = term table (get "value") in
          if not (List.mem (get "def") opaque) then Hashtbl.add definitions c (levels, value)
      | Some c when get "data" <> `Null ->
          only [ "data"; "params"; "ctors"; "eta" ];
          let fields = List.map (fun ctor -> nat (ctor "fields")) ctors and has_eta = flag ~default:false (get "eta") in
          if has_eta && List.length fields <> 1 then expected "one constructor for eta";
          Hashtbl.add data_types c { params = nat (or_zero (get "params")); fields; has_eta }
      | Some _ -> only [ "axiom" ]
      | None ->
          only [ "universes"; "constraints" ];
          universe_constraints := List.map bound (list (get "constraints")) @ !universe_constraints);
      Ok ()
    with Declined detail when own <> None -> Error detail in
  let add i json =
    if Hashtbl.mem constants (name json) then decline "%S is declared twice" (text json);
    let symbol ls = if i = 0 then Const (name json, ls) else Constructor (name (List.hd names), unary (i - 1), ls) in
    Hashtbl.add constants (name json) (Result.map (fun () -> (List.length levels, symbol)) outcome) in
  List.iteri add names

let goal ~eta table json =
  let get = members ~only:[ "id"; "context"; "lhs"; "rhs"; "relation"; "constraints"; "certificate" ] json in
  let entry json = match members ~only:[ "name"; "value" ] json "value" with `Null -> None | t -> Some (term table t) in
  let is_le = get "relation" = `String "le" in
  if not (is_le || List.mem (get "relation") [ `Null; `String "eq" ]) then expected "the relation eq or le";
  let context = List.rev_map entry (list (get "context")) in
  ( { function_eta = eta; constraints = List.map bound (list (get "constraints")) @ !universe_constraints },
    { context; lhs = term table (get "lhs"); rhs = term table (get "rhs"); is_le } )
