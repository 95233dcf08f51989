(* A conversion problem: two terms in the local context of an environment. *)

open Constr

type t = {
  env : Environ.env;
  relation : Reduction.conv_pb;
  lhs : constr;
  rhs : constr;
  assumed : Univ.ContextSet.t;  (* the levels and constraints that [env] has beyond the global ones *)
}

let make ?(assumed = Univ.ContextSet.empty) env relation lhs rhs = { env; relation; lhs; rhs; assumed }

(* Reads [forall xs, lhs = rhs], as written. *)
let of_equation ?assumed env statement =
  let context, body = Term.decompose_prod_assum statement in
  match decompose_appvect body with
  | head, [| _; lhs; rhs |] when isInd head && Coqlib.check_ind_ref "core.eq.type" (fst (destInd head)) ->
    Some (make ?assumed (Environ.push_rel_context context env) Reduction.CONV lhs rhs)
  | _ -> None

(* The same, unfolding the statement where it must. The two sides are not evaluated. *)
let rec behind_definitions env statement = match of_equation env statement with
  | Some _ as problem -> problem
  | None ->
    let context, body = Term.decompose_prod_assum statement in
    let env = Environ.push_rel_context context env in
    let body = Reduction.whd_all env body in
    if isProd body then behind_definitions env body else of_equation env body

let print p =
  let sigma = Evd.from_env p.env in
  let side = Printer.pr_lconstr_env p.env sigma in
  Pp.(hov 2 (side p.lhs ++ spc () ++ str (if p.relation = Reduction.CUMUL then "<=" else "=?") ++ spc () ++ side p.rhs))
