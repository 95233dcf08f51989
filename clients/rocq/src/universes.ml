(* Sorts and universe constraints on the wire. Prop is level 0, Set a global level of at least 1. *)

open Univ
open Wire

let algebraic u =
  let rec plus (l, n) = if n = 0 then Universe l else Obj ["succ", plus (l, n - 1)] in
  match List.map plus (Universe.repr u) with
  | [] -> assert false
  | first :: rest -> List.fold_left (fun a b -> Obj ["max", Arr [a; b]]) first rest

let below ~strict lower upper = Arr [Universe lower; Str (if strict then "<" else "<="); Universe upper]
let same a b = [below ~strict:false a b; below ~strict:false b a]

(* Given the levels that a request mentions, the constraints among them. *)
type order = Level.Set.t -> json list

(* What [graph] implies. [UGraph.constraints_for] does the same, but follows every path, of which there can be
   exponentially many. *)
let implied universes : order =
  let graph = lazy (UGraph.repr universes) in
  let find l = Level.Map.find_opt l (Lazy.force graph) in
  let rec canonical l = match find l with Some (UGraph.Alias l) -> canonical l | _ -> l in
  let edges l = match find l with Some (UGraph.Node edges) -> edges | _ -> Level.Map.empty in
  (* The levels that are strictly above Set: those above the far end of a strict edge. *)
  let large = lazy (
    let rec add l found =
      let l = canonical l in
      if Level.Set.mem l found then found else Level.Map.fold (fun next _ -> add next) (edges l) (Level.Set.add l found)
    in
    let from l _ = Level.Map.fold (fun next strict found -> if strict then add next found else found) (edges l) in
    Level.Map.fold from (Lazy.force graph) Level.Set.empty)
  in
  let above_set l = below ~strict:(Level.Set.mem (canonical l) (Lazy.force large)) Level.set l in
  fun kept ->
    if Level.Set.(is_empty (remove Level.set kept)) then [] else
    (* Of the kept levels that are equal, the first stands for all. *)
    let choose l (chosen, found) = match Level.Map.find_opt (canonical l) chosen with
      | Some first -> chosen, same first l @ found
      | None -> Level.Map.add (canonical l) l chosen, found
    in
    let chosen, equalities = Level.Set.fold choose (Level.Set.add Level.set kept) (Level.Map.empty, []) in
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
    (* Every level is above Set, so a search from there would visit the whole graph. *)
    let from l lower found =
      if Level.equal l (canonical Level.set) then found else
        let found = if Option.has_some (find l) then above_set lower :: found else found in
        Level.Map.fold (fun upper strict found -> below ~strict lower upper :: found) (above l) found
    in
    Level.Map.fold from chosen equalities

(* Makes all levels one: no choice of constraints equates more. *)
let collapsed : order = fun kept -> List.concat_map (same Level.set) Level.Set.(elements (remove Level.set kept))

let declaration ?(constraints = []) levels =
  Obj ["universes", Arr (CList.map (fun l -> Universe l) (Level.Set.elements levels)); "constraints", Arr constraints]

(* Opens a request that mentions [used]. Constraints come and go as the user works, so no environment stores them. *)
let preamble (order : order) ~declared used =
  let used = Level.Set.add Level.set used in
  declaration ~constraints:(Arr [Int 1; Str "<="; Universe Level.set] :: order used) (Level.Set.diff used declared)
