module
prelude
public import Lean.Elab.Command
import Lean.Elab.Declaration
import Lean.Meta.Tactic.TryThis
import Defeq.Finish.Bridge
import Defeq.Finish.Theorems

/-!
What the tactics and commands do. The kernel checks their terms like any other, and nothing trusts the service.

A `module` that imports us loads only the code of what is imported privately here. So its check takes less time, and gets
none of those instances and `simp` lemmas. With `prelude`, that holds for the rest of `Init` too.
-/

public section
open Lean Meta Elab Tactic

namespace Defeq

def reportOnStatement (keyword statement : Syntax) : Command.CommandElabM Unit := Command.runTermElabM fun _ => do
  let statement ← Term.withoutErrToSorry <| Term.withSynthesize <| Term.elabTermEnsuringType statement (some (.sort 0))
  let statement ← Term.levelMVarToParam (← instantiateMVars statement)
  if ← Term.logUnassignedUsingErrorInfos (← getMVars statement) then return
  withRef keyword (report statement)

def reportOnGoal : TacticM Unit := withMainContext do report (← getMainTarget)

def closeGoal : TacticM Unit := do
  discard <| close (← getMainGoal)
  replaceMainGoal []

def closeAndSuggest (keyword : Syntax) : TacticM Unit := do
  let (moves, script?) ← closeWithScript (← getMainGoal)
  replaceMainGoal []
  match script? with
  | some script => TryThis.addSuggestion keyword script
  | none => logWarningAt keyword m!"defeq_rfl? proved the goal, but found no script of Lean's own tactics that does. \
    In outline the proof is:{indentD ("\n".intercalate (← outline moves))}"

def repairAndReport (keyword tactics : Syntax) : TacticM Unit := do
  let repair ← repairTactics tactics
  logInfoAt keyword (← repair.report)
  repair.adopt

def repairAndSuggest (keyword tactics : Syntax) : TacticM Unit := do
  let repair ← withEnableInfoTree true (repairTactics tactics)
  match ← repairScript tactics repair with
  | some script => TryThis.addSuggestion (← getRef) script
  | none => logWarningAt keyword m!"defeq_repair? found no script of Lean's own tactics.\n{← repair.report}"
  repair.adopt

/-! With `set_option defeq.repair true` a proof stays as it is unless it is slow and can be repaired. -/

def repairWholeProof (tactics : Syntax) : TacticM Unit := withMainContext do
  let term ← mkFreshExprSyntheticOpaqueMVar (← getMainTarget) (← getMainTag)
  let draft : Draft := { term, left := ← Tactic.run term.mvarId! (evalTactic tactics), trees := {} }
  let repair ← uncounted <| try guard (← isProp (← getMainTarget)) *> draft.repair catch _ => pure draft.unchanged
  if repair.isNeeded then logInfo (← repair.report)
  (if repair.isNeeded then repair else draft.unchanged).adopt

def repairOneStep (tactic : Syntax) : TacticM Unit := withMainContext do
  if (← unlessSuspect (withoutRecover (evalTactic tactic))).isSome then return
  try if isReflexivity tactic then closeGoal else (← repairSlowTactics tactic).adopt
  catch _ => evalTactic tactic

open Command in
/-- `whole` wraps the tactics of a proof, and `step` wraps one tactic. -/
def repairTheorems (whole step : Syntax → Syntax) : CommandElab := fun command => do
  unless defeq.repair.get (← getOptions) do throwUnsupportedSyntax
  let changed ← mapProofs command fun proof => withRef proof do
    let tactics ← match proof with
      -- Lean marks a theorem for `dsimp` by this very spelling.
      | `(rfl) => return proof
      | `(by $tactics) => pure tactics
      | _ => `(Parser.Tactic.tacticSeq| exact $(⟨proof⟩))
    `(by $(⟨whole (wrapConversions step tactics)⟩):tactic)
  if changed == command then throwUnsupportedSyntax
  withoutCommandIncrementality true (elabDeclaration changed)
