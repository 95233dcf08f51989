(* Reflection, strings, maps and arithmetic, as people write them for [reflexivity]. *)
Require Import List ZArith String Bool FMapPositive QArith.
Import ListNotations.
Open Scope nat_scope.
Inductive form := Var (i : nat) | Not (a : form) | Or (a b : form).
Fixpoint holds (v : nat -> bool) f := match f with Var i => v i | Not a => negb (holds v a) | Or a b => holds v a || holds v b end.
Fixpoint valid n v f := match n with O => holds v f
  | S k => valid k (fun i => if Nat.eqb i k then true else v i) f && valid k (fun i => if Nat.eqb i k then false else v i) f end.
Fixpoint any n := match n with O => Not (Var 0) | S k => Or (any k) (Var k) end.
Definition goal_yes_tautology_6 : Prop := valid 6 (fun _ => false) (any 6) = true.
Definition goal_yes_tautology_10 : Prop := valid 10 (fun _ => false) (any 10) = true.
Inductive expr := X (i : nat) | K (z : Z) | Add (a b : expr) | Mul (a b : expr).
Fixpoint denote (r : nat -> Z) e := match e with X i => r i | K z => z | Add a b => (denote r a + denote r b)%Z | Mul a b => (denote r a * denote r b)%Z end.
Fixpoint horner n := match n with O => K 1 | S k => Add (Mul (horner k) (X 0)) (K 1000003) end.
Fixpoint direct n x := match n with O => 1%Z | S k => (direct k x * x + 1000003)%Z end.
Definition goal_yes_denotation_100 : Prop := forall r, denote r (horner 100) = direct 100 (r 0).
Definition goal_yes_denotation_1000 : Prop := forall r, denote r (horner 1000) = direct 1000 (r 0).
Definition goal_no_denotation_10 : Prop := forall r, (denote r (horner 10), true) = (direct 10 (r 0), false).
Definition goal_no_denotation_100 : Prop := forall r, (denote r (horner 100), true) = (direct 100 (r 0), false).
Fixpoint again n (s : string) := match n with O => EmptyString | S k => (s ++ again k s)%string end.
Definition goal_yes_strings_30 : Prop := String.eqb (again 60 "abc") (again 30 "abcabc") = true.
Definition goal_yes_strings_300 : Prop := String.eqb (again 600 "abc") (again 300 "abcabc") = true.
Definition fill (n : positive) := snd (Pos.iter (fun '(k, m) => (Pos.succ k, PositiveMap.add k k m)) (1%positive, PositiveMap.empty positive) n).
Definition goal_yes_map_300 : Prop := PositiveMap.cardinal (fill 300) = 300.
Definition goal_yes_map_3000 : Prop := PositiveMap.cardinal (fill 3000) = 3000.
Fixpoint choose n k := match k, n with O, _ => 1%N | _, O => 0%N | S j, S m => (choose m j + choose m k)%N end.
Definition goal_yes_choose_12 : Prop := choose 12 6 = 924%N.
Definition goal_yes_choose_120 : Prop := choose 120 60 = 96614908840363322603893139521372656%N.
Fixpoint harmonic n := match n with O => 0%Q | S k => Qred (harmonic k + (1 # Pos.of_succ_nat k)) end.
Definition goal_yes_rationals_8 : Prop := Qle_bool 2 (harmonic 8) = true.
Definition goal_yes_rationals_40 : Prop := Qle_bool 2 (harmonic 40) = true.
Definition store := nat -> Z.
Definition put (s : store) k z : store := fun i => if Nat.eqb i k then z else s i.
Fixpoint run n (s : store) := match n with O => s | S k => let t := run k s in put t 0 (Z.add (t 0) (t 1)) end.
Fixpoint total n (a b : Z) := match n with O => a | S k => (total k a b + b)%Z end.
Definition goal_yes_interpreter_30 : Prop := forall s, run 30 s 0 = total 30 (s 0) (s 1).
Definition goal_yes_interpreter_300 : Prop := forall s, run 300 s 0 = total 300 (s 0) (s 1).
Definition parser := list nat -> option (list nat).
Definition token k : parser := fun l => match l with x :: r => if Nat.eqb x k then Some r else None | [] => None end.
Definition andthen (p q : parser) : parser := fun l => match p l with Some r => q r | None => None end.
Fixpoint chain n := match n with O => Some | S k => andthen (token 1) (chain k) end.
Definition goal_yes_combinators_100 : Prop := chain 100 = fold_right andthen Some (repeat (token 1) 100).
Definition goal_yes_combinators_1000 : Prop := chain 1000 = fold_right andthen Some (repeat (token 1) 1000).
Fixpoint slow n := match n with O => 1%Z | S k => (slow k * 3 + Z.of_nat k)%Z end.
Definition costly (z : Z) := Z.iter (2 ^ 50) Z.succ z.
Definition goal_yes_behind_a_trap_20 : Prop := (costly (slow 20), fst (0, costly 1)) = (costly (id (slow 20) + 0), fst (0, costly 2)).
Definition goal_yes_behind_a_trap_200 : Prop := (costly (slow 200), fst (0, costly 1)) = (costly (id (slow 200) + 0), fst (0, costly 2)).
Definition goal_yes_wrapped_argument_300 : Prop := costly 0 = Nat.iter 300 id (costly (0 + 0)).
Definition goal_yes_wrapped_argument_3000 : Prop := costly 0 = Nat.iter 3000 id (costly (0 + 0)).
Definition goal_yes_sorted_30 : Prop := nodup Nat.eq_dec (seq 0 30) = seq 0 30.
Definition goal_yes_sorted_300 : Prop := nodup Nat.eq_dec (seq 0 300) = seq 0 300.
