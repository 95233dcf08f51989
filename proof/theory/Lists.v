(** Facts about lists that the standard library of Coq 8.16 lacks. *)
From Coq Require Export List Arith Bool Lia.
Import ListNotations.

Ltac invert H := inversion H; subst; clear H.

Lemma app_inj_length {A} (a b c d : list A) : a ++ b = c ++ d -> length a = length c -> a = c /\ b = d.
Proof.
  revert c; induction a as [|x a IH]; intros [|y c] H L; try discriminate; auto.
  injection H as -> H. destruct (IH c H) as [-> ->]; auto.
Qed.

Section Forall2.
Context {A B : Type} (R : A -> B -> Prop).

Lemma Forall2_length xs ys : Forall2 R xs ys -> length xs = length ys.
Proof. induction 1; simpl; auto. Qed.

Lemma Forall2_nth xs ys i x : Forall2 R xs ys -> nth_error xs i = Some x -> exists y, nth_error ys i = Some y /\ R x y.
Proof. intros H; revert i; induction H; intros [|i] Hi; invert Hi; simpl; eauto. Qed.

Lemma Forall2_maps {C} (f : C -> A) (g : C -> B) zs : (forall z, R (f z) (g z)) -> Forall2 R (map f zs) (map g zs).
Proof. induction zs; simpl; auto. Qed.
End Forall2.

Lemma Forall2_same {A} (R : A -> A -> Prop) xs : (forall x, R x x) -> Forall2 R xs xs.
Proof. induction xs; auto. Qed.

Lemma Forall2_compose {A} (P Q R : A -> A -> Prop) xs ys zs :
  (forall x y z, P x y -> Q y z -> R x z) -> Forall2 P xs ys -> Forall2 Q ys zs -> Forall2 R xs zs.
Proof. intros T H; revert zs; induction H; intros zs Z; invert Z; eauto. Qed.

(** The first [n] elements and the rest, if there are that many. *)
Definition cut {A} (n : nat) (xs : list A) : option (list A * list A) :=
  if n <=? length xs then Some (firstn n xs, skipn n xs) else None.

Lemma cut_spec {A} n (xs : list A) :
  match cut n xs with Some (front, back) => xs = front ++ back /\ length front = n | None => length xs < n end.
Proof. unfold cut. destruct (Nat.leb_spec n (length xs)); auto using firstn_skipn, firstn_length_le. Qed.
