(* The service's plan for a conversion, in the prover's own terms. *)

open Constr
module Json = Yojson.Safe.Util

(* One occurrence of a subterm: its pointer's steps, from "lhs" or "rhs" on, and the successors that stay on a numeral. *)
type place = string list * int

(* What can be a variable. *)
type hole =
  | Subterm of constr  (* wherever it occurs *)
  | Numerals of int * int list  (* the numeral that a variable stands for, and those that are successors on it *)
  | Places of place list

(* The steps of docs/integrating.md. *)
type step =
  | Generalize of hole list
  | Occurrences of hole list
  | Unfold of constr list list
  | Check of int
  | Ask of { fuel : int; last : bool }

type t = { ways : step list list; steps : int }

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

(* A plan is only advice, so an entry that does not fit is passed over, and so is a way with a step that is unknown here. *)
let read (problem : Problem.t) (result : Service.result) =
  let field key read absent json = try read (Json.member key json) with Json.Type_error _ -> absent in
  let place entry = List.tl (String.split_on_char '/' (field "at" Json.to_string "" entry)), field "successors" Json.to_int 0 entry in
  let subterm entry = match place entry with
    | "lhs" :: path, _ -> follow problem.env path problem.lhs
    | "rhs" :: path, _ -> follow problem.env path problem.rhs
    | _ -> None
  in
  let holes entries =
    let sort entry t = match numeral t with Some n -> Either.Right (n, max 0 (n - snd (place entry))) | None -> Left (Subterm t) in
    let subterms, numerals = List.partition_map Fun.id (List.filter_map (fun entry -> Option.map (sort entry) (subterm entry)) entries) in
    let members base = List.filter_map (fun (n, other) -> if other = base then Some n else None) numerals in
    subterms @ List.map (fun base -> Numerals (base, members base)) (List.sort_uniq Int.compare (List.map snd numerals))
  in
  let step json = Json.to_assoc json |> List.find_map @@ function
    | "generalize", entries -> Some (Generalize (holes (Json.to_list entries)))
    | "occurrences", groups -> Some (Occurrences (Json.convert_each (fun group -> Places (Json.convert_each place group)) groups))
    | "unfold", groups -> Some (Unfold (Json.convert_each (fun group -> List.filter isConst (Json.filter_map subterm (Json.to_list group))) groups))
    | "check", `Int steps -> Some (Check steps)
    | "ask", `Int fuel -> Some (Ask { fuel; last = field "last" Json.to_bool false json })
    | _ -> None
  in
  let way json = let steps = Json.convert_each step json in if List.for_all Option.has_some steps then Some (List.map Option.get steps) else None in
  let plan = Json.member "plan" result.json in
  { ways = field "ways" (fun ways -> Json.filter_map way (Json.to_list ways)) [] plan; steps = field "steps" Json.to_int result.steps plan }

(* What the first way makes variables of. *)
let unused plan = match plan.ways with (Generalize holes :: _) :: _ -> holes | _ -> []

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
