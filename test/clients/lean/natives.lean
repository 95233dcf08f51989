module
/-! A module sees no body for some operations on numerals, but the kernel computes them. -/

def six (_ : Nat) := 6

def goal_yes_gcd : Prop := (List.range 20).all (fun n => Nat.gcd n (n + 1) == 1) = true
def goal_no_gcd : Prop := Nat.gcd 12 18 = 3
def goal_yes_and : Prop := (2 ^ 100 &&& 2 ^ 100) = 2 ^ 100
def goal_yes_or : Prop := (5 ||| 2) = 7
def goal_yes_xor : Prop := (5 ^^^ 1) = 4
def goal_no_xor : Prop := (5 ^^^ 1) = 5
def goal_yes_closed_part : Prop := ∀ x : Nat, (x, Nat.gcd 6 4) = (x, 2)
def goal_no_stuck : Prop := ∀ x, Nat.gcd x 0 = x
def goal_yes_bodies_beside_variable : Prop := ∀ x,
  [six x / 4, six x % 4, six x ^ 2, six x <<< 1, six x >>> 1, (six x).log2] = [1, 2, 36, 12, 3, 2]
