(* A library with its own identity type, to be compiled with -noinit. *)
Inductive same {A : Type} (a : A) : forall _ : A, Type := itself : same a a.
Inductive coin := Heads | Tails.
Definition flip c := match c with Heads => Tails | Tails => Heads end.
Definition flipped : same (flip Heads) Tails := itself Tails.
Definition assumes (_ : same (flip Heads) Heads) := Heads.
