(* Tactics of the prover's own, after which a proof needs no repair.

   A bridge proves that one side of a slow conversion implies the other, and takes the goal or a hypothesis across. *)

open Finish_trial
open Finish_repair
module Draft = Finish_draft
module Script = Finish_script

type t = {
  guard : string;  (* a tactic that fails unless the goal or the hypothesis is the one that the bridge is for *)
  tactic : string;
}

(* A printed term may not read back. *)
let run attempt seconds context statement script =
  try attempt seconds (Ltac_plugin.Tacinterp.interp (Compat.parse_tactic script)) context statement
  with e when CErrors.noncritical e -> Draft.Failed (Exninfo.capture e)

let passes attempt context statement guard =
  match run attempt (limit () /. 10.) context statement guard with Done _ -> true | _ -> false

let goal_is = Printf.sprintf "match goal with |- ?goal => constr_eq goal %s end"

(* Whether a script runs, leaves so many goals, and gives a proof that the kernel checks in good time. *)
let works attempt ?(left = 0) context statement script =
  let seconds = limit () /. 2. in
  match run attempt seconds context statement script with
  | Done draft when List.length draft.left = left ->
    let is_accepted (context, term, _) = trial context seconds (cast term statement) = Accepted in
    Option.cata is_accepted false (Draft.without_holes draft.context draft.term)
  | _ -> false

(* The tactics may have changed the value of a local definition, as [vm_compute in] does, where the kernel sees the old
   one. So a script is better off if it neither unfolds one nor copies one into a lemma. *)
let implication attempt { context; found; expected; moves; _ } =
  let without_locals = List.filter (function _, Finish_search.Unfold head -> not (Constr.isVar head) | _ -> true) moves in
  let spell moves style = String.concat "; " (List.map (Script.spell ~abstracts_machine:false style) moves) in
  List.concat_map (fun moves -> List.map (spell moves) Script.styles) [without_locals; moves]
  |> CList.uniquize |> List.find_opt (works attempt context (statement_of context found expected))

(* The one for the goal, and then the one for a hypothesis if the conversion is of that. *)
let bridges attempt ({ context; subject; found; expected; _ } as conversion) =
  let spell t =
    List.map (fun style -> Script.print style context t) Script.styles |> List.find_opt (fun text -> passes attempt context t (goal_is text))
  in
  match implication attempt conversion, spell found, spell expected with
  | Some proof, Some found, Some expected ->
    let for_hypothesis id =
      let name = Names.Id.to_string id and other = Names.Id.to_string (fresh context (Name id)) in
      { guard = Printf.sprintf "let found := type of %s in constr_eq found %s" name found;
        tactic = Printf.sprintf "(assert (%s : %s) by (generalize %s; %s)); clear %s; rename %s into %s" other expected name proof name other name }
    in
    { guard = goal_is expected; tactic = Printf.sprintf "cut %s; [%s | ]" found proof }
    :: (if Constr.isVar subject then [for_hypothesis (Constr.destVar subject)] else [])
  | _ -> []

(* Prints what can stand for the tactics with this text: bridges and then they, or else their repaired term. [stalled]
   says that they were too slow on the goal itself, which they can be where the kernel is not. *)
let suggest ~stalled attempt context goal text (draft : Draft.t) term conversions =
  let works = works attempt ~left:(List.length draft.left) context goal in
  let usable = List.map (fun conversion -> List.filter (fun { guard; _ } -> passes attempt context goal guard) (bridges attempt conversion)) conversions in
  let bridged pick = String.concat "; " (List.map (fun all -> (pick all).tactic) usable @ ["(" ^ text ^ ")"]) in
  let spelled style = "exact_no_check " ^ Script.print style draft.context term in
  let scripts = (if CList.is_empty usable || List.exists CList.is_empty usable then [] else [bridged List.hd; bridged CList.last]) @ List.map spelled Script.styles in
  match if CList.is_empty conversions && not stalled then Some text else List.find_opt works (CList.uniquize scripts) with
  | Some script -> Script.offer script
  | None -> Script.offer_none ()
