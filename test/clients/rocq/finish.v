(* Theorems on which reflexivity or Qed hangs, one a line. *)
Require Import List ZArith.
Import ListNotations.

Inductive instr := Inc | Dbl | Swap | Jnz (t : nat).
Record st := St { pc : nat; ra : Z; rb : Z }.
Definition step (p : list instr) (s : st) : st :=
  match nth_error p (pc s) with
  | None => St 0 (ra s) (rb s)
  | Some Inc => St (S (pc s)) (ra s + 1) (rb s)
  | Some Dbl => St (S (pc s)) ((2 * ra s) mod 1000003) (rb s)
  | Some Swap => St (S (pc s)) (rb s) (ra s)
  | Some (Jnz t) => if Z.eqb (ra s) 0 then St (S (pc s)) (ra s) (rb s) else St t (ra s) (rb s)
  end.
Fixpoint run (p : list instr) (n : nat) (s : st) := match n with O => s | S n => run p n (step p s) end.
Definition prog := [Inc; Dbl; Swap; Inc; Jnz 0].

Fixpoint exp n := match n with O => 1 | S n => exp n + exp n end.
Fixpoint fib (n : nat) : Z := match n with O => 0 | S m => match m with O => 1 | S k => fib m + fib k end end%Z.
Definition tag (_ : Z) (x : nat) := x.
Definition pick (x _ : Z) := x.
Record cfg := Cfg { checksum : Z; verbose : bool }.
Definition mkCfg n v := Cfg (fib n) v.
Definition level c := if verbose c then 2 else 0.
Definition cfgA := mkCfg 40 true.
Definition cfgB := mkCfg 41 true.
Definition square x := (x * x mod (2 ^ 255 - 19))%Z.
Fixpoint squares n x := match n with O => x | S n => squares n (square x) end.

Lemma one_step a b : run prog 1000 (St 0 a b) = run prog 999 (St 1 (a + 1) b). Proof. defeq_refl. Qed.
Lemma unroll_once : exp 40 = exp 39 + exp 39. Proof. defeq_refl. Qed.
Lemma unread_field : level (mkCfg 40 true) = level (mkCfg 41 true). Proof. defeq_refl. Qed.
Lemma behind_definitions : level cfgA = level cfgB. Proof. defeq_refl. Qed.
Lemma one_square : squares 250 9 = squares 249 81. Proof. defeq_refl. Qed.
Lemma abstract_constant x : squares 20 x = squares 10 (squares 10 x). Proof. defeq_refl. Qed.
Lemma nested_pick : pick (pick 1 (fib 40)) (fib 41) = pick 1 (fib 40). Proof. defeq_refl. Qed.
Lemma under_binder l : fold_left (fun r k => tag (fib 40) k + r) l 0 = fold_left (fun r k => tag (fib 41) k + r) l 0. Proof. defeq_refl. Qed.
Lemma stuck_fix n : (fix go n := match n with O => tag (fib 40) 0 | S m => go m end) n = (fix go n := match n with O => tag (fib 41) 0 | S m => go m end) n. Proof. defeq_refl. Qed.
Lemma slow_qed (H : tag (fib 40) 3 = 3) : tag (fib 41) 3 = 3. Proof. defeq_repair (unfold tag in *; exact H). Qed.
