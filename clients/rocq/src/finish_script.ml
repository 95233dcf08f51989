(* A script of the prover's own tactics that makes the moves of a proof.

   Printing a term and reading it back can fail, and [generalize] may take more occurrences than the plan meant. So a
   script has several spellings, and one is given out only after it has been run and the kernel has accepted its proof. *)

open Finish_trial
open Finish_search
open Proofview.Notations
module Hypothesis = Context.Named.Declaration

type style = {
  stated : bool;  (* whether lemmas and proofs are written out, or else left to [generalize] and [match goal] *)
  raw : bool;  (* whether terms are printed with nothing implicit *)
}

let styles = [{ stated = false; raw = false }; { stated = true; raw = false }; { stated = true; raw = true }]

let one_line printed = Str.global_replace (Str.regexp " *\n *") " " (Pp.string_of_ppcmds printed)

let print { raw; _ } { env; sigma; _ } t =
  one_line ((if raw then Compat.print_raw else fun env sigma -> Printer.pr_constr_env env sigma) env sigma t)

(* An application with all its arguments, since a constructor of an equality is mostly printed with none. *)
let print_applied style context t = match Constr.kind t with
  | App (f, args) ->
    let head = print { style with raw = true } context f in
    let head = if head.[0] = '@' then head else "@" ^ head in
    "(" ^ String.concat " " (head :: CArray.map_to_list (print style context) args) ^ ")"
  | _ -> print style context t

let spell ?(abstracts_machine = true) style (context, move) =
  let print = print style context and name = Names.Id.to_string in
  match move with
  | Intro id -> "intro " ^ name id
  | Unfold head when Constr.isVar head -> "unfold " ^ print head
  | Unfold head -> Printf.sprintf "cbv delta [%s]" (Pp.string_of_ppcmds (Printer.pr_constant context.env (fst (Constr.destConst head))))
  | Change statement -> if style.stated then "change_no_check " ^ print statement else "hnf"
  | Reflexive diagonal -> Printf.sprintf "cut %s; [| reflexivity]" (print diagonal)
  | Generalize general ->
    let variables = List.rev general.variables in
    let arguments = List.map (fun (_, t) -> print t) variables in
    let intros = "intros " ^ String.concat " " (List.map (fun (x, _) -> name (Hypothesis.get_id x)) variables) in
    if not style.stated then Printf.sprintf "generalize %s; %s" (String.concat ", " arguments) intros else
    let lemma = name (fresh general.context (Name (Names.Id.of_string "general"))) in
    Printf.sprintf "(enough (%s : %s) by exact_no_check (%s)); %s" lemma (print (Finish_generalize.statement general))
      (String.concat " " (lemma :: arguments)) intros
  | Compared id -> "rewrite <- " ^ name id
  | Meet (Links, proof) -> "exact_no_check " ^ print proof
  | Meet (meeting, proof) ->
    (* Without [abstract] the proof would lose its stated type, and the kernel would meet the subterms after all. *)
    let tactic = match meeting with Machine -> "vm_cast_no_check" | _ -> "exact_no_check" in
    let relation, through = if Constr.isLambda proof then "->", "fun H : side => H" else "=", "eq_refl side" in
    let matching lhs rhs = Printf.sprintf "match goal with |- %s %s %s => %s (%s) end" lhs relation rhs tactic through in
    let closing = match meeting with
      | Left when not style.stated -> matching "?side" "_"
      | (Right | Machine) when not style.stated -> matching "_" "?side"
      | _ -> tactic ^ " " ^ print_applied style context proof
    in
    match meeting with Machine when not abstracts_machine -> closing | _ -> Printf.sprintf "abstract (%s)" closing

exception Proved

(* Whether a script proves the goal within so many seconds. The proof stays as it was. *)
let proves seconds script =
  let run () =
    Ltac_plugin.Tacinterp.interp (Compat.parse_tactic (Printf.sprintf "timeout %d (abstract (%s))" seconds script))
  in
  Proofview.tclOR (Proofview.wrap_exceptions run <*> Proofview.tclZERO Proved) @@ function
  | Proved, _ -> Proofview.tclUNIT true
  | _ -> Proofview.tclUNIT false

let offer script = Feedback.msg_notice Pp.(v 0 (str "defeq: try this:" ++ cut () ++ str (script ^ ".")))
let offer_none () = Feedback.msg_notice (Pp.str "defeq: the goal is proved, but no script of the prover's own tactics was found.")

(* Prints a script that proves the goal by these moves. [seconds] is how long the search for them took. *)
let suggest ~seconds moves =
  let rec attempt = function
    | [] -> Proofview.tclUNIT (offer_none ())
    | style :: others ->
      let script = String.concat "; " (List.map (spell style) moves) in
      proves (3 + int_of_float (2. *. seconds)) script >>= fun ok -> if ok then Proofview.tclUNIT (offer script) else attempt others
  in
  attempt styles
