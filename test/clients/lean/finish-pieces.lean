/-! What the kernel cannot do in one piece, and terms that are evaluated in one place only. -/
set_option defeq.kernelSteps 200000
set_option defeq.deadlineMs 150000

def mix : Nat → Nat → Nat → Nat × Nat
  | 0, a, b => (a, b)
  | n + 1, a, b => mix n ((a * 31 + b + n) % 1009) (if a < b then b - a else b + 3)
def mixed := mix 8000 1 2
structure Meter where
  reading : UInt32
  odd : Bool
def advance (rate : UInt32) (m : Meter) : Nat → Meter
  | 0 => m
  | n + 1 => advance rate { reading := m.reading * rate + 1, odd := !m.odd } n
def seek (goal : Nat) : Nat → Nat → Option Nat
  | 0, _ => none
  | n + 1, x => if x = goal then some n else seek goal n (x * 3 % 100003)
def total : Nat → Nat
  | 0 => 5
  | n + 1 => (total n * 7 + n) % 65521

theorem two_accumulators : mixed.1 + mixed.2 = 439 := by defeq_rfl
theorem words : (advance 5 ⟨1, false⟩ 4001).reading = 175588710 := by defeq_rfl
theorem early_end : seek 99697 1000000000 1 = some 999993999 := by defeq_rfl
theorem deep : total 10000 < 65521 := by defeq_rfl

def fetch (offset base : UInt32) : Option UInt32 := if base + offset ≤ 0xf0000000 then some (base + offset) else none
def load (offset base : UInt32) : Option UInt32 :=
  if offset &&& 3 = 0 then (match fetch offset base with | some a => some (a + 1) | none => none) else none
def within (offset base : UInt32) := fetch offset base
def loadAligned (offset base : UInt32) : Option UInt32 := (within offset base).bind fun a => some (a + 1)

theorem stuck_sum (base : UInt32) : load 0x8000000 base = loadAligned 0x8000000 base := by defeq_rfl

def tick (x : Nat) : Option Nat := if x % 7 = 6 then some (x / 2) else some (x + 5)
def ticks : Nat → Nat → Option Nat
  | 0, x => some x
  | n + 1, x => (tick x).bind (ticks n)

set_option defeq.kernelSteps 2000000 in
theorem two_runs : ticks (150 + 40000000) 1 = (ticks 150 1).bind (ticks 40000000) := by defeq_rfl
