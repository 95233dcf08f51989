(* A conversion problem: two terms in the local context of an environment. *)

open Constr

(* The levels that a polymorphic constant binds or constrains, and their order inside it. *)
type assumed = { levels : Univ.Level.Set.t; is_global : Univ.Level.t -> bool; order : Universes.order }

type t = { env : Environ.env; relation : Compat.relation; lhs : constr; rhs : constr; assumed : assumed option }

let make ?assumed env relation lhs rhs = { env; relation; lhs; rhs; assumed }

(* Enters the products and local definitions at the head of a term. *)
let rec enter env t = match kind t with
  | Prod (x, domain, body) -> enter (Environ.push_rel (LocalAssum (x, domain)) env) body
  | LetIn (x, value, typ, body) -> enter (Environ.push_rel (LocalDef (x, value, typ)) env) body
  | Cast (t, _, _) -> enter env t
  | _ -> env, t

(* Whether a type says that its last two arguments are the same, as [eq], HoTT's [paths] and their like do. It has
   one constructor, in whose type both are one variable: a parameter, or the only field. *)
let is_equality env ind =
  let _, one = Inductive.lookup_mind_specif env ind in
  match one.mind_nf_lc, one.mind_consnrealdecls with
  | [| _, result |], [| fields |] when fields <= 1 && one.mind_nrealargs = fields + 1 ->
    (match CArray.rev_to_list (snd (destApp result)) with
     | b :: a :: _ -> isRel a && equal a b && (fields = 0 || isRelN 1 a)
     | _ -> false)
  | _ -> false

(* The two sides of a type that is an equation. *)
let sides env t = match kind t with
  | App (head, args) when isInd head && is_equality env (fst (destInd head)) ->
    let block, one = Inductive.lookup_mind_specif env (fst (destInd head)) and n = Array.length args in
    if n = block.mind_nparams + one.mind_nrealargs then Some (args.(n - 2), args.(n - 1)) else None
  | _ -> None

(* Reads [forall xs, lhs = rhs], as written. *)
let of_equation ?assumed env statement =
  let env, body = enter env statement in
  Option.map (fun (lhs, rhs) -> make ?assumed env Equal lhs rhs) (sides env body)

(* The same, unfolding the statement where it must. The two sides are not evaluated. *)
let rec behind_definitions ?(sigma = Evd.empty) env statement = match of_equation env statement with
  | Some _ as problem -> problem
  | None ->
    let env, body = enter env statement in
    let body = Compat.head_normal_form env sigma body in
    if isProd body then behind_definitions ~sigma env body else of_equation env body

let print p =
  let sigma = Evd.from_env p.env in
  let side = Printer.pr_lconstr_env p.env sigma in
  Pp.(hov 2 (side p.lhs ++ spc () ++ str (if p.relation = Subtype then "<=" else "=?") ++ spc () ++ side p.rhs))
