import DefeqTools.Harvest

/-! Choosing a batch among the problems of a library. Cost is in heartbeats, so a seed fixes the batch. -/

open Lean

namespace Defeq.Library

structure Candidate where
  id : String
  kind : String
  problem : Problem
  convertible : Bool
  cost : Nat
  deriving Inhabited

/-- Roughly a second of the kernel's work, in its own steps. -/
def second : Nat := 500000

/-- The constants of the modules whose names start with one of `prefixes`, in the order of import. -/
def constants (env : Environment) (prefixes : List Name) : Array ConstantInfo :=
  (env.header.moduleNames.zip env.header.moduleData).flatMap fun (module, data) =>
    if prefixes.any (·.isPrefixOf module) then data.constants else #[]

/-- `n` of these theorems, picked by the seed; all of them if `n` is 0. -/
def sample (theorems : Array ConstantInfo) (n : Nat) (seed : UInt64) : Array ConstantInfo :=
  let rank (t : ConstantInfo) := mixHash seed t.name.hash
  if n == 0 then theorems else (theorems.qsort (rank · < rank ·)).take n

/-- The distinct problems of these theorems on which the kernel has a verdict. -/
def candidates (env : Environment) (theorems : Array ConstantInfo) (seconds : Nat) : IO (Array Candidate) := do
  let mut seen : Std.HashSet Problem := {}
  let mut result := #[]
  for thm in theorems do
    for ((kind, problem), i) in (← Harvest.problems env thm).zipIdx do
      if seen.contains problem then continue
      seen := seen.insert problem
      let (id, statement) := (s!"{thm.name}#{i}", kind == "statement")
      let answer ← problem.open.ask env (if statement then second else seconds * second)
      match answer.result, statement with
      | .ok convertible, true | .ok convertible@true, false =>
        result := result.push { id, kind, problem, convertible, cost := answer.heartbeats }
      | other, _ => IO.eprintln s!"skipped {id} ({kind}): the kernel answers {other}"
  return result

/-- The mutant that the kernel takes longest to reject. -/
def spoil (env : Environment) (seed : UInt64) (c : Candidate) : IO (Option Candidate) := do
  let mut best : Option Candidate := none
  for problem in ← Harvest.mutants env c.problem seed (tries := 5) second do
    let answer ← problem.open.ask env second
    if answer.result matches .ok false && best.all (·.cost < answer.heartbeats) then
      best := some { id := c.id ++ "'", kind := "mutant", problem, convertible := false, cost := answer.heartbeats }
  return best

structure Batch where
  chosen : Array (Candidate × Goal) := #[]
  seen : Std.HashSet Goal := {}
  /-- The candidates whose two sides are one term once translated. -/
  trivial : Std.HashSet String := {}

/-- Adds the first `n` of `pool` that, once translated, are new and have two different sides. -/
def take (n : Nat) (pool : Array Candidate) (prepare : Candidate → IO (Option Candidate) := (pure ·)) :
    StateRefT Batch Translate.M Unit := do
  let full := (← get).chosen.size + n
  for c in pool do
    if (← get).chosen.size ≥ full then break
    let some c ← prepare c | continue
    let goal ← Translate.goal c.problem
    -- A negative stays even so: it shows a difference that the translation loses.
    if goal.lhs == goal.rhs && c.convertible then modify fun b => { b with trivial := b.trivial.insert c.id }
    else unless (← get).seen.contains goal do
      modify fun b => { b with chosen := b.chosen.push (c, goal), seen := b.seen.insert goal }

def choose (env : Environment) (all : Array Candidate) (max : Nat) (seed : UInt64) : IO (Array (Candidate × Goal) × Table) := do
  let rank (c : Candidate) := mixHash seed (hash c.id)
  let shuffled (pool : Array Candidate) := ((pool.map fun c => (rank c, c)).qsort (·.1 < ·.1)).map (·.2)
  let costliest (pool : Array Candidate) := (pool.toList.mergeSort (·.cost ≥ ·.cost)).toArray
  let (yes, no) := (shuffled all).partition (·.convertible)
  let (statements, checks) := yes.partition (·.kind == "statement")
  let plan : StateRefT Batch Translate.M Unit := do
    take (max / 10) (costliest yes)
    take (max / 8) statements
    take (max * 3 / 4 - (← get).chosen.size) checks
    let positives := (← get).chosen.map (·.1)
    let negatives := positives.size / 3
    take (negatives / 20) (costliest no)
    take (negatives / 2 - negatives / 20) no
    take (positives.size + negatives - (← get).chosen.size) (shuffled positives) (spoil env seed)
  let ((_, batch), table) ← translate env (keepNames := false) (plan.run {})
  IO.eprintln s!"passed over {batch.trivial.size} problems whose sides are equal once proofs are erased"
  return (batch.chosen.qsort (·.1.id < ·.1.id), table)
