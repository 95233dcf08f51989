module
public meta import Lean.Elab.Tactic.ElabTerm
public meta import Lean.Meta.Tactic.ExposeNames
public meta import Lean.Meta.Tactic.TryThis
public meta import Defeq.Finish.Repair
public meta import Defeq.Finish.Script

/-! The tactics that finish a proof. The kernel checks their terms like any other, and nothing trusts the service. -/

meta section
open Lean Meta Elab Tactic

namespace Defeq

/-- Closes the goal. Returns the moves of its proof, unless the goal has metavariables, which only `rfl` can assign. -/
def close (goal : MVarId) : TacticM (List (LocalContext × Move)) := goal.withContext do
  let statement ← instantiateMVars (← goal.getType)
  if statement.hasMVar then
    let state ← saveState
    let assigned ← withinHeartbeats 2000 (Tactic.run goal (evalTactic (← `(tactic| rfl))) |>.run')
    unless assigned.isSome do
      state.restore
      throwError "defeq_rfl cannot ask about a goal with metavariables, and `rfl` did not close it{indentExpr statement}"
    goal.assign (← repairProof (← instantiateMVars statement) (← instantiateMVars (.mvar goal))).1
    return [(← getLCtx, .refl briefSteps)]
  let { term, moves } ← prove statement
  goal.assign (← finish statement term (isTried := moves.all (!·.2 matches .generalize _)))
  return moves

/--
Proves `a = b`, `a ↔ b` or `a ≍ b` when the sides are definitionally equal, or a proposition that `decide` could prove.
Where `rfl` would hang, it asks the service at `DEFEQ_URL` for a plan, and builds a term that the kernel checks at once.
-/
elab "defeq_rfl" : tactic => do
  discard <| close (← getMainGoal)
  replaceMainGoal []

/-- As `defeq_rfl`, and suggests a script that needs neither the service nor this package. -/
elab keyword:"defeq_rfl?" : tactic => do
  let original ← getMainGoal
  let goal ← original.exposeNames
  let used := (collectFVars {} (← instantiateMVars (← original.getType))).fvarIds
  let renames ← used.anyM fun x => return (← original.withContext x.getUserName) != (← goal.withContext x.getUserName)
  let moves ← close goal
  replaceMainGoal []
  let first := if renames then ["expose_names"] else []
  -- The elaborator may hang where the kernel does not, and then needs a proof that generalises more.
  let another (skip : Nat) : MetaM (Option String) := goal.withContext <| withOptions (defeq.kernelSteps.set · (20 * briefSteps)) do
    let some proof ← observing? (prove (← instantiateMVars (← goal.getType)) skip) | return none
    scriptFor goal proof.moves first
  let searches := [scriptFor goal moves first,
    Option.join <$> withinHeartbeats 50000 ((List.range' 1 8).findSomeM? (another ·)),
    scriptFor goal moves first (isPatient := true)]
  -- The search has budgets of its own, and must leave the user's to the rest of the proof.
  let spent ← IO.getNumHeartbeats
  let script? ← withTheReader Core.Context ({ · with maxHeartbeats := 0 }) (searches.findSomeM? liftM)
  IO.setNumHeartbeats spent
  match script? with
  | some script => TryThis.addSuggestion keyword script
  | none => logWarningAt keyword m!"defeq_rfl? proved the goal, but found no script of Lean's own tactics that does. \
    In outline the proof is:{indentD ("\n".intercalate (← outline moves))}"

/--
`defeq_repair (tactics)` runs tactics that close the goal. It then finds the conversions in their proof that would stall
the kernel, proves those as `defeq_rfl` does, and says which they were.
-/
elab keyword:"defeq_repair " "(" tactics:tacticSeq ")" : tactic => withMainContext do
  let goal ← getMainGoal
  let draft ← mkFreshExprSyntheticOpaqueMVar (← goal.getType) (← goal.getTag)
  let left ← Tactic.run draft.mvarId! (withoutRecover (evalTactic tactics))
  let (statement, proof) := (← instantiateMVars (← goal.getType), ← instantiateMVars draft)
  unless left.isEmpty && !proof.hasMVar do
    throwError "defeq_repair needs tactics that close the goal, but these leave\n{goalsToMessageData left}"
  unless ← isProp statement do throwError "defeq_repair expects a proposition, but got{indentExpr statement}"
  let (repaired, reports) ← repairProof statement proof
  goal.assign repaired
  replaceMainGoal []
  logInfoAt keyword <| if reports.isEmpty then m!"No conversion would stall the kernel."
    else MessageData.joinSep (reports.toList.map (m!"Rewrote the conversion of{·}")) "\n"
