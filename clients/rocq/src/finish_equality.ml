(* Terms about the prelude's equality, from which lemmas are put together. *)

open Constr
open Finish_trial

(* There is no prelude, as under [-noinit]. *)
exception Missing

(* A term with no notation, whose names start at [Init], as they do in every version. *)
let prelude text =
  let env = Global.env () in
  try EConstr.Unsafe.to_constr (fst (Constrintern.interp_constr env (Evd.from_env env) (Compat.parse_term text)))
  with e when CErrors.noncritical e -> raise Missing

let constant key = match Compat.registered key with
  | Some global when not (Global.is_polymorphic global) -> UnivGen.constr_of_monomorphic_global (Global.env ()) global
  | _ -> raise Missing

let equation typ a b = mkApp (constant "core.eq.type", [| typ; a; b |])
let refl typ a = mkApp (constant "core.eq.refl", [| typ; a |])

(* From a proof of [property a] and one of [a = b] to one of [property b]. The terms have no de Bruijn variables. *)
let transport context typ property a b ~by proof =
  let motive = mkLambda (binder context Names.Anonymous typ, typ, property (mkRel 1)) in
  mkApp (constant "core.eq.rect", [| typ; a; motive; proof; b; by |])
