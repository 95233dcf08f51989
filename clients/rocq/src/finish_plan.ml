(* The service's plan for a conversion, in the prover's own terms. *)

open Constr
module Json = Yojson.Safe.Util

(* One occurrence of a subterm: its pointer's steps, from "lhs" or "rhs" on, and the successors that stay on a numeral. *)
type place = string list * int

type t = {
  unused : constr list;  (* subterms that can be variables, outer ones first *)
  numerals : (int * int) list;  (* numerals that can be successors on a variable, each with what the variable stands for *)
  occurrences : place list list;  (* groups that can each be one variable, outer ones first *)
  definitions : constr list;  (* constants to unfold before asking again *)
  steps : int;
}

(* The value of a term that is a numeral of [nat]. *)
let numeral t = match Translate.successors t with
  | n, base when Translate.is_registered "num.nat.O" base -> Some n
  | _ -> None

(* The subterm at a pointer, unless the translation gave that part another form. *)
let rec follow env path t =
  let nth items i path = match int_of_string_opt i with
    | Some i when 0 <= i && i < Array.length items -> follow env path items.(i)
    | _ -> None
  in
  match path, kind t with
  | _, Cast (t, _, _) -> follow env path t
  | [], _ -> if Vars.closed0 t then Some t else None
  | "app" :: i :: path, App (f, args) -> nth (Array.append [| f |] args) i path
  | "lam" :: path, Lambda (_, _, t) | "let" :: path, LetIn (_, t, _, _) | "in" :: path, LetIn (_, _, _, t)
  | "pi" :: path, Prod (_, t, _) | "to" :: path, Prod (_, _, t) -> follow env path t
  | "of" :: path, Proj _ -> follow env path (snd (Compat.projection t))
  | "match" :: path, Case _ -> follow env path (Compat.expand_case env t).subject
  | "motive" :: path, Case _ -> follow env path (Compat.expand_case env t).motive
  | "cases" :: i :: path, Case _ -> nth (Compat.expand_case env t).branches i path
  | "fix" :: i :: "body" :: path, Fix (_, (_, _, bodies)) | "cofix" :: i :: "body" :: path, CoFix (_, (_, _, bodies)) ->
    nth bodies i path
  | "array" :: i :: path, Array (_, items, _, _) -> nth items i path
  | _ -> None

(* A plan is only advice, so what does not fit is passed over. *)
let read (problem : Problem.t) (result : Service.result) =
  let field key read absent json = try read (Json.member key json) with Json.Type_error _ -> absent in
  let plan = Json.member "plan" result.json in
  let entries key = field key Json.to_list [] plan |> List.filter_map @@ fun entry ->
    let at side path = Option.map (fun t -> t, entry) (follow problem.env path side) in
    match String.split_on_char '/' (field "at" Json.to_string "" entry) with
    | "" :: "lhs" :: path -> at problem.lhs path
    | "" :: "rhs" :: path -> at problem.rhs path
    | _ -> None
  in
  let unused, numerals = entries "generalize" |> List.partition_map @@ fun (t, entry) -> match numeral t with
    | Some n -> Right (n, max 0 (n - field "successors" Json.to_int 0 entry))
    | None -> Left t
  in
  let place entry = List.tl (String.split_on_char '/' (field "at" Json.to_string "" entry)), field "successors" Json.to_int 0 entry in
  let occurrences = field "occurrences" (Json.convert_each (Json.convert_each place)) [] plan in
  { unused; numerals; occurrences; definitions = List.filter isConst (List.map fst (entries "unfold"));
    steps = field "steps" Json.to_int result.steps plan }

type answer = { result : Service.result; plan : t; doubt : string option  (* why the kernel may differ *) }

let convert ?fuel ~options (context : Finish_trial.context) relation lhs rhs =
  let close = Finish_trial.for_kernel context in
  let problem = Problem.make (Lazy.force context.closing).env relation (close lhs) (close rhs) in
  let goal = Goal.json (Question.translate problem) in
  let fuel = match fuel, Settings.fuel () with Some a, Some b -> Some (min a b) | None, fuel | fuel, None -> fuel in
  let order = Universes.implied (Environ.universes problem.env) in
  match List.hd (Service.convert ~explain:(options <> []) ~options ~fuel order [goal]) with
  | result -> problem, goal, result
  | exception Service.No_engine why -> problem, goal, Service.unanswered why

(* Asks for a verdict and a plan. [fuel] is a limit besides the user's. *)
let ask ?fuel context relation lhs rhs =
  let problem, goal, result = convert ?fuel ~options:["plan", Raw "true"] context relation lhs rhs in
  let doubt = if result.no_engine <> None then None else Caveat.against ~convertible:(result.verdict = Convertible) problem goal in
  { result; plan = read problem result; doubt }

(* Whether the service finds two terms convertible in so many steps. *)
let holds ~fuel context lhs rhs = let _, _, result = convert ~fuel ~options:[] context Equal lhs rhs in result.verdict = Convertible
