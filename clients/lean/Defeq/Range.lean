module
prelude
public import Init.Data.Nat.Lemmas

/-!
Deciding a statement about every or some number below a bound, in halves.

The library's instance nests one level for each number, and wraps the predicate once more at each. This one is shallow.
It is written with recursors, which cost the kernel least, and its proofs use no axiom.
-/

@[expose] public section

namespace Defeq.Range

noncomputable def width (depth : Nat) : Nat := depth.rec 1 fun _ half => Nat.add half half

/-- Tests those of the `width depth` numbers from `start` that are below `n`. -/
noncomputable def allFrom (n : Nat) (test : ∀ k, k < n → Bool) (depth : Nat) : Nat → Bool :=
  depth.rec
    (fun k => (Nat.ble n k).rec (motive := fun b => Nat.ble n k = b → Bool)
      (fun h => test k (Nat.lt_of_not_le fun le => Bool.noConfusion (h.symm.trans (Nat.ble_eq_true_of_le le)))) (fun _ => true) rfl)
    fun d half start => (Nat.ble n start).rec ((half start).rec false (half (Nat.add start (width d)))) true

variable {n : Nat} {test : ∀ k, k < n → Bool}

theorem allFrom_zero (k : Nat) : allFrom n test 0 k = true ↔ ∀ h, test k h = true := by
  have cases (b : Bool) (e : Nat.ble n k = b) (below : Nat.ble n k = false → k < n) :
      b.rec (motive := fun b => Nat.ble n k = b → Bool) (fun h => test k (below h)) (fun _ => true) e = true ↔ ∀ h, test k h = true := by
    cases b
    · exact ⟨fun holds _ => holds, fun all => all _⟩
    · exact ⟨fun _ h => absurd (Nat.le_of_ble_eq_true e) (Nat.not_le_of_gt h), fun _ => rfl⟩
  exact cases _ rfl fun h => Nat.lt_of_not_le fun le => Bool.noConfusion (h.symm.trans (Nat.ble_eq_true_of_le le))

theorem allFrom_succ (d start : Nat) : allFrom n test (d + 1) start =
    (Nat.ble n start).rec ((allFrom n test d start).rec false (allFrom n test d (start + width d))) true := rfl

theorem complete (all : ∀ k h, test k h = true) (depth : Nat) : ∀ start, allFrom n test depth start = true := by
  induction depth with
  | zero => exact fun k => (allFrom_zero k).2 (all k)
  | succ d ih => intro start; rw [allFrom_succ, ih, ih]; cases Nat.ble n start <;> rfl

theorem sound (k : Nat) (h : k < n) (depth : Nat) :
    ∀ start, allFrom n test depth start = true → start ≤ k → k < start + width depth → test k h = true := by
  induction depth with
  | zero => intro start holds low high; cases Nat.le_antisymm low (Nat.le_of_lt_succ high); exact (allFrom_zero _).1 holds h
  | succ d ih =>
    intro start holds low high
    rw [allFrom_succ] at holds
    cases beyond : Nat.ble n start
    case true => exact absurd (Nat.le_trans (Nat.le_of_ble_eq_true beyond) low) (Nat.not_le_of_gt h)
    cases first : allFrom n test d start <;> rw [beyond, first] at holds
    · cases holds
    · cases Nat.lt_or_ge k (start + width d) with
      | inl inFirst => exact ih start first low inFirst
      | inr inSecond => exact ih _ holds inSecond (Nat.add_assoc .. ▸ high)

/-- It has the type of `Nat.decidableBallLT`. -/
noncomputable def byHalves (n : Nat) (P : ∀ k, k < n → Prop) [∀ k h, Decidable (P k h)] : Decidable (∀ k h, P k h) :=
  if fits : n ≤ width 32 then
    decidable_of_decidable_of_iff (p := allFrom n (fun k h => decide (P k h)) 32 0 = true)
      ⟨fun holds k h => of_decide_eq_true (sound (test := fun k h => decide (P k h)) k h 32 0 holds (Nat.zero_le k)
          ((Nat.zero_add _).symm ▸ Nat.lt_of_lt_of_le h fits)),
        fun all => complete (fun k h => decide_eq_true (all k h)) 32 0⟩
  else Nat.decidableBallLT n P

/-- It has the type of `Nat.decidableExistsLT`, which stands only in a proof here, and so is never run. -/
noncomputable def someByHalves {P : Nat → Prop} [DecidablePred P] (n : Nat) : Decidable (∃ k, k < n ∧ P k) :=
  have := byHalves n fun k _ => ¬P k
  decidable_of_decidable_of_iff (p := ¬∀ k, k < n → ¬P k)
    ⟨fun notNone => Decidable.byContradiction fun none => notNone fun k h holds => none ⟨k, h, holds⟩,
      fun ⟨k, h, holds⟩ none => none k h holds⟩
