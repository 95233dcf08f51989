From Defeq Require Import Check.

Check @yes_is_right.
Print Assumptions yes_is_right.
Check @no_is_right.
Print Assumptions no_is_right.
Check @wider_yes_is_right.
Print Assumptions wider_yes_is_right.
