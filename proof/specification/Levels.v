(** Universe levels, as in "Levels" of docs/terms.md. *)
From Coq Require Export List NArith.
Export ListNotations.

Definition name := positive.

Inductive level := Num (n : N) | Named (u : name) | Succ (l : level) | Max (l m : level) | IMax (l m : level).

Definition imax (a b : N) : N := if (b =? 0)%N then 0%N else N.max a b.

Fixpoint level_value (values : name -> N) (l : level) : N :=
  match l with
  | Num n => n
  | Named u => values u
  | Succ l => N.succ (level_value values l)
  | Max l m => N.max (level_value values l) (level_value values m)
  | IMax l m => imax (level_value values l) (level_value values m)
  end.

(** A closed level is always written as its number. So closed levels are equal just if they are the same. *)
Definition folded (l : level) : level :=
  match l with
  | Succ (Num _) | Max (Num _) (Num _) | IMax (Num _) (Num _) => Num (level_value (fun _ => 0%N) l)
  | _ => l
  end.

(** Puts levels for the names that a declaration lists. *)
Fixpoint instance (given : list (name * level)) (l : level) : level :=
  match l with
  | Num _ => l
  | Named u => match find (fun '(v, _) => Pos.eqb u v) given with Some (_, m) => m | None => l end
  | Succ l => folded (Succ (instance given l))
  | Max l m => folded (Max (instance given l) (instance given m))
  | IMax l m => folded (IMax (instance given l) (instance given m))
  end.

(** The constraint [(l, u)] says l <= u, so [x < u] is written [(Succ x, u)]. *)
Definition constraint := (level * name)%type.

Definition satisfies (values : name -> N) : list constraint -> Prop :=
  Forall (fun '(l, u) => (level_value values l <= values u)%N).

Definition at_most (constraints : list constraint) (l m : level) : Prop :=
  forall values, satisfies values constraints -> (level_value values l <= level_value values m)%N.

Definition equal_levels (constraints : list constraint) (l m : level) : Prop :=
  at_most constraints l m /\ at_most constraints m l.
