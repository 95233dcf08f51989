(* The tactics in the places where the plain ones are used. *)
Require Import Setoid Program Arith NArith.
Fixpoint exp n := match n with O => 1 | S n => exp n + exp n end.
Definition effort n := exp n.
Definition tag (_ x : nat) := x.
Fixpoint count n := match n with O => 1 | S n => count n + count n end%N.
Definition counted n := (count n, n).
Definition same_parity a b := Nat.even a = true <-> Nat.even b = true.
#[local] Instance same_parity_refl : Reflexive same_parity := fun a => iff_refl _.
Inductive word : nat -> Set := empty : word 0 | bit n : word n -> word (S n).

Lemma truth : True. Proof. defeq_refl. Qed.
Lemma order n : 1 + n <= S n. Proof. defeq_refl. Qed.
Lemma declared : same_parity (2 + 2) 4. Proof. defeq_refl. Qed.
Lemma declared_slow : forall x, same_parity (tag (exp 40) x) (tag (exp 41) x). Proof. defeq_refl. Qed.
Lemma order_slow : exp 40 <= exp 39 + exp 39. Proof. defeq_refl. Qed.
Lemma open_relation : exists P : Prop, P <-> 1 = 1. Proof. eexists. defeq_refl. Qed.
Lemma both_open : exists a b : nat, a = b. Proof. do 2 eexists. defeq_refl. Unshelve. exact 0. Qed.
Lemma open_hypothesis : exists n : nat, n = n -> 1 + 1 = 2. Proof. eexists. intro. defeq_refl. Unshelve. exact 0. Qed.
Lemma witness_beside_computation : exists n, counted 19 = (524288%N, n). Proof. eexists. defeq_refl. Qed.
Lemma witness_beside_unused : exists n, (tag (exp 40) 1, n) = (tag (exp 41) 1, 2). Proof. eexists. defeq_refl. Qed.
Lemma tried : 1 = 2 \/ 1 = 1. Proof. (left + right); defeq_refl. Qed.

Lemma passing_strategy : exp 40 = effort 40. Proof. with_strategy opaque [exp] defeq_refl. Qed.
Lemma later_strategy : effort 40 = exp 40. Proof. defeq_refl. Opaque effort. Qed.
Transparent effort.
Local Obligation Tactic := idtac.
Program Definition obligation : { half | exp 40 = half + half } := exp 39.
Next Obligation. defeq_refl. Qed.
Program Definition repaired_obligation (H : tag (exp 40) 3 < 5) : { n | tag (exp 41) n < 5 } := 3.
Next Obligation. intro H. defeq_repair (unfold tag in *; exact H). Qed.

Lemma slow_exact n (H : exp 39 + exp 39 <= n) : exp 40 <= n. Proof. Set Defeq Kernel Timeout 2. defeq_repair (exact H). Qed.
Unset Defeq Kernel Timeout.
Lemma in_a_type (w : word (tag (exp 40) 8)) (size : word (tag (exp 41) 8) -> nat) (pack : forall v, word (size v)) : exists n, inhabited (word n).
Proof. defeq_repair (unfold tag in *; exists (size w); constructor; exact (pack w)). Qed.
Lemma below_machine (P : nat -> Prop) (H : P (tag (exp 40) 0)) (f : P (tag (exp 41) 0) -> P 4) : P (2 + 2).
Proof. defeq_repair (vm_compute; unfold tag in *; exact (f H)). Qed.
Lemma goals_left (H : tag (exp 40) 3 = 3) : tag (exp 41) 3 = 3 /\ forall n, let m := S n in 0 < m.
Proof. defeq_repair (split; [unfold tag in *; exact H | intros n m]). apply Nat.lt_0_succ. Qed.
Lemma hypothesis_changed n : tag (exp 40) n = 3 -> tag (exp 41) n = 3.
Proof. defeq_repair (intro H; unfold tag in *). exact H. Qed.
Lemma below_recursion : forall n, n + 0 = n. Proof. fix again 1. intros [|n]; defeq_repair (simpl). reflexivity. f_equal. apply again. Qed.
Lemma goals_in_order : 1 = 1 /\ True. Proof. defeq_repair (split); [reflexivity | exact I]. Qed.
Lemma witness_left : exists n, n = 3. Proof. defeq_repair (eexists). reflexivity. Qed.
Lemma own_lemma n : n + 0 = n /\ True. Proof. defeq_repair (split; [abstract (induction n; simpl; congruence)|]). exact I. Qed.
Lemma nested : exp 40 = exp 39 + exp 39 /\ True. Proof. defeq_repair (split; [defeq_refl | exact I]). Qed.
Lemma recursion : forall n, n + 0 = n. Proof. defeq_repair (fix again 1; intros [|n]). reflexivity. simpl. f_equal. apply again. Qed.
Class Pointed (A : Type) := { point : A }.
Class Large (A : Type) := { largest : A }.
#[local] Instance pointed_nat : Pointed nat := { point := 0 }.
Definition large_of A {P : Pointed A} : Large A := {| largest := point |}.
Lemma class_goal : Large nat. Proof. defeq_repair (apply large_of, _). Qed.
