module
prelude
public import Init.Core

/-!
Some turns of a loop, with a variable for the rest of it.

A kernel that evaluates a call of a loop runs it to its end. It cannot run a variable, so here it stops.
-/

@[expose] public section

namespace Defeq.Loop

/-- `count` turns, after which `rest` stands for the loop with fuel `start`. -/
noncomputable def turns {τ : Sort u} (turn : Nat → τ → τ) (start : Nat) (rest : τ) (count : Nat) : τ :=
  count.rec rest fun i inner => turn (Nat.add start i) inner

theorem unroll {τ : Sort u} (loop : Nat → τ) (turn : Nat → τ → τ) (same : ∀ n, loop n.succ = turn n (loop n)) (start count : Nat) :
    loop (Nat.add start count) = turns turn start (loop start) count :=
  count.rec rfl fun i ih => (same (Nat.add start i)).trans (congrArg (turn (Nat.add start i)) ih)
