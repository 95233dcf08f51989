(* Theorems that need each way of finishing a proof, one a line. *)
Require Import List ZArith NArith Bool.
Require Vector.
Import ListNotations.
Fixpoint fib (n : nat) : Z := match n with O => 0 | S m => match m with O => 1 | S k => fib m + fib k end end%Z.
Definition tag (_ : Z) (x : nat) := x.
Definition inner x := tag (fib 45) x.
Definition middle x := S (inner x).
Definition outer x := middle (S x).
Definition other x := tag (fib 46) (S (S x)).
Record sized := Sized { size : nat; positive_size : Nat.ltb 0 size = true }.
Fixpoint spin (n : nat) (z : Z) := match n with O => z | S k => spin k (spin k (z + 1))%Z end.
Definition spin_sized (n : nat) (_ : 0 < n) z := spin n z.
Fixpoint count_from (k : nat) (z : Z) : list Z := match k with O => [] | S k => z :: count_from k (spin 50 z) end.
Definition non_empty {A} (l : list A) := match l with [] => false | _ => true end.
Set Primitive Projections.
Record point := Point { px : Z; py : nat }.
Unset Primitive Projections.
Definition place n := Point (fib n) 7.
Inductive same {A} (a : A) : A -> Type := here : same a a.
Polymorphic Definition keep@{u} {A : Type@{u}} (_ : Z) (a : A) := a.
Fixpoint sum (n : nat) (acc : Z) := match n with O => acc | S k => sum k (acc + Z.of_nat (k mod 7))%Z end.
Definition statement := forall x, tag (fib 40) x = tag (fib 41) x.

Lemma deep_behind x : outer x = other x. Proof. defeq_refl. Qed.
Lemma dependent_hypothesis (H : 0 < 60) z : spin_sized 60 H z = spin 59 (spin 59 (z + 1)). Proof. defeq_refl. Qed.
Lemma partly_forced : non_empty (count_from 100 0) = non_empty (count_from 101 (fib 50)). Proof. defeq_refl. Qed.
Lemma projection : py (place 50) = py (place 51). Proof. defeq_refl. Qed.
Lemma local_definition : let big := fib 50 in let t := tag big in t 3 = tag (fib 51) 3. Proof. intros. defeq_refl. Qed.
Lemma under_forall : statement. Proof. defeq_refl. Qed.
Lemma own_equality : same (tag (fib 50) 1) (tag (fib 51) 1). Proof. defeq_refl. Qed.
Lemma polymorphic : keep (fib 50) nat = keep (fib 51) nat. Proof. defeq_refl. Qed.
Lemma functions : (fun x => tag (fib (x + 50)) x) = (fun x => tag (fib (x + 51)) x). Proof. defeq_refl. Qed.
Lemma computation : fib 27 = 196418%Z. Proof. defeq_refl. Qed.
Lemma computation_beside_unused : (tag (fib 50) 0, fib 20) = (tag (fib 51) 0, 6765%Z). Proof. defeq_refl. Qed.
Lemma used_and_unused : tag (fib 50) (Z.to_nat (fib 5)) = tag (fib 51) 5. Proof. defeq_refl. Qed.
Lemma stuck_match (b : bool) : (if b then tag (fib 50) 0 else 1) = (if b then tag (fib 51) 0 else 1). Proof. defeq_refl. Qed.
Lemma vector_length (v : Vector.t nat 50) : (tag (fib 50) 0, Vector.hd v) = (tag (fib 51) 0, Vector.hd v). Proof. defeq_refl. Qed.
Lemma binary_numeral : N.iter 1000000 (spin 5) 0%Z = id (N.iter 1000000 (fun z => spin 5 z) 0%Z). Proof. defeq_refl. Qed.
Lemma five_steps z : spin 60 z = spin 59 (spin 58 (spin 58 (z + 1 + 1))). Proof. defeq_refl. Qed.
Lemma equivalence x : tag (fib 50) x < 5 <-> tag (fib 51) x < 5. Proof. defeq_refl. Qed.
Lemma existential : exists n, n = 3. Proof. eexists. defeq_refl. Qed.
Lemma repair_argument (P : nat -> Prop) (f : forall n, P n -> True) (H : P (tag (fib 50) 0)) : True. Proof. defeq_repair (apply (f (tag (fib 51) 0)); unfold tag in *; exact H). Qed.
Lemma repair_branches (b : bool) (H : tag (fib 50) 3 = 3) : (if b then tag (fib 51) 3 else tag (fib 52) 3) = 3. Proof. defeq_repair (unfold tag in *; destruct b; exact H). Qed.
Lemma repair_induction n (H : tag (fib 50) 3 = 3) : n + 0 = n /\ tag (fib 51) 3 = 3. Proof. defeq_repair (split; [induction n; simpl; congruence | unfold tag in *; assumption]). Qed.
Lemma repair_nothing n : n + 0 = n. Proof. defeq_repair (induction n; simpl; congruence). Qed.
Lemma repair_simpl : spin 40 0 = spin 39 (spin 39 1). Proof. defeq_repair (exact_no_check (eq_refl (spin 40 0))). Qed.
Section Assumed.
  Variable f : Z -> Z.
  Let big := fib 50.
  Lemma in_a_section : (f big, tag big 0) = (f (fib 50), tag (fib 51) 0). Proof. defeq_refl. Qed.
End Assumed.
