(* Every operation on machine integers, at the edges of its range, against what the kernel computes. *)
Require Import List PrimInt63.
Import ListNotations.
Open Scope uint63_scope.

Definition edges := [0; 1; 2; 7; 62; 63; 64; 4611686018427387903; 4611686018427387904; 9223372036854775806; 9223372036854775807].
Definition on1 {A} (f : int -> A) := map f edges.
Definition on2 {A} (f : int -> int -> A) := on1 (fun x => on1 (f x)).
Definition on3 {A} (f : int -> int -> int -> A) := on1 (fun x => on2 (f x)).
Notation computed t := (t = ltac:(let value := eval lazy in t in exact value)) (only parsing).

Definition goal_yes_arithmetic : Prop := computed (map on2 [add; sub; mul; div; PrimInt63.mod; divs; mods]).
Definition goal_yes_bits : Prop := computed (map on2 [lsl; lsr; asr; land; lor; lxor], map on1 [head0; tail0]).
Definition goal_yes_tests : Prop := computed (map on2 [eqb; ltb; leb; ltsb; lesb], map on2 [compare; compares]).
Definition goal_yes_carries : Prop := computed (map on2 [addc; subc; addcarryc; subcarryc]).
Definition goal_yes_pairs : Prop := computed (map on2 [mulc; diveucl]).
Definition goal_yes_double_words : Prop := computed (on3 diveucl_21, on3 addmuldiv).
