module
public meta import Lean.Elab.Command
public meta import Lean.Elab.Tactic.Basic
public meta import Defeq.Ask
public meta import Defeq.Finish
public import Defeq.Loop
public import Defeq.Range

/-! The `#defeq` command and the `defeq` tactic. Both only report: neither proves anything. -/

meta section
open Lean Meta Elab

namespace Defeq

/--
`#defeq a = b` asks the service whether `a` and `b` are definitionally equal.
The equation may stand under `∀`, and may use section variables.
-/
elab keyword:"#defeq " statement:term : command => Command.runTermElabM fun _ => do
  let statement ← Term.withoutErrToSorry <| Term.withSynthesize <| Term.elabTermEnsuringType statement (some (.sort 0))
  let statement ← Term.levelMVarToParam (← instantiateMVars statement)
  if ← Term.logUnassignedUsingErrorInfos (← getMVars statement) then return
  withRef keyword (report statement)

/-- Asks the service whether `rfl` should close the goal, and leaves the goal as it is. -/
elab "defeq" : tactic => Tactic.withMainContext do report (← Tactic.getMainTarget)
