(* Long computations that are kept out of all tuning. *)
Require Import List NArith ZArith Bool Uint63 Orders Mergesort FMapAVL OrderedTypeEx.
Import ListNotations.

Definition divides d n := Nat.eqb (n mod d) 0.
Definition is_prime n := negb (existsb (fun d => divides d n) (seq 2 (n - 2))).
Definition goal_yes_unary_primes : Prop := length (filter is_prime (seq 2 798)) = 139.

Fixpoint harmonic n (k p q : Z) := match n with
  | O => (p, q)
  | S n => let p := (p * k + q)%Z in let q := (q * k)%Z in let g := Z.gcd p q in harmonic n (k + 1) (p / g) (q / g)
  end.
Definition denominator := Eval vm_compute in snd (harmonic 260 1 0 1).
Definition goal_yes_binary_fractions : Prop := snd (harmonic 260 1 0 1) = denominator.

Fixpoint noise n (seed : Z) := match n with O => [] | S k => seed :: noise k (Z.land (seed * 141 + 3) 4194303) end.
Module Order <: TotalLeBool.
  Definition t := Z.
  Definition leb := Z.leb.
  Theorem leb_total : forall a b, leb a b = true \/ leb b a = true.
  Proof. intros a b. unfold leb. rewrite !Z.leb_le. apply Z.le_ge_cases. Qed.
End Order.
Module Sorting := Sort Order.
Fixpoint ascending l := match l with a :: (b :: _) as r => Z.leb a b && ascending r | _ => true end.
Definition goal_yes_merge_sort : Prop := ascending (Sorting.sort (noise (200 * 200) 1)) = true.

Module Tree := FMapAVL.Make Z_as_OT.
Definition index l := fold_left (fun m k => Tree.add k k m) l (Tree.empty Z).
Definition finds_all l := let m := index l in forallb (fun k => Tree.mem k m) l.
Definition goal_yes_balanced_tree : Prop := finds_all (noise (100 * 100) 1) = true.

Open Scope uint63_scope.
Fixpoint orbit fuel n length := match fuel with
  | O => length
  | S fuel => if n =? 1 then length else orbit fuel (if n land 1 =? 0 then n >> 1 else 3 * n + 1) (length + 1)
  end.
Definition longest n :=
  snd (N.iter n (fun '(k, best) => let l := orbit 1000 k 0 in (k + 1, if best <? l then l else best)) (1, 0)).
Definition goal_yes_word_orbits : Prop := longest 60000 = 339.
