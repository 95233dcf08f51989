(* Iterators and list functions around a term that is too costly to evaluate. *)
Require Import List ZArith NArith String Ascii Bool. Import ListNotations.
Fixpoint spin (n : nat) (x : N) := match n with O => N.succ x | S k => spin k (spin k x) end.
Definition big x := spin 60 x.
Definition goal_yes_fold_const : Prop := big 1 = fold_left (fun a _ => a) (seq 0 3000) (big 1).
Definition goal_yes_nth : Prop := big 1 = nth 2000 (repeat (big 1) 3000) 0%N.
Definition goal_yes_nth_arg : Prop := big 1 = nth 2000 (repeat (big (0 + 1)) 3000) 0%N.
Definition goal_yes_map_big : Prop := map big (map N.of_nat (seq 0 300)) = map (fun n => big (N.of_nat n)) (seq 0 300).
Definition goal_yes_rev_big : Prop := rev (map big (map N.of_nat (seq 0 200))) = map (fun n => big (N.of_nat n)) (rev (seq 0 200)).
Definition goal_yes_app_assoc : Prop := forall l : list nat, (seq 0 1000 ++ seq 1000 1000) ++ l = seq 0 2000 ++ l.
Definition goal_yes_swap : Prop := Nat.iter 2000 (fun p : N * N => (snd p, fst p)) (big 0, big 1) = (big 0, big 1).
Record st := { a : N; b : N; c : bool }.
Definition tick s := {| a := big (a s); b := b s; c := negb (c s) |}.
Definition goal_yes_ticks : Prop := forall s, Nat.iter 1000 tick s = Nat.iter 500 (fun s => tick (tick s)) s.
Definition goal_no_ticks : Prop := forall x y, Nat.iter 100 tick (Build_st x y true) = Nat.iter 100 tick (Build_st x y false).
Inductive tree := L | B (l r : tree).
Fixpoint full n := match n with O => L | S k => let t := full k in B t t end.
Fixpoint mirror t := match t with L => L | B l r => B (mirror r) (mirror l) end.
Definition goal_yes_mirror : Prop := mirror (full 17) = full 17.
Fixpoint poly (l : list Z) (x : Z) := match l with [] => 0%Z | c :: r => (c + x * poly r x)%Z end.
Definition goal_yes_horner : Prop := forall x, poly (map Z.of_nat (seq 0 60)) x = fold_right (fun c r => c + x * r)%Z 0%Z (map Z.of_nat (seq 0 60)).
Definition goal_no_horner : Prop := forall x, poly (map Z.of_nat (seq 0 6)) x = fold_right (fun c r => c + x * r)%Z 1%Z (map Z.of_nat (seq 0 6)).
Definition goal_yes_mod_open : Prop := forall x, (x mod 2 ^ 64 = x mod 18446744073709551616)%Z.
Definition goal_yes_land_open : Prop := forall x, Z.land x (Z.ones 256) = Z.land x (2 ^ 256 - 1).
Definition goal_yes_eqb_str : Prop := forall s, String.eqb (append "a fairly long prefix of a string, " s) "a fairly long prefix of a string; x" = false.
