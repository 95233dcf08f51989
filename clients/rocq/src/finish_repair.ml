(* Finding the conversions of a proof term that would stall the kernel, and proving each apart.

   The kernel compares types at casts, arguments, local definitions, branches and the bodies of fixpoints. This walks the
   term as the kernel would, and gives it each such pair briefly. Where it stalls, the term is passed through an identity
   function from the one type to the other, which is proved as an equation is. *)

open Constr
open Finish_trial
module Hypothesis = Context.Named.Declaration

type walk = { mutable reports : Pp.t list }

let report { env; sigma; _ } found expected =
  let show t = Pp.(fnl () ++ str "  " ++ hov 0 (Printer.pr_lconstr_env env sigma t)) in
  Pp.(show found ++ fnl () ++ str "against" ++ show expected)

let stalls context found expected =
  let env = (Lazy.force context.closing).env and a = for_kernel context found and b = for_kernel context expected in
  within (to_check a +. to_check b) (fun () -> Compat.convertible Subtype env a b) = None

let coerce walk context t found expected =
  if equal found expected || not (stalls context found expected) then t else
  let statement = mkProd (binder context Names.Anonymous found, found, expected) in
  let pair = report context found expected in
  match Finish_search.(convert (search coercion)) context (settled context statement) with
  | Some { term; _ } -> walk.reports <- pair :: walk.reports; mkApp (term, [| t |])
  | None -> t
  | exception CErrors.UserError reason ->
    CErrors.user_err Pp.(str "defeq: cannot prove the conversion of" ++ pair ++ fnl () ++ reason)

let head_normal { env; sigma; _ } t = Compat.head_normal_form env sigma t

(* Goes under the binder of a function or a local definition, with a new name for it. *)
let under context t inside =
  let enter name entry body =
    let id = fresh context name in
    let entry = entry id in
    Term.mkNamedLambda_or_LetIn entry (inside (push entry context) entry (Vars.subst1 (mkVar id) body))
  in
  let renamed x id = Context.map_annot (fun _ -> id) x in
  match kind t with
  | Lambda (x, typ, body) -> enter x.binder_name (fun id -> LocalAssum (renamed x id, typ)) body
  | LetIn (x, value, typ, body) -> enter x.binder_name (fun id -> LocalDef (renamed x id, value, typ)) body
  | _ -> t

let rec check walk context t expected =
  if isSort expected then t else coerce walk context (repair walk context t) (type_of context t) expected

and repair walk context t =
  Control.check_for_interrupt ();
  match kind t with
  | Cast (t, DEFAULTcast, typ) -> cast (check walk context t typ) typ
  | Lambda _ -> under context t (fun context _ -> repair walk context)
  | LetIn (x, value, typ, body) ->
    under context (mkLetIn (x, check walk context value typ, typ, body)) (fun context _ -> repair walk context)
  | App (f, args) when Finish_plan.numeral t = None ->
    let argument typ arg = match kind (if isProd typ then typ else head_normal context typ) with
      | Prod (_, domain, codomain) -> Vars.subst1 arg codomain, check walk context arg domain
      | _ -> typ, arg
    in
    mkApp (repair walk context f, snd (CArray.fold_left_map argument (type_of context f) args))
  | Proj _ -> Constr.map (repair walk context) t
  | Case _ -> case walk context t
  | Fix (which, group) -> mkFix (which, recursive walk context group)
  | CoFix (which, group) -> mkCoFix (which, recursive walk context group)
  | _ -> t

(* A branch must have the motive's type at its constructor, and at that constructor's indices. *)
and case walk context t =
  let c = Compat.expand_case context.env t and family, parameters = Compat.case_family t in
  let rec branch left ctor context t =
    if left > 0 then
      under context t @@ fun context field ->
      branch (left - 1) (if Hypothesis.is_local_def field then ctor else mkApp (ctor, [| mkVar (Hypothesis.get_id field) |])) context
    else
      let built = head_normal context (type_of context ctor) in
      let indices = if isApp built then snd (CArray.chop c.info.ci_npar (snd (destApp built))) else [||] in
      let expected = EConstr.of_constr (mkApp (c.motive, Array.append indices [| ctor |])) in
      check walk context t (EConstr.Unsafe.to_constr (Reductionops.whd_beta context.env context.sigma expected))
  in
  let branches = c.branches |> Array.mapi @@ fun i ->
    branch c.info.ci_cstr_ndecls.(i) (mkApp (mkConstructUi (destInd family, i + 1), parameters)) context
  in
  let relevance = Compat.relevance_of_type context.env context.sigma (type_of context t) in
  Compat.contract_case context.env relevance { c with subject = repair walk context c.subject; branches }

and recursive walk context (names, types, bodies) =
  let bind (context, ids) x typ =
    let id = fresh context (Context.binder_name x) in
    push (LocalAssum (binder context id typ, typ)) context, id :: ids
  in
  let inner, ids = CArray.fold_left2 bind (context, []) names types in
  let body typ t = Vars.subst_vars ids (check walk inner (Vars.substl (List.map mkVar ids) t) typ) in
  names, types, Array.map2 body types bodies

(* A proof of the statement that the kernel checks within its budget, and the conversions that were rewritten for it. *)
let run context statement proof =
  if trial context (to_check proof) (cast proof statement) = Accepted then proof, [] else
  let walk = { reports = [] } in
  let repaired = check walk context proof statement in
  match trial context (2. *. limit ()) (cast repaired statement) with
  | Accepted -> repaired, List.rev walk.reports
  | Refused -> Service.fail "the kernel refuses the proof."
  | Stalled -> Service.fail "the kernel did not check the proof within %.0f s. Set Defeq Kernel Timeout allows more." (2. *. limit ())
