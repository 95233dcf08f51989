(* Long loops on 63-bit words. *)
Require Import Uint63 NArith.
Open Scope uint63_scope.

Definition shuffle x := let x := x lxor (x << 13) in let x := x lxor (x >> 7) in x lxor (x << 17).
Definition shuffled := Eval vm_compute in N.iter 8000000 shuffle 88172645463325252.
Definition goal_yes_xorshift : Prop := N.iter 8000000 shuffle 88172645463325252 = shuffled.

Definition advance (state : int * int) := let (a, b) := state in (b, (a + b) mod 1000000007).
Definition advanced := Eval vm_compute in fst (N.iter 6000000 advance (0, 1)).
Definition goal_yes_pairs : Prop := fst (N.iter 6000000 advance (0, 1)) = advanced.
