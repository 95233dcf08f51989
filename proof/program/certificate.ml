(* Reads a certificate. This file need not be trusted, since the theorems hold for every certificate. *)
open Checker
open Reader

(* A node is read when a later one refers to it, and only once. *)
let proof nodes root =
  let nodes = Array.of_list nodes and known = Hashtbl.create 16 in
  Hashtbl.add known 0 (Ends []);
  let rec node before json =
    let number = count json in
    if number >= before then expected "the number of an earlier node";
    if not (Hashtbl.mem known number) then Hashtbl.add known number (try read number with Declined _ -> Unreadable);
    Hashtbl.find known number
  and read number =
    let parts = List.map (node number) in
    let only_part = function [] -> Ends [] | [ p ] -> node number p | _ -> expected "at most one part" in
    match list nodes.(number - 1) with
    | `String "ends" :: rest -> Ends (parts rest)
    | `String "down" :: i :: n :: rest -> Down (nat i, nat n, only_part rest)
    | `String "links" :: l :: r :: rest -> Links (nat l, nat r, parts rest)
    | `String "eta" :: `Int ((0 | 1) as side) :: rest -> Eta (side = 1, only_part rest)
    | [ `String "meet" ] -> Meet
    | _ -> expected "a known kind of node" in
  node (Array.length nodes + 1) root

let move = function `List [ i; n ] -> (nat i, nat n) | _ -> expected "a part and a number of moves"

let read json =
  if json = `Null then decline "the goal has no certificate";
  let get = members json in
  if get "version" <> `Int 1 then expected "version 1";
  match (get "proof", get "path") with
  | `Null, `List moves -> Refutes (List.map move moves)
  | (`Int _ as root), `Null -> Proves (proof (list (get "nodes")) root)
  | _ -> expected "either a proof or a path"
