(* Long computations on lists and finite maps. *)
Require Import List NArith ZArith Bool FMapPositive.
Import ListNotations.

Fixpoint noise n (seed : N) := match n with O => [] | S k => seed :: noise k (N.land (seed * 77 + 74) 1048575)%N end.
Fixpoint insert (x : N) l := match l with [] => [x] | y :: r => if N.leb x y then x :: l else y :: insert x r end.
Definition isort := fold_right insert [].
Definition goal_yes_insertion_sort : Prop := isort (noise 1500 1) = isort (rev (noise 1500 1)).

Definition count (m : PositiveMap.t N) (key : N) :=
  let key := N.succ_pos key in
  PositiveMap.add key (match PositiveMap.find key m with Some n => N.succ n | None => 1%N end) m.
Definition histogram l := fold_left count l (PositiveMap.empty N).
Definition total m := PositiveMap.fold (fun _ => N.add) m 0%N.
Definition goal_yes_trie : Prop := total (histogram (noise (300 * 200) 1)) = 60000%N.

Inductive formula := Atom (n : nat) | Not (a : formula) | Or (a b : formula) | Xor (a b : formula).
Fixpoint holds v f := match f with
  | Atom n => nth n v false | Not a => negb (holds v a)
  | Or a b => holds v a || holds v b | Xor a b => xorb (holds v a) (holds v b)
  end.
Fixpoint valid n v f := match n with O => holds v f | S k => valid k (true :: v) f && valid k (false :: v) f end.
Definition parity l := fold_right (fun n => Xor (Atom n)) (Atom 0) l.
Definition goal_yes_tautology : Prop := valid 16 [] (Not (Xor (parity (seq 0 16)) (parity (rev (seq 0 16))))) = true.
