/-! Theorems on which `rfl` or the kernel hangs, one a line. -/
inductive Instr | inc | dbl | swap | jnz (t : Nat)
structure St where (pc a b : Nat)
def step (p : List Instr) (s : St) : St :=
  match p[s.pc]? with
  | none => { s with pc := 0 }
  | some .inc => { s with pc := s.pc + 1, a := s.a + 1 }
  | some .dbl => { s with pc := s.pc + 1, a := (2 * s.a) % 1000003 }
  | some .swap => { pc := s.pc + 1, a := s.b, b := s.a }
  | some (.jnz t) => if s.a = 0 then { s with pc := s.pc + 1 } else { s with pc := t }
def run (p : List Instr) : Nat → St → St | 0, s => s | n + 1, s => run p n (step p s)
def prog : List Instr := [.inc, .dbl, .swap, .inc, .jnz 0]
def runPositive (n : Nat) (_ : 0 < n) (s : St) := run prog n s

def fnv (h : BitVec 64) (bs : List (BitVec 64)) := bs.foldl (fun h b => (h ^^^ b) * 0x100000001b3#64) h
def bucket (h : BitVec 64) : Nat := if h.toNat < 1000 then 0 else 1

def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0
inductive Ex | var (i : Nat) | zero | one | add (a b : Ex) | mul (a b : Ex)
def Ex.eval (ρ : List Nat) : Ex → Nat
  | .var i => ρ.getD i 0 | .zero => 0 | .one => 1 | .add a b => a.eval ρ + b.eval ρ | .mul a b => a.eval ρ * b.eval ρ
def Ex.simp : Ex → Ex
  | .add a b => match a.simp, b.simp with | .zero, y => y | x, .zero => x | x, y => .add x y
  | .mul a b => match a.simp, b.simp with | .one, y => y | x, .one => x | x, y => .mul x y
  | e => e

structure Cfg where (checksum : Nat) (verbose : Bool)
def mkCfg (n : Nat) (v : Bool) : Cfg := ⟨sumTo n, v⟩
def level (c : Cfg) : Nat := if c.verbose then 2 else 0
def cfgA := mkCfg 1000000 true
def cfgB := mkCfg 1000001 true
def tag (_cost x : Nat) := x
def countFrom : Nat → Nat → List Nat | 0, _ => [] | k + 1, n => n :: countFrom k (n + 1)
def nonEmpty (l : List Nat) := !l.isEmpty
def oneMore := sumTo 1000000 + 1
noncomputable def descend (z n : Nat) : Nat := Nat.rec (motive := fun _ => Nat) z (fun _ r => r) n

theorem one_step (a b : Nat) : run prog 1000000 ⟨0, a, b⟩ = run prog 999999 ⟨1, a + 1, b⟩ := by defeq_rfl
theorem three_steps : run prog 1000000 ⟨0, 0, 0⟩ = run prog 999997 ⟨3, 0, 2⟩ := by defeq_rfl
theorem words (h a b : BitVec 64) : bucket (fnv h [a, b]) = bucket (fnv ((h ^^^ a) * 0x100000001b3#64) [b]) := by defeq_rfl
theorem reflected : (Ex.add (.mul .one (.var 0)) (.add .zero (.var 1))).simp.eval [sumTo 1000000, 7] = sumTo 1000000 + 7 := by defeq_rfl
theorem unread_field : level (mkCfg 1000000 true) = level (mkCfg 1000001 true) := by defeq_rfl
theorem ignored : tag (sumTo 1000000) 3 = tag (sumTo 1000001) 3 := by defeq_rfl
theorem under_binder (l : List Nat) : l.foldl (fun r k => tag (sumTo 1000000) k + r) 0 = l.foldl (fun r k => tag (sumTo 1000001) k + r) 0 := by defeq_rfl
theorem behind_definitions : level cfgA = level cfgB := by defeq_rfl
theorem partly_forced : nonEmpty (countFrom 1000000 0) = nonEmpty (countFrom 1000001 0) := by defeq_rfl
theorem in_a_proof (h : 0 < 1000000) : runPositive 1000000 h ⟨0, 0, 0⟩ = run prog 999999 ⟨1, 1, 0⟩ := by defeq_rfl
theorem stuck_recursor (n : Nat) : descend (tag (sumTo 1000000) 0) n = Nat.rec (motive := fun _ => Nat) (tag (sumTo 1000001) 0) (fun _ r => r) n := by defeq_rfl
theorem closed_constant : oneMore = sumTo 1000000 + 1 := by defeq_rfl
theorem slow_kernel (h : tag (sumTo 1000000) 3 < 5) : tag (sumTo 1000001) 3 < 5 := by defeq_repair (dsimp only [tag] at *; exact h)
