(* Primitive arrays. The tests put each goal to both the service and the kernel. *)
Require Import PrimInt63 PArray.
Open Scope uint63_scope.
Universes lo hi.
Constraint lo < hi.

Definition board := set@{lo} (make@{lo} 3 false) 1 true.
Definition goal_yes_get : Prop := get board 1 = true.
Definition goal_no_get : Prop := get board 2 = true.
Definition goal_yes_outside : Prop := (get board 3, default board, length board) = (false, false, 3).
Definition goal_yes_literal : Prop := board = [| false; true; false | false |]@{lo}.
Definition goal_no_other_default : Prop := board = [| false; true; false | true |]@{lo}.
Definition goal_no_other_length : Prop := board = [| false; true | false |]@{lo}.
Definition goal_yes_set_outside : Prop := set@{lo} board 7 true = copy@{lo} board.
Definition goal_yes_persistent : Prop := (get (set board 0 true) 0, get board 0) = (true, false).
Definition goal_yes_open_elements : Prop := forall x y : nat, get [| x; y | x |] 1 = y.
Definition goal_no_stuck_copy : Prop := forall a : array nat, copy a = a.
Definition goal_yes_type_at_any_level : Prop := @eq Type (array@{lo} nat) (array@{hi} nat).
Definition goal_yes_stuck_at_any_level : Prop := forall a : array@{lo} nat, get@{lo} a 0 = get@{hi} a 0.
