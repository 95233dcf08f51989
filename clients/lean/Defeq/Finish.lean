module
public meta import Lean.Elab.Declaration
public meta import Lean.Meta.Tactic.TryThis
public meta import Defeq.Finish.Bridge
public meta import Defeq.Finish.Theorems

/-! The tactics that finish a proof. The kernel checks their terms like any other, and nothing trusts the service. -/

meta section
open Lean Meta Elab Tactic

namespace Defeq

/--
Proves `a = b` or another reflexive relation when the sides are definitionally equal, or a proposition that `decide` could prove.
Where `rfl` would hang, it asks the service for a plan, and builds a term that the kernel checks at once.
-/
elab "defeq_rfl" : tactic => do
  discard <| close (← getMainGoal)
  replaceMainGoal []

/-- As `defeq_rfl`, and suggests a script that needs neither the service nor this package. -/
elab keyword:"defeq_rfl?" : tactic => do
  let (moves, script?) ← closeWithScript (← getMainGoal)
  replaceMainGoal []
  match script? with
  | some script => TryThis.addSuggestion keyword script
  | none => logWarningAt keyword m!"defeq_rfl? proved the goal, but found no script of Lean's own tactics that does. \
    In outline the proof is:{indentD ("\n".intercalate (← outline moves))}"

/--
`defeq_repair (tactics)` runs the tactics. It then finds the conversions in their proof that would stall the kernel,
proves those as `defeq_rfl` does, and says which they were. The goals that the tactics leave stay open.
-/
elab keyword:"defeq_repair " "(" tactics:tacticSeq ")" : tactic => do
  let repair ← repairTactics tactics
  logInfoAt keyword (← repair.report)
  repair.adopt

/-- As `defeq_repair`, and suggests tactics that need neither the service nor this package. -/
elab keyword:"defeq_repair? " "(" tactics:tacticSeq ")" : tactic => do
  let repair ← withEnableInfoTree true (repairTactics tactics)
  match ← repairScript tactics repair with
  | some script => TryThis.addSuggestion (← getRef) script
  | none => logWarningAt keyword m!"defeq_repair? found no script of Lean's own tactics.\n{← repair.report}"
  repair.adopt

/-! With `set_option defeq.repair true` a proof stays as it is unless it is slow and can be repaired. -/

/-- Runs a whole proof, and repairs its term. -/
elab "defeq_whole_proof " tactics:tacticSeq : tactic => withMainContext do
  let term ← mkFreshExprSyntheticOpaqueMVar (← getMainTarget) (← getMainTag)
  let draft : Draft := { term, left := ← Tactic.run term.mvarId! (evalTactic tactics), trees := {} }
  let repair ← uncounted <| try guard (← isProp (← getMainTarget)) *> draft.repair catch _ => pure draft.unchanged
  if repair.isNeeded then logInfo (← repair.report)
  (if repair.isNeeded then repair else draft.unchanged).adopt

/-- Runs one tactic that may make a slow conversion by itself. -/
elab "defeq_one_step " tactic:tactic : tactic => withMainContext do
  if (← unlessSuspect (withoutRecover (evalTactic tactic))).isSome then return
  try
    if isReflexivity tactic then discard (close (← getMainGoal)) *> replaceMainGoal []
    else (← repairSlowTactics tactic).adopt
  catch _ => evalTactic tactic

open Command in
@[command_elab Lean.Parser.Command.declaration, incremental] public def repairTheorems : CommandElab := fun command => do
  unless defeq.repair.get (← getOptions) do throwUnsupportedSyntax
  let step ← `(tactic| defeq_one_step skip)
  let changed ← mapProofs command fun proof => withRef proof do
    let tactics ← match proof with
      -- Lean marks a theorem for `dsimp` by this very spelling.
      | `(rfl) => return proof
      | `(by $tactics) => pure tactics
      | _ => `(Parser.Tactic.tacticSeq| exact $(⟨proof⟩))
    `(by defeq_whole_proof $(⟨wrapConversions (step.raw.setArg 1) tactics⟩))
  if changed == command then throwUnsupportedSyntax
  withoutCommandIncrementality true (elabDeclaration changed)
