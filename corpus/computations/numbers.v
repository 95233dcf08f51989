(* Long computations on unary and binary numbers. *)
Require Import List NArith ZArith Bool.
Import ListNotations.

Fixpoint fib n := match n with S (S k as m) => fib m + fib k | _ => n end.
Fixpoint fib_loop n a b := match n with O => a | S k => fib_loop k b (a + b) end.
Definition goal_yes_unary_fibonacci : Prop := Nat.eqb (fib 30) (fib_loop 30 0 1) = true.

Fixpoint ack m := match m with
  | O => S
  | S k => fix inner n := match n with O => ack k 1 | S j => ack k (inner j) end
  end.
Definition goal_yes_unary_ackermann : Prop := ack 3 10 = 8 * 1024 - 3.

Fixpoint safe q d l := match l with
  | [] => true
  | c :: r => negb (Nat.eqb q c || Nat.eqb q (c + d) || Nat.eqb (q + d) c) && safe q (S d) r
  end.
Fixpoint queens size rows : list (list nat) := match rows with
  | O => [[]]
  | S k => flat_map (fun l => map (fun q => q :: l) (filter (fun q => safe q 1 l) (seq 0 size))) (queens size k)
  end.
Definition goal_yes_unary_queens : Prop := length (queens 10 10) = 724.

Fixpoint power_mod (b : Z) (e : positive) (m : Z) : Z := match e with
  | xH => b mod m
  | xO e => let r := power_mod b e m in (r * r) mod m
  | xI e => let r := power_mod b e m in (r * r * b) mod m
  end%Z.
Definition goal_yes_binary_fermat : Prop := power_mod 3 (2 ^ 255 - 20) (2 ^ 255 - 19) = 1%Z.

Definition draw (seed : N) := ((seed * 1103515245 + 12345) mod 2147483648)%N.
Definition drawn := Eval vm_compute in N.iter 6000 draw 1%N.
Definition goal_yes_binary_generator : Prop := N.iter 6000 draw 1%N = drawn.
