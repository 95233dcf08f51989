Require Import Program.
Fixpoint flips n b := match n with O => b | S n => if flips n true then flips n b else false end.
Definition tag (b : bool) (x : nat) := match S x with O => if b then 0 else 1 | _ => x end.
Notation costly n := (tag (flips n true)).

Lemma plain (P : nat -> Prop) : forall y, P (costly 40 y) -> True /\ P (costly 41 y).
Proof.
  intros y H. split.
  - abstract exact I.
  - unfold tag in *. exact H.
Defeq Qed.

Definition computed (P : nat -> Set) y (p : P (costly 40 y)) : P (costly 41 y) * bool.
Proof. assert True by abstract exact I. split. { unfold tag in *. exact p. } exact true. Defeq Defined.
Check eq_refl : (fun P y p => snd (computed P y p)) = fun _ _ _ => true.

Section Hypotheses.
  Variables (P : nat -> Prop) (unused : bool).
  Hypothesis H : P (costly 40 2).
  Lemma in_section : P (costly 41 2).
  Proof using H. generalize H. intro G. unfold tag in *. exact G. Time Defeq Qed.
End Hypotheses.
Check in_section : forall P : nat -> Prop, P (costly 40 2) -> P (costly 41 2).

Obligation Tactic := idtac.
Program Definition obligation (P : nat -> Prop) (H : P (costly 40 2)) : { n | P (costly 41 n) } := exist _ 2 _.
Next Obligation. intros. simpl proj1_sig. unfold tag in *. exact H. Defeq Qed.

Polymorphic Lemma anywhere (A : Type) (P : A -> nat -> Type) a (H : P a (costly 40 2)) : P a (costly 41 2).
Proof. unfold tag in *. exact H. Defeq Qed.

Lemma even_side n : n + 0 = n with odd_side n : 0 + n + 0 = n.
Proof. - destruct n; [reflexivity | exact (f_equal S (odd_side n))]. - destruct n; [reflexivity | exact (f_equal S (even_side n))]. Defeq Qed.

Lemma unfinished : True /\ True.
Proof. split. exact I. Defeq Repair. Fail Qed. exact I. Defeq Qed.
Fail Check eq_refl : unfinished = conj I I.
