(* Whether the parts of a term that the service does not see are fixed by those that it sees.

   Binders are sent without their types. That loses nothing while two functions that are compared have a common type,
   for then their domains are the same. This file finds the two places where they need not have one. *)

open Constr
open Declarations

(* What a constant unfolds to. The kernel records some fields of a module as defined to be themselves. *)
let definition c body = match body.const_body with
  | Def value when not (isConst value && Names.Constant.CanOrd.equal c (fst (destConst value))) -> Some value
  | _ -> None

(* The head of a type, behind the definitions that it starts with. It is none if it is one of their parameters. *)
let rec head env t = match kind t with
  | App (t, _) | Cast (t, _, _) | Lambda (_, _, t) | LetIn (_, _, _, t) -> head env t
  | Const (c, _) -> Option.cata (head env) (Some t) (definition c (Environ.lookup_constant c env))
  | Rel _ -> None
  | _ -> Some t

(* Whether a type is the only one that its inhabitants have. A sort is not, and a variable may stand for a sort. *)
let rec is_exact env t = match Option.map kind (head env t) with
  | Some (Prod (_, _, codomain)) -> is_exact env codomain
  | Some (Ind (ind, _)) ->
    let block, one = Inductive.lookup_mind_specif env ind in
    Option.is_empty (Compat.variances block) && one.mind_relevance = Sorts.Relevant
  | Some (Const (c, _)) -> Environ.(is_int63_type env c || is_float64_type env c)
  | _ -> false

(* The type that a match on a variable returns. Such a match is stuck, so its motive gets compared. *)
let returned env depth t = match kind t with
  | Case _ ->
    let case = Compat.expand_case env t in
    (match kind case.subject, kind case.motive with
     | Rel i, Lambda (_, _, typ) when i <= depth && not (isLambda typ) -> Some (Vars.subst1 case.subject typ)
     | _ -> None)
  | _ -> None

(* Whether a member of a fixpoint is told from every other by its body and its arguments. [typ] is under the binders
   of the group, as [body] is. *)
let fixes_its_type env typ body =
  let rec enter depth domains typ body = match kind typ, kind body with
    | Prod (_, domain, typ), Lambda (_, _, body) -> enter (depth + 1) ((depth, domain) :: domains) typ body
    | _ ->
      let in_motive = Option.cata (equal typ) false (returned env depth body) in
      let is_fixed (outer, t) = is_exact env t || (in_motive && equal (Vars.lift (depth - outer) t) typ) in
      let rec rest t = match kind t with
        | Prod (_, domain, t) -> is_exact env domain && rest t
        | _ -> is_exact env t && not (Option.cata isProd true (head env t))
      in
      (in_motive || rest typ) && List.for_all is_fixed domains
  in
  enter 0 [] typ body

(* Whether argument [n] of a function of this type is a record with η. *)
let rec takes_record env n typ = match kind typ with
  | Prod (_, domain, _) when n = 0 ->
    (match Option.map kind (head env domain) with Some (Ind (ind, _)) -> Compat.has_eta env ind | _ -> false)
  | Prod (_, _, typ) -> takes_record env (n - 1) typ
  | LetIn (_, _, _, typ) | Cast (typ, _, _) -> takes_record env n typ
  | _ -> false

(* Whether a parameter or index of a cumulative type is a function whose domain mentions a level that may vary. *)
let has_varying_domain env (one : one_inductive_body) variances =
  let varies level = match Univ.Level.var_index level with
    | Some i -> List.nth variances i <> Compat.Invariant
    | None -> false
  in
  let rec in_domain env t = match kind (Reduction.whd_all env t) with
    | Prod (x, domain, codomain) ->
      Univ.Level.Set.exists varies (Vars.universes_of_constr domain)
      || in_domain (Environ.push_rel (LocalAssum (x, domain)) env) codomain
    | _ -> false
  in
  let check entry (env, found) =
    Environ.push_rel entry env, found || in_domain env (Context.Rel.Declaration.get_type entry)
  in
  snd (List.fold_right check one.mind_arity_ctxt (env, false))
