def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0
def tag (_cost x : Nat) := x
def next (x : Nat) := (x * x + 3) % 2147483647
def orbit : Nat → Nat → Nat | 0, x => x | n + 1, x => orbit n (next x)
@[irreducible] def stir (n : Nat) := sumTo n

theorem in_the_kernel (y : Nat) (h : tag (sumTo 1000000) y < 5) : tag (sumTo 1000001) y < 5 := by
  defeq_repair? (dsimp only [tag] at *; exact h)

theorem in_the_tactic (l : Nat) (h : orbit 5000000 1 < l) : True ∧ orbit 4999998 (next (next 1)) < l := by
  refine ⟨trivial, ?_⟩
  defeq_repair? (exact h)

theorem in_a_branch (y : Nat) : tag (sumTo 1000000) y < 5 → True ∧ tag (sumTo 1000001) y < 5 := by
  defeq_repair? (
    intro h
    constructor
    · trivial
    · dsimp only [tag] at *
      exact h)

theorem in_an_argument (y : Nat) (h : tag (stir 1000000) y < 5) (f : tag (stir 1000001) y < 5 → y = 0) : y = 0 := by
  defeq_repair? (exact f h)

theorem of_data (i : Fin (tag (stir 1000000) 8)) (odd : i.val % 2 = 1) : ∃ j : Fin (tag (stir 1000001) 8), j.val % 2 = 1 := by
  defeq_repair? (exact ⟨i, odd⟩)

theorem with_a_goal_left (y : Nat) (h : tag (stir 1000000) y < 5) : tag (stir 1000001) y < 5 ∧ y = y := by
  defeq_repair? (refine ⟨h, ?_⟩)
  rfl

theorem inside_the_tactic (l : Nat) (h : orbit 5000000 1 < l) (f : orbit 4999999 (next 1) < l → l = 0) : l = 0 := by
  defeq_repair? (exact f h)

theorem in_a_new_goal (l : Nat) (h : orbit 5000000 1 < l) : orbit 4999999 (next 1) < l ∧ l = l := by
  defeq_repair? (constructor; assumption)
  rfl

theorem easy : True := by
  defeq_repair? (trivial)
