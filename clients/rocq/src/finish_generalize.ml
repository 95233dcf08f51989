(* Putting variables in the place of subterms, so far as the statement stays well typed. *)

open Constr
open Finish_trial
module Hypothesis = Context.Named.Declaration

type hole = Finish_plan.hole = Subterm of constr | Numerals of int * int list | Places of Finish_plan.place list

(* A statement over new variables. [context] has them, and [variables] lists each with what it stands for, last first. *)
type t = { context : context; variables : (named_declaration * constr) list; body : constr }

let statement { variables; body; _ } = List.fold_left (fun t (x, _) -> Term.mkNamedProd_or_LetIn x t) body variables

(* From a proof of the body to one of the original statement. The general statement must reach the kernel. *)
let instantiate general proof =
  let lemma = List.fold_left (fun t (x, _) -> Term.mkNamedLambda_or_LetIn x t) proof general.variables in
  mkApp (stated general.context lemma (statement general), CArray.rev_of_list (List.map snd general.variables))

(* An occurrence is marked by a cast to this, which is no type. *)
let marker = mkMeta 0
let marked t = match kind t with Cast (t, _, typ) when isMeta typ -> Some t | _ -> None

(* Marks one occurrence in an equation or an implication, unless it lies in a marked one or in a match. *)
let mark statement (path, successors) =
  let rec under successors t = match kind t with
    | App (successor, [| rest |]) when successors > 0 -> mkApp (successor, [| under (successors - 1) rest |])
    | _ -> cast t marker
  in
  let rec inside path t = match path, kind t with
    | _ when Option.has_some (marked t) -> t
    | _, Cast (t, how, typ) -> mkCast (inside path t, how, typ)
    | [], _ when Vars.closed0 t -> under successors t
    | "app" :: "0" :: path, App (f, args) -> mkApp (inside path f, args)
    | "app" :: i :: path, App (f, args) ->
      mkApp (f, Array.mapi (fun j arg -> if string_of_int (j + 1) = i then inside path arg else arg) args)
    | "lam" :: path, Lambda (x, typ, body) -> mkLambda (x, typ, inside path body)
    | "let" :: path, LetIn (x, value, typ, body) -> mkLetIn (x, inside path value, typ, body)
    | "in" :: path, LetIn (x, value, typ, body) -> mkLetIn (x, value, typ, inside path body)
    | "pi" :: path, Prod (x, typ, body) -> mkProd (x, inside path typ, body)
    | "to" :: path, Prod (x, typ, body) -> mkProd (x, typ, inside path body)
    | _ -> t
  in
  match path, kind statement with
  | side :: path, App (_, args) ->
    inside ("app" :: string_of_int (Array.length args - if side = "lhs" then 1 else 0) :: path) statement
  | side :: path, _ -> inside ((if side = "lhs" then "pi" else "to") :: path) statement
  | [], _ -> statement

(* Replaces the outermost occurrences of the holes. A hypothesis whose type mentions one becomes a new variable too.
   The result may be ill typed. *)
let make outer holes statement =
  let context = ref outer and variables = ref [] and known = Dag.create () in
  let subterms = List.filter_map (function Subterm t -> Some t | _ -> None) holes in
  let places = List.concat_map (function Places places -> places | _ -> []) holes in
  let bases = holes |> List.concat_map @@ function
    | Numerals (base, members) -> List.map (fun n -> n, base) members
    | _ -> []
  in
  let variable name t typ = match List.find_opt (fun (_, other) -> equal t other) !variables with
    | Some (x, _) -> mkVar (Hypothesis.get_id x)
    | None ->
      let id = fresh !context (Name name) in
      let x = Hypothesis.LocalAssum (binder !context id typ, typ) in
      context := push x !context;
      variables := (x, t) :: !variables;
      mkVar id
  in
  let named = Names.Id.of_string in
  let rec visit t = Dag.memo known t 0 @@ fun () ->
    match Finish_plan.numeral t, kind t with
    | Some n, _ -> Option.cata (fun base -> over_variable (n - base) t) t (List.assoc_opt n bases)
    | _ when Option.has_some (marked t) || List.exists (equal t) subterms ->
      let t = Option.default t (marked t) in
      let typ = visit (settled outer (type_of outer t)) in
      variable (named (if isProd typ then "f" else "x")) t typ
    | _, Var id ->
      let typ = settled outer (type_of outer t) in
      let general = visit typ in
      if equal general typ then t else variable id t general
    | _ -> Constr.map visit t
  and over_variable successors t = match kind t with
    | App (successor, [| rest |]) when successors > 0 -> mkApp (successor, [| over_variable (successors - 1) rest |])
    | _ -> variable (named "n") t (type_of outer t)
  in
  let body = visit (List.fold_left mark statement places) in
  { context = !context; variables = !variables; body }

(* Whether the general statement is well typed, and the kernel sees at once that the original is an instance of it. *)
let fits context holes original =
  let general = make context holes original in
  let lemma = statement general in
  let instance = mkApp (mkRel 1, CArray.rev_of_list (List.map snd general.variables)) in
  trial context (to_check original) (mkLambda (binder context Names.Anonymous lemma, lemma, cast instance original)) = Accepted

(* As many of the candidates as fit together, with earlier ones preferred. Mostly that is all, in one test. *)
let most context candidates statement =
  let rec extend taken = function
    | [] -> taken
    | candidates when fits context (taken @ candidates) statement -> taken @ candidates
    | [_] -> taken
    | candidates ->
      let first, second = CList.chop (List.length candidates / 2) candidates in
      extend (extend taken first) second
  in
  make context (extend [] candidates) statement
