(* Finding the conversions of a proof term that would stall the kernel, and proving each apart.

   The kernel compares types at casts, arguments, local definitions, branches and the bodies of fixpoints. This walks the
   term as the kernel would, and gives it each such pair briefly. Where it stalls, the term is passed through an identity
   function from the one type to the other, which is proved as an equation is. *)

open Constr
open Finish_trial
module Hypothesis = Context.Named.Declaration

(* A pair of types that was rewritten. *)
type conversion = {
  context : context;
  subject : constr;  (* the first term that needed it *)
  found : constr;
  expected : constr;
  moves : (context * Finish_search.move) list;  (* those that prove [found -> expected] *)
}

(* The last comes first. *)
type walk = { mutable conversions : conversion list }

let statement_of context found expected = mkProd (binder context Names.Anonymous found, found, expected)

let report { env; sigma; _ } found expected =
  let show t = Pp.(fnl () ++ str "  " ++ hov 0 (Printer.pr_lconstr_env env sigma t)) in
  Pp.(show found ++ fnl () ++ str "against" ++ show expected)

let coerce walk context t found expected =
  if equal found expected || not (stalls context found expected) then t else
  let statement = statement_of context found expected in
  match Finish_search.(convert (search coercion)) context (settled context statement) with
  | Some { term; moves } ->
    if not (List.exists (fun other -> equal found other.found && equal expected other.expected) walk.conversions) then
      walk.conversions <- { context; subject = t; found; expected; moves } :: walk.conversions;
    mkApp (stated context term statement, [| t |])
  | None -> t
  | exception CErrors.UserError reason ->
    CErrors.user_err Pp.(str "defeq: cannot prove the conversion of" ++ report context found expected ++ fnl () ++ reason)

let head_normal { env; sigma; _ } t = Compat.head_normal_form env sigma t

(* Goes under the binder of a function, a product or a local definition, with a new name for it. *)
let under context t inside =
  let bind = if isProd t then Term.mkNamedProd_or_LetIn else Term.mkNamedLambda_or_LetIn in
  let enter name entry body =
    let id = fresh context name in
    let entry = entry id in
    bind entry (inside (push entry context) entry (Vars.subst1 (mkVar id) body))
  in
  let renamed x id = Context.map_annot (fun _ -> id) x in
  match kind t with
  | Lambda (x, typ, body) | Prod (x, typ, body) -> enter x.binder_name (fun id -> LocalAssum (renamed x id, typ)) body
  | LetIn (x, value, typ, body) -> enter x.binder_name (fun id -> LocalDef (renamed x id, value, typ)) body
  | _ -> t

let rec check walk context t expected =
  let repaired = repair walk context t in
  if isSort expected then repaired else coerce walk context repaired (type_of context t) expected

and repair walk context t =
  Control.check_for_interrupt ();
  let here = repair walk context and inside t = under context t (fun context _ -> repair walk context) in
  match kind t with
  | Cast (t, DEFAULTcast, typ) -> cast (check walk context t typ) (here typ)
  | Cast (t, machine, typ) -> mkCast (here t, machine, here typ)
  | Lambda (x, typ, body) -> inside (mkLambda (x, here typ, body))
  | Prod (x, typ, body) -> inside (mkProd (x, here typ, body))
  | LetIn (x, value, typ, body) -> inside (mkLetIn (x, check walk context value typ, here typ, body))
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

(* The proof with its slow conversions rewritten, and those. [None] if the kernel refuses the proof. [tried] says whether
   the kernel must check the new one within its budget. *)
let run ?(tried = true) context statement proof = match brief_trial context (cast proof statement) with
  | Accepted -> Some (proof, [])
  | Refused -> None
  | Stalled ->
    let walk = { conversions = [] } and statement = settled context statement in
    let repaired = check walk context (settled context proof) statement in
    match if tried then trial context (2. *. limit ()) (cast repaired statement) else Accepted with
    | Accepted -> Some (repaired, List.rev walk.conversions)
    | Refused -> None
    | Stalled -> Service.fail "the kernel did not check the proof %s" (beyond (2. *. limit ()))

let announce verb conversions =
  if CList.is_empty conversions then Feedback.msg_notice (Pp.str "defeq: no conversion would stall the kernel.");
  conversions |> List.iter @@ fun { context; found; expected; _ } ->
  Feedback.msg_notice Pp.(str "defeq: " ++ str verb ++ str " the conversion of" ++ report context found expected)
