(* Sorts and universe constraints on the wire. Prop is level 0, Set a global level of at least 1. *)

open Univ
open Wire

(* A bound level is listed by its declaration, or free in its goal. *)
let level l = if Option.has_some (Level.var_index l) then Str (Level.to_string l) else Universe l

let algebraic u =
  let rec plus (l, n) = if n = 0 then level l else Obj ["succ", plus (l, n - 1)] in
  match List.map plus (Universe.repr u) with
  | [] -> assert false
  | first :: rest -> List.fold_left (fun a b -> Obj ["max", Arr [a; b]]) first rest

let sort = function
  | Sorts.SProp -> ["sprop", Raw "true"]
  | Sorts.Prop -> ["sort", Int 0]
  | Sorts.Set -> ["sort", level Level.set]
  | Sorts.Type u -> ["sort", algebraic u]

let below ~strict lower upper = Arr [level lower; Str (if strict then "<" else "<="); level upper]
let same a b = [below ~strict:false a b; below ~strict:false b a]

(* The constraints that a polymorphic constant assumes. *)
let assumed ((levels, constraints) : ContextSet.t) =
  let one (a, relation, b) = if relation = Eq then same a b else [below ~strict:(relation = Lt) a b] in
  List.map (below ~strict:false Level.set) (Level.Set.elements levels)
  @ List.concat_map one (Constraints.elements constraints)

(* Given the levels that a request mentions, the constraints among them. *)
type order = Level.Set.t -> json list

(* What [graph] implies. [UGraph.constraints_for] does the same, but follows every path, of which there can be
   exponentially many. *)
let implied graph : order =
  let graph = UGraph.repr graph in
  let rec canonical l = match Level.Map.find_opt l graph with Some (UGraph.Alias l) -> canonical l | _ -> l in
  let edges l = match Level.Map.find_opt l graph with Some (UGraph.Node edges) -> edges | _ -> Level.Map.empty in
  fun kept ->
    (* Of the kept levels that are equal, the first stands for all. *)
    let choose l (chosen, found) = match Level.Map.find_opt (canonical l) chosen with
      | Some first -> chosen, same first l @ found
      | None -> Level.Map.add (canonical l) l chosen, found
    in
    let chosen, equalities = Level.Set.fold choose kept (Level.Map.empty, []) in
    let memo = ref Level.Map.empty in
    (* The nearest kept levels above [l], and whether strictly. *)
    let rec above l = match Level.Map.find_opt l !memo with
      | Some found -> found
      | None ->
        let follow next strict found =
          let next = canonical next in
          let reached = match Level.Map.find_opt next chosen with
            | Some kept -> Level.Map.singleton kept strict
            | None -> if strict then Level.Map.map (fun _ -> true) (above next) else above next
          in
          Level.Map.union (fun _ a b -> Some (a || b)) reached found
        in
        let found = Level.Map.fold follow (edges l) Level.Map.empty in
        memo := Level.Map.add l found !memo;
        found
    in
    let from l lower = Level.Map.fold (fun upper strict found -> below ~strict lower upper :: found) (above l) in
    Level.Map.fold from chosen equalities

(* Makes all levels one: no choice of constraints equates more. *)
let collapsed : order = fun kept -> List.concat_map (same Level.set) Level.Set.(elements (remove Level.set kept))

let declaration ?(constraints = []) levels =
  Obj ["universes", Arr (CList.map level (Level.Set.elements levels)); "constraints", Arr constraints]

(* Opens a request that mentions [used]. Constraints come and go as the user works, so no environment stores them. *)
let preamble (order : order) ~declared used =
  let used = Level.Set.add Level.set used in
  declaration ~constraints:(Arr [Int 1; Str "<="; level Level.set] :: order used) (Level.Set.diff used declared)
