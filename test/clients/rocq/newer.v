(* What Coq 8.16 lacks. The tests put each goal to both the service and the kernel. *)
Require Import PrimInt63 PrimString.

(* Primitive strings, which are bytes *)
Open Scope uint63_scope.
Open Scope pstring_scope.
Definition goal_yes_cat : Prop := cat "ab" (make 2 99) = "abcc".
Definition goal_no_cat : Prop := cat "ab" "c" = "abd".
Definition goal_yes_bytes : Prop := (length "é""", get "é" 1, get "a" 5) = (3, 169, 0).
Definition goal_yes_split_character : Prop := cat (sub "é" 0 1) (sub "é" 1 9) = "é".
Definition goal_yes_order : Prop := (compare "a" "a", compare "a" "ab", compare "é" "z") = (Eq, Lt, Gt).
Definition goal_no_stuck_cat : Prop := forall s, cat s "" = s.

(* Sort polymorphism *)
Set Universe Polymorphism.
Inductive wrap@{s | u |} (A : Type@{s | u}) : Type@{u} := Wrap (a : A).
Definition first@{s | u |} (A : Type@{s | u}) (a b : A) := Wrap@{s | u} A a.
Definition second@{s | u |} (A : Type@{s | u}) (a b : A) := Wrap@{s | u} A b.
Definition observe@{s | u |} (A : Type@{s | u}) (k : (A -> A -> A) -> nat) := k (fun a _ => a).
Definition sort@{s | u |} := Type@{s | u}.
Axiom token@{s | |} : nat.
Unset Universe Polymorphism.
Definition goal_yes_at_sprop : Prop := forall P : SProp, first@{SProp | Set} P = second@{SProp | Set} P.
Definition goal_no_at_prop : Prop := forall P : Prop, first@{Prop | Set} P = second@{Prop | Set} P.
Definition goal_no_at_type : Prop := first@{Type | Set} nat = second@{Type | Set} nat.
Definition goal_yes_bound_inside : Prop := forall (P : SProp) k, observe@{SProp | Set} P k = k (fun _ b => b).
Definition goal_yes_sort : Prop := @eq Type sort@{Prop | Set} Prop.
Definition goal_no_sort : Prop := @eq Type sort@{SProp | Set} Prop.
Definition goal_no_other_quality : Prop := token@{Prop |} = token@{Type |}.
