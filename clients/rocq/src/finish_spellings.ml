(* One spelling for the types in a goal and its hypotheses that are convertible, but slowly.

   Tactics that would compare two of those then find them the same. The change leaves no trace in their term, so the
   conversion is left to the repair. *)

open Constr
open Finish_trial
module Hypothesis = Context.Named.Declaration

(* The pairs that may stall before no more are tried. *)
let most_stalls = 50

(* The applications that are types, those of the conclusion first. *)
let types context statement =
  let found = ref [] and seen = Dag.create () in
  let rec visit t = Dag.memo seen t 0 @@ fun () -> match kind t with
    | Prod _ | Lambda _ -> Constr.iter visit t
    | App _ when not (Vars.closed0 t) -> Constr.iter visit t
    | App _ when isSort (type_of context t) && not (List.exists (equal t) !found) -> Constr.iter visit t; found := t :: !found
    | _ -> ()
  in
  List.iter visit (statement :: List.map (fun x -> settled context (Hypothesis.get_type x)) (Environ.named_context context.env));
  List.rev !found

(* Each type that is slowly convertible with an earlier one, and that one. *)
let slow_pairs context types =
  let stalled = ref 0 in
  let is_slow a b =
    equal (fst (destApp a)) (fst (destApp b)) && !stalled < most_stalls && stalls context a b
    && (incr stalled; Finish_plan.holds ~fuel:Finish_search.first_fuel context a b)
  in
  let add (kept, pairs) t = match List.find_opt (is_slow t) kept with
    | Some earlier -> kept, (t, earlier) :: pairs
    | None -> t :: kept, pairs
  in
  snd (List.fold_left add ([], []) types)

let replacing context statement pairs =
  let known = Dag.create () in
  let rec replace t = Dag.memo known t 0 @@ fun () -> match List.find_opt (fun (old, _) -> equal t old) pairs with
    | Some (_, spelling) -> spelling
    | None -> if Finish_plan.numeral t <> None then t else Constr.map replace t
  in
  let change entry =
    let typ = settled context (Hypothesis.get_type entry) in
    if equal typ (replace typ) then Proofview.tclUNIT ()
    else Tactics.convert_hyp ~check:false ~reorder:true (EConstr.of_named_decl (Hypothesis.set_type (replace typ) entry))
  in
  Proofview.tclTHEN (Tacticals.tclMAP change (Environ.named_context context.env))
    (Tactics.convert_concl ~cast:true ~check:false (EConstr.of_constr (replace statement)) DEFAULTcast)

(* A tactic that takes the conclusion's spellings, and one that takes the hypotheses'. None if no pair is slow. *)
let changes context statement =
  let statement = settled context statement in
  match slow_pairs context (types context statement) with
  | [] | exception CErrors.UserError _ -> []
  | pairs -> List.map (replacing context statement) [pairs; List.map (fun (a, b) -> b, a) pairs]
