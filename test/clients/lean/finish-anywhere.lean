/-! The tactics in the places where the plain ones are used. -/
def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0
def tag (_cost x : Nat) := x
@[irreducible] def spin : Nat → Nat → Nat | 0, z => z | n + 1, z => spin n (3 * z % 1009)
def turn : Nat → Nat → Nat | 0, z => z | n + 1, z => turn n (3 * z % 1009)
def squares : Nat → Nat → Nat | 0, x => x | n + 1, x => squares n (x ^ 4)
def Near (a b : Nat) := a ≤ b + 1 ∧ b ≤ a + 1
@[refl] theorem near_refl (a : Nat) : Near a a := ⟨Nat.le_succ a, Nat.le_succ a⟩
def parity : Setoid Nat := ⟨fun a b => a % 2 = b % 2, fun _ => rfl, Eq.symm, Eq.trans⟩
instance : DecidableEq (Quotient parity) := @Quotient.decidableEq _ parity fun a b => inferInstanceAs (Decidable (a % 2 = b % 2))
structure Sealed where (n : Nat)
inductive Marked : Sealed → Prop | mark (s) : Marked s
macro_rules | `(tactic| rfl) => `(tactic| exact Marked.mark _)

attribute [refl] Nat.le_refl
theorem order (n : Nat) : n + 1 ≤ n.succ := by defeq_rfl
theorem declared (n : Nat) : Near (n + 0) n := by defeq_rfl
theorem declared_slow : ∀ x, Near (tag (sumTo 1000000) x) (tag (sumTo 1000001) x) := by defeq_rfl
theorem extended : Marked ⟨1⟩ := by defeq_rfl
theorem decided_equation : Quotient.mk parity 1 = Quotient.mk parity 3 := by defeq_rfl
theorem decided_local : let k := 3; (k < 5 ↔ k < 6) := by intro k; defeq_rfl
theorem open_relation : ∃ n, Near n 3 := by apply Exists.intro; defeq_rfl
theorem both_open : ∃ a b : Nat, a = b := by refine ⟨?a, ?b, ?same⟩; (case same => defeq_rfl); exact 0
set_option defeq.kernelMemory 20 in
theorem huge_numerals : squares 20 4 = squares 19 256 := by defeq_rfl

theorem slow_exact (h : turn 3000000 1 < 1009) : turn 2999999 3 < 1009 := by defeq_repair (exact h)
theorem slow_data (i : Fin (tag (spin 9000000 1) 8)) (h : i.val = 1) : ∃ j : Fin (tag (spin 9000000 2) 8), j.val = 1 := by
  defeq_repair (exact ⟨i, h⟩)
theorem goals_left (h : tag (sumTo 1000000) 3 < 5) : tag (sumTo 1000001) 3 < 5 ∧ ∀ n : Nat, let m := n + 1; 0 < m := by
  defeq_repair (refine ⟨by dsimp only [tag] at *; exact h, ?_⟩; intro n m)
  exact Nat.succ_pos n
theorem hypothesis_changed (P : Nat → Prop) (h : P (tag (sumTo 1000000) 3)) : P (tag (sumTo 1000001) 3) := by
  defeq_repair (dsimp only [tag] at *)
  exact h
theorem goals_in_order : 1 = 1 ∧ True := by defeq_repair (constructor); rfl; trivial
theorem witness_left : ∃ n, n = 3 := by defeq_repair (apply Exists.intro); rfl

example : ∀ y : Nat, y = y ∧ True := by
  defeq_repair (intro y; constructor)
  · rfl
  · trivial
