(* Every operation on floats, at the edges of its range, against what the kernel computes. *)
Require Import List PrimInt63 PrimFloat.
Import ListNotations.
Open Scope float_scope.

Definition edges := [0; -0; 1; -1.5; 0x1.999999999999ap-4; 0.75; 3; 0x1p-1074; -0x1p-1030; 0x1p-1022;
  0x1.fffffffffffffp+1023; infinity; neg_infinity; nan].
Definition words := [0; 1; 1000; 1077; 2100; 2101; 2102; 4200; 9007199254740993; 9223372036854775807]%uint63.
Definition on1 {A} (f : float -> A) := map f edges.
Definition on2 {A} (f : float -> float -> A) := on1 (fun x => on1 (f x)).
Notation computes t := (t = ltac:(let v := eval lazy in t in exact v)) (only parsing).

Definition goal_yes_unary : Prop := computes (map on1 [opp; abs; sqrt; next_up; next_down]).
Definition goal_yes_binary : Prop := computes (map on2 [add; sub; mul; div]).
Definition goal_yes_tests : Prop := computes (map on2 [eqb; ltb; leb; Leibniz.eqb]).
Definition goal_yes_compare : Prop := computes (on2 compare).
Definition goal_yes_classify : Prop := computes (on1 classify).
Definition goal_yes_parts : Prop := computes (on1 frshiftexp, on1 normfr_mantissa).
Definition goal_yes_from_words : Prop := computes (map of_uint63 words, on1 (fun x => map (ldshiftexp x) words)).
Definition goal_no_zeros : Prop := 0 = -0.
Definition goal_yes_nans : Prop := 0 / 0 = - (infinity - infinity).
Definition goal_no_neighbours : Prop := next_up 1 = 1.
Definition goal_no_stuck : Prop := forall x, x + 0 = x.

Record gauge := { digits : nat; scale : float -> float }.
Definition metric := {| digits := 3; scale := fun x => x * 1000 |}.
Definition goal_yes_other_field : Prop := digits metric = 3%nat.
Definition goal_no_other_field : Prop := digits metric = 4%nat.
