module
public import Lean.Elab.Tactic.ElabTerm
public import Lean.Meta.Tactic.ExposeNames
public import Defeq.Finish.Repair
public import Defeq.Finish.Script
import Lean.Util.CollectFVars

/-! Closing a goal that holds by computation, and finding a script that does the same. -/

public section
open Lean Meta Elab Tactic

namespace Defeq

/-- Runs a tactic for so many thousand allocations. `false`, with nothing changed, unless it closes the goal. -/
def closesWithin (thousands : Nat) (goal : MVarId) (tactic : Syntax) : TacticM Bool := do
  let state ← saveState
  let left ← withinHeartbeats thousands (Tactic.run goal (withoutRecover (evalTactic tactic)) |>.run')
  unless left matches some [] do state.restore
  return left matches some []

/-- Closes the goal, and returns the moves of its proof. Only `rfl` can assign metavariables, and users may extend it. -/
def close (goal : MVarId) : TacticM (List (LocalContext × Move)) := goal.withContext do
  let statement ← instantiateMVars (← goal.getType)
  let rfl ← `(tactic| rfl)
  let repaired : TacticM (List (LocalContext × Move)) := do
    if let some (proof, _) ← repairOpenProof (← instantiateMVars statement) (← instantiateMVars (.mvar goal)) [] then goal.assign proof
    return [(← getLCtx, .refl briefSteps)]
  if statement.hasMVar then
    discard <| withoutRecover (evalTacticAt rfl goal)
    return ← repaired
  match ← observing (prove statement) with
  | .ok { term, moves } =>
    goal.assign (← finish statement term)
    return moves
  | .error reason =>
    unless ← pure (Equation.of? statement.consumeMData).isNone <&&> closesWithin 2000 goal rfl do throw reason
    repaired

/-- Runs a search that has budgets of its own, and must leave the user's heartbeats to the rest of the proof. -/
def uncounted (search : TacticM α) : TacticM α := do
  let spent ← IO.getNumHeartbeats
  try withTheReader Core.Context ({ · with maxHeartbeats := 0 }) search finally IO.setNumHeartbeats spent

/-- The goal with a name for every hypothesis, and what a script must do first if it mentions these terms. -/
def withNames (original : MVarId) (terms : List Expr) : MetaM (MVarId × List String) := do
  let goal ← original.exposeNames
  let used := (terms.foldl collectFVars {}).fvarIds
  let renames ← used.anyM fun x => return (← original.withContext x.getUserName) != (← goal.withContext x.getUserName)
  return (goal, if renames then ["expose_names"] else [])

/-- A script for a goal that these moves prove, which starts with the lines `first`. -/
def searchScript (goal : MVarId) (moves : List (LocalContext × Move)) (first : List String) : TacticM (Option String) := do
  -- The elaborator may hang where the kernel does not, and then needs a proof that generalises more.
  let another (skip : Nat) : MetaM (Option String) := goal.withContext <| withOptions (defeq.kernelSteps.set · (20 * briefSteps)) do
    let some proof ← observing? (prove (← instantiateMVars (← goal.getType)) skip) | return none
    scriptFor goal proof.moves first
  let searches := [scriptFor goal moves first,
    Option.join <$> withinHeartbeats 50000 ((List.range' 1 8).findSomeM? (another ·)),
    scriptFor goal moves first (isPatient := true)]
  uncounted (searches.findSomeM? liftM)

/-- Closes the goal, and returns the moves of its proof with a script for them, if one is found. -/
def closeWithScript (original : MVarId) : TacticM (List (LocalContext × Move) × Option String) := do
  let (goal, first) ← withNames original [← instantiateMVars (← original.getType)]
  let moves ← close goal
  return (moves, ← searchScript goal moves first)
