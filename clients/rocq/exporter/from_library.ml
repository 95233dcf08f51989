(* Choosing a batch among the problems of a library: the costliest tenth, and the rest by the hash of their names. *)

type candidate = { goal : Timed.goal; cost : float }

let seen = Wire.Table.create 4096

(* The goal, if it is new and has two different sides. *)
let translate problem = match Goal.exact ~named:false problem with
  | exception Translate.Unsupported _ -> None
  | { fields; _ } ->
    let key = Wire.node fields in
    if Wire.Table.mem seen key || Wire.equal (List.assoc "lhs" fields) (List.assoc "rhs" fields) then None
    else (Wire.Table.add seen key (); Some fields)

(* A batch measures evaluation, so it asks for equality throughout and leaves out what is only about universes. *)
let candidate id kind (problem : Problem.t) =
  let problem = { problem with relation = Equal } in
  if kind = Harvest.Hypothesis || kind = Harvest.Near_miss || Constr.eq_constr_nounivs problem.lhs problem.rhs
  then None else
    Option.bind (translate problem) @@ fun fields ->
    match Ask.within Ask.second (Ask.lazily problem) with
    | Some (convertible, cost) when convertible || kind = Harvest.Statement ->
      Some { goal = { id; kind = Some (Harvest.kind_name kind); problem; fields; convertible }; cost }
    | _ -> None

let candidates (constant : Contents.constant) =
  let found = ref [] and n = ref 0 in
  let meet kind problem =
    incr n;
    let id = Printf.sprintf "%s#%d" (Globals.qualified constant.name) !n in
    found := Option.List.cons (candidate id kind problem) !found
  in
  Harvest.iter meet constant;
  !found

let export libraries max out =
  let constants = List.concat_map Contents.of_library (String.split_on_char ' ' (String.trim libraries)) in
  let all = Ask.watched (fun () -> List.concat_map candidates constants) in
  Printf.eprintf "%d constants, %d distinct problems\n%!" (List.length constants) (List.length all);
  let by key items = List.stable_sort (fun a b -> compare (key a) (key b)) items in
  let yes, no = List.partition (fun c -> c.goal.convertible) (by (fun c -> Hashtbl.hash c.goal.id) all) in
  let costliest = by (fun c -> -. c.cost) in
  let plan = [max / 10, costliest yes; max / 40, costliest no; max * 9 / 40, no; max * 13 / 20, yes] in
  let take taken (n, pool) =
    let fresh = List.filter (fun c -> not (CString.Map.mem c.goal.id taken)) pool |> List.filteri (fun i _ -> i < n) in
    List.fold_left (fun taken c -> CString.Map.add c.goal.id c.goal taken) taken fresh
  in
  Timed.save ~round:0.0005 out (List.map snd (CString.Map.bindings (List.fold_left take CString.Map.empty plan)))
