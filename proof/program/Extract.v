(** Only booleans, options, lists and pairs become OCaml's own. Numbers stay as they are in the proofs. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Defeq Require Import Check.

Extraction "checker.ml" check LetIn Pi Match Proj Fix folded N.add N.mul.
