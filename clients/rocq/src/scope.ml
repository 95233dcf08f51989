(* Where a subterm stands while it is translated, and what is already known there. *)

(* A goal and all that it reaches are translated in one mode. *)
type mode = {
  one_sort : bool;  (* universes are not checked, so all sorts are one and levels are left out *)
  typed_fixpoints : bool;  (* fixpoints are sent with their types *)
}

let mode_name mode = (if mode.one_sort then "s" else "") ^ if mode.typed_fixpoints then "t" else ""

(* A [Padding] is a binder on the wire that the kernel's term does not have. *)
type binder = Relevant | Strict | Padding

(* The binders around a subterm. Two equal lists are one value. *)
type binders = {
  id : int;
  depth : int;  (* how many there are on the wire *)
  bound : int option Range.t;  (* the depth of each of the kernel's, innermost first, unless it binds a strict proof *)
  plain : int;  (* how many in a row are relevant, from the innermost *)
  mutable inner : (binder * binders) list;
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
    binders = { id = 1; depth = 0; bound = Range.empty; plain = 0; inner = [] } }

let push binder { root; binders = outer } = match List.assoc_opt binder outer.inner with
  | Some binders -> { root; binders }
  | None ->
    let bound, plain = match binder with
      | Relevant -> Range.cons (Some outer.depth) outer.bound, outer.plain + 1
      | Strict -> Range.cons None outer.bound, 0
      | Padding -> outer.bound, 0
    in
    root.last_id <- root.last_id + 1;
    let binders = { id = root.last_id; depth = outer.depth + 1; bound; plain; inner = [] } in
    outer.inner <- (binder, binders) :: outer.inner;
    { root; binders }

let under scope x = push (if x.Context.binder_relevance = Sorts.Irrelevant then Strict else Relevant) scope
let padded scope n = Util.iterate (push Padding) n scope
let closed { root; _ } = make root.env root.mode
