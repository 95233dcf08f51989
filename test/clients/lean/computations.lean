/-! Theorems whose proofs are computations: every native, strings, and some that are long enough for a race. -/
set_option maxRecDepth 100000
theorem bits : (Nat.gcd (2 ^ 90) (6 ^ 40), 2 ^ 70 &&& 2 ^ 70, 2 ^ 70 ||| 1, 5 ^^^ 3, 1 <<< 80 >>> 78) =
    (2 ^ 40, 2 ^ 70, 2 ^ 70 + 1, 6, 4) := by decide +kernel
theorem letters : "aλ" = String.ofList ['a', 'λ'] := rfl
theorem joined : "ab" ++ "c" = "abc" := by decide +kernel
theorem commutes : ∀ a b : Fin 20, a * b = b * a := by decide +kernel
def total.{u} {α : Type u} (f : α → Nat) (xs : List α) := xs.foldl (· + f ·) 0
/-- The race cannot decide the pair, whose proofs differ, and is then given the sum alone. -/
theorem beside_proofs (p : Prop) (f : p → Nat) (a b : p) : (f a, total id (List.range 900)) = (f b, 404550) := by
  with_unfolding_all exact (rfl : (f b, 404550) = _)
