(* What the kernel compares beyond the bodies of terms. The tests put each goal to both the service and the kernel. *)
Universes lo hi.
Constraint lo < hi.

(* The types of fixpoints *)
Definition narrow : nat -> Type := fix f (n : nat) : Prop := match n return Prop with O => True | S _ => False end.
Definition wide : nat -> Type := fix f (n : nat) : Type := match n return Prop with O => True | S _ => False end.
Definition goal_no_fix_type : Prop := narrow = wide.
Definition goal_no_fix_type_applied : Prop := forall n, narrow n = wide n.
Definition goal_yes_fix_type_closed : Prop := narrow 3 = wide 3.
Definition small := fix f (n : nat) (A : Type@{lo}) := match n with O => 0 | S _ => 1 end.
Definition large := fix f (n : nat) (A : Type@{hi}) := match n with O => 0 | S _ => 1 end.
Definition goal_no_fix_domain : Prop := forall n, small n nat = large n nat.
Definition generic (A : Type) (a : A) := fix f (n : nat) : A := a.
Definition goal_yes_fix_type_instantiated : Prop := generic nat 1 = fix f (n : nat) : nat := 1.
Definition goal_no_fix_type_instantiated : Prop := forall n, let g := fun A (a : A) => fix f (n : nat) : A := a in
  (g Prop True n : Type) = g Set True n.
Fixpoint even_type n : Set := match n with O => unit | S n => odd_type n end
with odd_type n : Set := let t := bool in match n with O => t | S n => even_type n end.
Definition goal_yes_mutual_fix : Prop := forall n (k := n), even_type (3 + k) = odd_type n.
Definition goal_no_mutual_fix : Prop := forall n, even_type (3 + n) = even_type n.

(* Cumulative types *)
Polymorphic Cumulative Inductive crate@{+u} : Type@{u+1} := Empty | Holds (A : Type@{u}).
Polymorphic Definition is_empty@{u} (c : crate@{u}) : bool := match c with Empty => true | Holds _ => false end.
Definition goal_no_match_instance : Prop := forall c : crate@{lo}, is_empty@{lo} c = is_empty@{hi} c.
Definition goal_yes_match_instance : Prop := forall c : crate@{lo}, is_empty@{lo} c = id (is_empty@{lo}) c.
Definition goal_yes_match_instance_closed : Prop := is_empty@{lo} (Holds nat) = is_empty@{hi} (Holds nat).
Definition goal_no_covariant_level : Prop := @eq Type crate@{lo} crate@{hi}.
Polymorphic Cumulative CoInductive crates@{+u} : Type@{u+1} := More (A : Type@{u}) (rest : crates).
Definition nats_lo : crates@{hi} := cofix s : crates@{lo} := More@{lo} nat s.
Definition nats_hi : crates@{hi} := cofix s : crates@{hi} := More@{hi} nat s.
Definition goal_no_cofix_type : Prop := nats_lo = nats_hi.
Definition goal_yes_cofix_type : Prop := nats_lo = id nats_lo.

(* Matches whose subject is erased *)
Inductive never (n : nat) : SProp := .
Inductive nowhere : SProp := .
Notation refute n p := (match (p : never n) return nat with end) (only parsing).
Definition goal_no_erased_parameters : Prop := forall p q, refute 0 p = refute 1 q.
Definition goal_yes_erased_parameters : Prop := forall p q, refute 1 p = refute (0 + 1) q.
Definition goal_no_erased_types : Prop := forall p (q : nowhere), refute 0 p = match q with end.
Set Definitional UIP.
Inductive tagged_eq (tag a : nat) : nat -> SProp := tagged_refl : tagged_eq tag a a.
Notation cast tag a b e := (match (e : tagged_eq tag a b) return nat with tagged_refl _ _ => 5 end) (only parsing).
Definition goal_no_inverted_parameters : Prop := forall a b e f, cast 0 a b e = cast 1 a b f.
Definition goal_yes_inverted_parameters : Prop := forall a b e f, cast 1 a b e = cast (0 + 1) a b f.

(* Other equalities *)
Inductive both {A} : A -> A -> Prop := twice a : both a a.
Definition goal_yes_other_equality : Prop := both (1 + 1) 2.
Definition goal_no_other_equality : Prop := both (1 + 1) 3.
