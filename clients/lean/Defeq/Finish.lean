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

/-- Runs a tactic for so many thousand allocations. `false`, with nothing changed, unless it closes the goal. -/
private def closesWithin (thousands : Nat) (goal : MVarId) (tactic : Syntax) : TacticM Bool := do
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
    goal.assign (← finish statement term (isTried := moves.all (!·.2 matches .generalize _)))
    return moves
  | .error reason =>
    unless ← pure (Equation.of? statement.consumeMData).isNone <&&> closesWithin 2000 goal rfl do throw reason
    repaired

/--
Proves `a = b` or another reflexive relation when the sides are definitionally equal, or a proposition that `decide` could prove.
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

/-- The thousands of allocations after which tactics are suspected of a slow conversion: a twentieth of Lean's default. -/
private def suspectHeartbeats : Nat := 10000

/-- Runs `x` until it is suspect or too deep. Then it has changed nothing, and used none of the user's heartbeats. -/
private def unlessSuspect (x : TacticM α) : TacticM (Option α) := do
  let (state, spent) := (← saveState, ← IO.getNumHeartbeats)
  let bounded := withTheReader Core.Context ({ · with maxHeartbeats := 1000 * suspectHeartbeats }) (withCurrHeartbeats x)
  tryCatchRuntimeEx (some <$> bounded) fun reason => do
    unless reason.isRuntime do throw reason
    state.restore (restoreInfo := true)
    IO.setNumHeartbeats spent
    return none

/--
`defeq_repair (tactics)` runs the tactics. It then finds the conversions in their proof that would stall the kernel,
proves those as `defeq_rfl` does, and says which they were. The goals that the tactics leave stay open.
-/
elab keyword:"defeq_repair " "(" tactics:tacticSeq ")" : tactic => withMainContext do
  let goal ← getMainGoal
  let statement ← instantiateMVars (← goal.getType)
  unless ← isProp statement do throwError "defeq_repair expects a proposition, but got{indentExpr statement}"
  let draftOf (conclusion : Expr) : TacticM (Expr × List MVarId) := do
    let draft ← mkFreshExprSyntheticOpaqueMVar conclusion (← goal.getTag)
    return (draft, ← Tactic.run draft.mvarId! (withoutRecover (evalTactic tactics)))
  let conclude (draft : Expr) (left : List MVarId) (isRequired := false) : TacticM Unit := do
    let repair? ← repairOpenProof (← instantiateMVars statement) (← instantiateMVars draft) left
    if isRequired && repair?.isNone then failure
    goal.assign (repair?.elim draft (·.1))
    replaceMainGoal left
    logInfoAt keyword <| match repair? with
      | none => m!"Nothing was repaired, as the kernel cannot check this part of the proof before its holes are filled."
      | some (_, #[]) => m!"No conversion would stall the kernel."
      | some (_, reports) => MessageData.joinSep (reports.toList.map (m!"Rewrote the conversion of{·}")) "\n"
  if let some (draft, left) ← unlessSuspect (draftOf statement) then return ← conclude draft left
  -- Tactics that have no conclusion to meet make no conversion with it, and that one is left to the repair.
  try
    let some (draft, left) ← unlessSuspect (draftOf (← mkFreshExprMVar (some (.sort 0)))) | failure
    conclude draft left (isRequired := true)
  catch _ =>
    let (draft, left) ← draftOf statement
    conclude draft left
