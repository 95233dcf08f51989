Fixpoint flips n b := match n with O => b | S n => if flips n true then flips n b else false end.
Fixpoint cells n := match n with O => 1 | S n => cells n + cells n end.
Definition tag (b : bool) (x : nat) := match S x with O => if b then 0 else 1 | _ => x end.

Lemma in_the_kernel (H : tag (flips 40 true) 3 = 3) : tag (flips 41 true) 3 = 3.
Proof. defeq_repair_script (unfold tag in *; exact H). Qed.

Lemma in_the_tactic room (H : cells 39 + cells 39 <= room) : cells 40 <= room.
Proof. defeq_repair_script (exact H). Qed.

Lemma in_an_argument (P : nat -> Prop) y (H : P (tag (flips 40 true) y)) (F : P (tag (flips 41 true) y) -> y = 0) : y = 0.
Proof. defeq_repair_script (unfold tag in *; exact (F H)). Qed.

Lemma under_a_binder (P : nat -> Prop) : forall y, P (tag (flips 40 true) y) -> True /\ P (tag (flips 41 true) y).
Proof. defeq_repair_script (intros y H; split; [exact I | unfold tag in *; exact H]). Qed.

Lemma with_a_goal_left (P : nat -> Prop) y (H : P (tag (flips 40 true) y)) (F : P (tag (flips 41 true) y) -> y = y -> y = 0) : y = 0.
Proof. defeq_repair_script (unfold tag in *; apply (F H)). reflexivity. Qed.

Ltac slow_on_a_known_goal := match goal with |- ?goal => is_evar goal | _ => let b := eval lazy in (flips 40 true) in idtac end.
Lemma in_the_tactic_alone y (H : y = 0) : y = 0.
Proof. defeq_repair_script (slow_on_a_known_goal; exact H). Qed.

Lemma inside_the_tactic (P : nat -> Prop) (H : P (cells 39 + cells 39)) (F : P (cells 40) -> False) : False.
Proof. defeq_repair_script (exact (F H)). Qed.

Lemma in_a_new_goal room (H : cells 39 + cells 39 <= room) : cells 40 <= room /\ room = room.
Proof. defeq_repair_script (split; [assumption | ]). reflexivity. Qed.

Lemma towards_a_hypothesis room (H : cells 39 + cells 39 <= room) : cells 40 <= room.
Proof. defeq_repair_script (change (cells 39 + cells 39 <= room)). exact H. Qed.

Lemma easy : True.
Proof. defeq_repair_script (exact I). Qed.
