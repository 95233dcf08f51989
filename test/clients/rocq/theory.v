(* One feature of the kernel at a time. The tests put each goal to both the service and the kernel. *)
Require Import PrimInt63.

(* Universes *)
Universes low same high.
Constraint low < high, low = same.
Definition goal_yes_equal_levels : Prop := Type@{low} = Type@{same}.
Definition goal_no_ordered_levels : Prop := @eq Type Type@{low} Type@{high}.
Definition goal_yes_absorbed_maximum : Prop := Type@{max(low, high)} = Type@{high}.
Definition goal_no_prop_and_set : Prop := @eq Type Prop Set.
Definition goal_no_set_and_type : Prop := @eq Type Set Type@{low}.

Polymorphic Axiom token@{u} : nat.
Polymorphic Definition universe@{u} := Type@{u}.
Polymorphic Definition seven@{u} := 7.
Polymorphic Inductive flag@{u} : Set := raised.
Polymorphic Cumulative Inductive loose@{u} : Set := slack.
Definition goal_yes_equal_instances : Prop := token@{low} = token@{same}.
Definition goal_no_other_instances : Prop := token@{low} = token@{high}.
Definition goal_yes_instance_unfolds : Prop := universe@{low} = Type@{same}.
Definition goal_yes_unused_level : Prop := seven@{low} = seven@{high}.
Definition goal_no_invariant_type : Prop := flag@{low} = flag@{high}.
Definition goal_yes_irrelevant_level : Prop := loose@{low} = loose@{high}.
Definition goal_yes_cumulative_constructor : Prop := slack@{low} = slack@{high}.

(* Coinduction *)
CoInductive stream := Next (head : nat) (tail : stream).
CoFixpoint from n := Next n (from (S n)).
CoFixpoint ping := Next 0 pong with pong := Next 1 ping.
Fixpoint nth n s := match s, n with Next x _, O => x | Next _ s, S n => nth n s end.
Definition goal_yes_cofix_observed : Prop := nth 20 (from 3) = 23.
Definition goal_no_cofix_unobserved : Prop := from 0 = Next 0 (from 1).
Definition goal_yes_mutual_cofix : Prop := nth 4 pong = 1.
Definition goal_no_other_member : Prop := ping = pong.

(* Primitive records *)
Set Primitive Projections.
Record point (A : Type) := Point { px : A; twice := (px, px); py : A }.
CoInductive signal := { now : bool; later : signal }.
Unset Primitive Projections.
CoFixpoint blink b := {| now := b; later := blink (negb b) |}.
Definition goal_yes_record_eta : Prop := forall p, p = Point nat (px _ p) (py _ p).
Definition goal_no_record_swapped : Prop := forall p, p = Point nat (py _ p) (px _ p).
Definition goal_yes_field_after_definition : Prop := py _ (Point _ 1 2) = 2.
Definition goal_no_plain_pair_eta : Prop := forall p : nat * nat, p = (fst p, snd p).
Definition goal_yes_projected_cofix : Prop := now (later (blink true)) = false.
Definition goal_no_coinductive_eta : Prop := forall s, s = {| now := now s; later := later s |}.

(* Strict propositions *)
Inductive squash (A : Type) : SProp := hide (_ : A).
Inductive absurd : SProp := .
Record box (P : SProp) : Set := Box { unbox : P }.
Definition goal_yes_proof_irrelevance : Prop := forall (P : SProp) (p q : P), Box P p = Box P q.
Definition goal_yes_hidden_values : Prop := Box _ (hide _ 1) = Box _ (hide _ 2).
Definition goal_yes_irrelevant_functions : Prop := forall (P : SProp) (k : (nat -> P) -> nat) f p, k f = k (fun _ => p).
Definition goal_yes_empty_match : Prop := forall a b : absurd, match a return nat with end = match b with end.
Definition goal_no_relevant_proofs : Prop := forall (P : Prop) (p q : P), p = q.
Definition goal_no_sprop_and_prop : Prop := @eq Type SProp Prop.

Set Definitional UIP.
Inductive strict_eq {A} (a : A) : A -> SProp := strict_refl : strict_eq a a.
Definition transport {A} {a b : A} (e : strict_eq a b) (n : nat) := match e with strict_refl _ => n end.
Definition goal_yes_strict_cast : Prop := forall x (e : strict_eq (0 + x) x), transport e 5 = 5.
Definition goal_no_stuck_cast : Prop := forall x (e : strict_eq (x + 0) x), transport e 5 = 5.

(* Inductive types, contexts and modules *)
Inductive padded (n : nat) (m := S n) := Pad (a : nat) (b := a + m) (c : nat).
Definition goal_yes_constructor_definitions : Prop := match Pad 1 2 3 with Pad _ _ a b c => b + c end = 7.
Definition goal_yes_local_definitions : Prop := forall a (b := S a) (unused : bool) c (d := b + c), d = S (a + c).
Definition goal_no_local_definitions : Prop := forall a (b := S a) (unused : bool) c (d := b + c), d = S (c + a).
Definition goal_yes_function_eta : Prop := (fun n => S n) = S.
Lemma hidden : nat. Proof. exact 1. Qed.
Definition goal_no_opaque_proof : Prop := hidden = 1.
Module Type Sized. Parameter size : nat. End Sized.
Module Open. Definition size := 3. Inductive mark := Mark. End Open.
Module Sealed : Sized := Open.
Module Alias := Open.
Module Double (S : Sized). Definition size := S.size + S.size. End Double.
Module Six := Double Open.
Definition goal_no_sealed : Prop := Sealed.size = 3.
Definition goal_yes_alias : Prop := Alias.Mark = Open.Mark.
Definition goal_yes_functor : Prop := Six.size = 6.
Definition goal_yes_unicode_αβ : Prop := forall α', α' = 0 + α'.

(* Machine integers, with each kind of result *)
Open Scope uint63_scope.
Definition goal_yes_wraps : Prop := add 9223372036854775807 2 = 1.
Definition goal_no_sum : Prop := add 2 2 = 5.
Definition goal_no_stuck_sum : Prop := forall x, add x 0 = x.
Definition goal_yes_test : Prop := (ltb 1 2, eqb 1 2) = (true, false).
Definition goal_yes_order : Prop := (compare 1 1, compare 1 2, compares 1 9223372036854775807) = (Eq, Lt, Gt).
Definition goal_yes_carry : Prop := (addc 1 2, subc 0 1) = (C0 3, C1 9223372036854775807).
Definition goal_yes_pair : Prop := (mulc 4611686018427387904 6, diveucl 17 5) = ((3, 0), (3, 2)).
