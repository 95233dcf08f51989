module
prelude
public meta import Defeq.Finish
public import Defeq.Loop
public import Defeq.Range

/-! The syntax of the tactics and commands. -/

meta section
open Lean Elab

namespace Defeq

/--
`#defeq a = b` asks the service whether `a` and `b` are definitionally equal.
The equation may stand under `∀`, and may use section variables.
-/
elab keyword:"#defeq " statement:term : command => reportOnStatement keyword statement

/-- Asks the service whether `rfl` should close the goal, and leaves the goal as it is. -/
elab "defeq" : tactic => reportOnGoal

/--
Proves `a = b` or another reflexive relation when the sides are definitionally equal, or a proposition that `decide` could prove.
Where `rfl` would hang, it asks the service for a plan, and builds a term that the kernel checks at once.
-/
elab "defeq_rfl" : tactic => closeGoal

/-- As `defeq_rfl`, and suggests a script that needs neither the service nor this package. -/
elab keyword:"defeq_rfl?" : tactic => closeAndSuggest keyword

/--
`defeq_repair (tactics)` runs the tactics. It then finds the conversions in their proof that would stall the kernel,
proves those as `defeq_rfl` does, and says which they were. The goals that the tactics leave stay open.
-/
elab keyword:"defeq_repair " "(" tactics:tacticSeq ")" : tactic => repairAndReport keyword tactics

/-- As `defeq_repair`, and suggests tactics that need neither the service nor this package. -/
elab keyword:"defeq_repair? " "(" tactics:tacticSeq ")" : tactic => repairAndSuggest keyword tactics

/-- Runs a whole proof, and repairs its term. -/
elab "defeq_whole_proof " tactics:tacticSeq : tactic => repairWholeProof tactics

/-- Runs one tactic that may make a slow conversion by itself. -/
elab "defeq_one_step " tactic:tactic : tactic => repairOneStep tactic

@[command_elab Lean.Parser.Command.declaration, incremental] public def elabRepaired : Command.CommandElab := fun command => do
  let (whole, step) := (← `(tactic| defeq_whole_proof skip), ← `(tactic| defeq_one_step skip))
  repairTheorems (whole.raw.setArg 1) (step.raw.setArg 1) command
