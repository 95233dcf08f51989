(* What the kernel cannot do in one piece, and terms that are evaluated in one place only. *)
Require Import NArith.
Set Defeq Timeout 150.
Set Warnings "unused-pattern-matching-variable".

Definition shuffle (x : N) := ((x * x + 5) mod 8191)%N.
Fixpoint churn (x : N) (fuel : nat) := match fuel with O => x | S rest => churn (shuffle x) rest end.
Definition budget := 700 * 1000.

Lemma three_steps x : churn x 400000 = churn (shuffle (shuffle (shuffle x))) 399997. Proof. defeq_refl. Qed.
Lemma computed_fuel x : churn (shuffle x) (budget - 1) = churn x budget. Proof. defeq_refl. Qed.

Fixpoint probe (fuel index : nat) (x : N) :=
  match fuel with O => x | S rest => if Nat.even index then probe rest (S index) (shuffle x) else probe rest (index - 1) (x + x)%N end.
Lemma fuel_and_index x : probe 300 300 x = probe 299 301 (shuffle x). Proof. defeq_refl. Qed.
Definition wrap (n : N) := if (n =? 11)%N then 0%N else N.succ n.
Lemma called_once x : (N.iter 90 wrap x, wrap 11) = (N.iter 50 wrap (N.iter 40 wrap x), 0%N). Proof. defeq_refl. Qed.

Inductive tree := Leaf (n : nat) | Node (left right : tree).
Fixpoint skew (x depth : nat) :=
  match depth with O => Leaf x | S d => match d with O => Leaf 0 | S e => Node (skew x d) (skew x e) end end.
Lemma local_links x : exists t, skew x 50 = t.
Proof.
  pose (t := Leaf x); pose (u := Leaf 0).
  let rec chain n older newer :=
    match n with O => exists newer | S ?k => let next := fresh "t" in pose (next := Node newer older); chain k newer next end in
  chain 49 t u.
  defeq_refl.
Qed.

Fixpoint stack n t := match n with O => t | S k => stack k (Node t t) end.
Lemma passed_links x : exists t, stack 40 x = t.
Proof.
  let rec chain n last := match n with O => exists last | S ?k => let next := fresh "t" in pose (next := Node last last); chain k next end in
  chain 40 x.
  defeq_refl.
Qed.

Fixpoint full n := match n with O => Leaf 0 | S k => let half := full k in Node half half end.
Fixpoint grow n t := match n with O => t | S k => Node (grow k t) (grow k t) end.
Lemma two_builders : full 40 = grow 40 (Leaf 0). Proof. defeq_refl. Qed.
Lemma repaired_links (P : tree -> Prop) (H : P (full 40)) : P (grow 40 (Leaf 0)). Proof. defeq_repair (exact_no_check H). Qed.
