(* Without universe checking, the kernel takes all sorts and all instances for one. *)
Polymorphic Axiom token@{u} : nat.
Universes lo hi.
Constraint lo < hi.
Unset Universe Checking.
Definition Small := Type.
Definition goal_yes_any_two_levels : Prop := @eq Type Small Type.
Definition goal_yes_prop_and_set : Prop := @eq Type Prop Set.
Definition goal_yes_any_two_instances : Prop := token@{lo} = token@{hi}.
Definition goal_no_sort_and_type : Prop := @eq Type Small nat.
