(* Where a subterm stands while it is translated, and what is already known there. *)

(* A goal and all that it reaches are translated in one mode. *)
type mode = {
  one_sort : bool;  (* universes are not checked, so all sorts are one and levels are left out *)
  typed_fixpoints : bool;  (* fixpoints are sent with their types *)
}

let mode_name mode = (if mode.one_sort then "s" else "") ^ if mode.typed_fixpoints then "t" else ""

(* The binders around a subterm. Two lists that agree on which binders are strict proofs are one value. *)
type binders = {
  id : int;
  depth : int;
  relevances : Sorts.relevance Range.t;  (* innermost first *)
  plain : int;  (* how many come before the first strict proof *)
  mutable inner : (bool * binders) list;
}

(* What the subterms of one definition, or of one part of a goal, have in common. *)
type root = {
  env : Environ.env;
  mode : mode;
  named : bool;  (* whether binders keep their names, for witnesses *)
  free : depth:int -> int -> Wire.json;  (* the variables outside the term, from 1 *)
  loose : int Dag.t;
  known : Wire.json Dag.t;
  mutable last_id : int;
  mutable levels : Univ.Level.Set.t;  (* those that were met *)
}

type t = { root : root; binders : binders }

let make ?(named = false) ?(free = fun ~depth:_ _ -> assert false) ?(loose = Dag.create ()) env mode =
  { root = { env; mode; named; free; loose; known = Dag.create (); last_id = 1; levels = Univ.Level.Set.empty };
    binders = { id = 1; depth = 0; relevances = Range.empty; plain = 0; inner = [] } }

let under { root; binders = outer } x =
  let relevance = x.Context.binder_relevance in
  let strict = relevance = Sorts.Irrelevant in
  match List.assoc_opt strict outer.inner with
  | Some binders -> { root; binders }
  | None ->
    root.last_id <- root.last_id + 1;
    let relevances = Range.cons relevance outer.relevances and plain = if strict then 0 else outer.plain + 1 in
    let binders = { id = root.last_id; depth = outer.depth + 1; relevances; plain; inner = [] } in
    outer.inner <- (strict, binders) :: outer.inner;
    { root; binders }

let closed { root; _ } = make root.env root.mode
