(* Large numbers of [nat] that lie close together, as the fuels before and after a step of a loop do.

   Such a number is a computation, even when it is written as a numeral, and its value is as deep as it is large. Neither the
   lazy machine nor the service gets through that in good time. So the virtual machine compares the numbers, once, and the
   statement is proved with successors on a variable in their place. *)

open Constr
open Finish_trial
module Equality = Finish_equality
module Generalize = Finish_generalize

(* The least number that is worth it, and the most successors that are written out. *)
let large = 1000
let near = 500

(* The outermost closed terms of [nat] inside a side, but for those that are made of constructors. *)
let numbers context nat side =
  let found = ref [] and seen = Dag.create () in
  let is_number t =
    Vars.closed0 t && not (isConstruct t) && equal (type_of context t) nat
    && Names.Id.Set.is_empty (Termops.collect_vars context.sigma (EConstr.of_constr t))
  in
  let rec visit t = Dag.memo seen t 0 @@ fun () ->
    if Finish_plan.numeral t <> None then () else if is_number t then found := t :: !found else Constr.iter visit t
  in
  Constr.iter visit side;
  !found

let value { env; sigma; _ } t =
  let digits = mkApp (Equality.prelude "Init.Nat.to_uint", [| t |]) and typ = Equality.prelude "Init.Decimal.uint" in
  (* The constructors are the end of the digits, and then 0 to 9. *)
  let rec read n t = match kind t with
    | App (digit, [| rest |]) when isConstruct digit -> read ((10 * n) + snd (fst (destConstruct digit)) - 2) rest
    | _ -> n
  in
  read 0 (EConstr.Unsafe.to_constr (Vnorm.cbv_vm env sigma (EConstr.of_constr digits) (EConstr.of_constr typ)))

(* Each large number that lies a little above another: itself, how far, and that other. *)
let offsets values =
  let add (base, offsets) (n, t) = match base with
    | Some (m, other) when n - m <= near -> base, (t, n - m, other) :: offsets
    | _ -> Some (n, t), offsets
  in
  snd (List.fold_left add (None, []) (List.sort (fun (a, _) (b, _) -> Int.compare a b) (List.filter (fun (n, _) -> n >= large) values)))

(* A proof of [a = b]. To compare the numbers themselves, the virtual machine would need a stack as deep as they are. *)
let compared a b =
  let text = "fix same (a b : Datatypes.nat) {struct a} : forall _ : Logic.eq (Nat.eqb a b) Datatypes.true, Logic.eq a b := \
    match a, b return forall _ : Logic.eq (Nat.eqb a b) Datatypes.true, Logic.eq a b with \
    | Datatypes.O, Datatypes.O => fun _ => Logic.eq_refl \
    | Datatypes.S a, Datatypes.S b => fun e => Logic.f_equal Datatypes.S (same a b e) \
    | _, _ => fun e => match e in Logic.eq _ r return if r return Prop then Logic.eq _ _ else Logic.True with Logic.eq_refl => Logic.I end end"
  in
  let same = Equality.prelude (Str.global_replace (Str.regexp {|Datatypes\.\|Logic\.\|Nat\.|}) {|Init.\0|} text) in
  let bool = Equality.constant "core.bool.type" and yes = Equality.constant "core.bool.true" in
  let test = Equality.equation bool (mkApp (Equality.prelude "Init.Nat.eqb", [| a; b |])) yes in
  mkApp (same, [| a; b; mkCast (Equality.refl bool yes, VMcast, test) |])

type t = {
  general : Generalize.t;  (* over variables for the numbers, and then for the equations between them *)
  equations : Names.Id.t list;
  statement : constr;  (* what is left to prove in its context, with successors on the least numbers *)
  back : constr -> constr;  (* from a proof of that to one of the general body *)
}

let relate context statement offsets =
  let nat = Equality.constant "num.nat.type" and successor = Equality.constant "num.nat.S" in
  let above n t = Util.iterate (fun t -> mkApp (successor, [| t |])) n t in
  let holes = List.concat_map (fun (t, _, base) -> Generalize.[Subterm t; Subterm base]) offsets in
  let general = Generalize.make context holes statement in
  let variable t = Generalize.Hypothesis.get_id (fst (List.find (fun (_, other) -> equal t other) general.variables)) in
  let add { general; equations; statement; back } (t, n, base) =
    let x = variable t and over_base = above n (mkVar (variable base)) in
    let id = fresh general.context (Name (Names.Id.of_string "same")) and typ = Equality.equation nat over_base (mkVar x) in
    let entry = Generalize.Hypothesis.LocalAssum (binder general.context id typ, typ) in
    let property other = Vars.subst1 other (Vars.subst_vars [x] statement) in
    { general = { general with context = push entry general.context; variables = (entry, compared (above n base) t) :: general.variables };
      equations = equations @ [id];
      statement = property over_base;
      back = fun proof -> back (Equality.transport context nat property over_base (mkVar x) ~by:(mkVar id) proof) }
  in
  if Generalize.fits context holes statement then Some (List.fold_left add { general; equations = []; statement = general.body; back = Fun.id } offsets)
  else None

(* [None] unless both sides have numbers, and some are large and close together. *)
let find context statement lhs rhs =
  try
    let nat = Equality.constant "num.nat.type" in
    match numbers context nat lhs, numbers context nat rhs with
    | [], _ | _, [] -> None
    | left, right ->
      let terms = List.fold_left (fun all t -> if List.exists (equal t) all then all else t :: all) [] (left @ right) in
      let values () = List.map (fun t -> value context t, t) terms in
      match if List.length terms < 2 then None else Option.map offsets (within (limit () /. 5.) values) with
      | None | Some [] -> None
      | Some offsets -> relate context statement offsets
  with Equality.Missing | Not_found -> None
