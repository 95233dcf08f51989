module
public import Defeq.Finish.Close
import Defeq.Finish.Spellings

/-! Running tactics on a copy of the main goal, so that the goal itself is left for a proof that was checked. -/

public section
open Lean Meta Elab Tactic

namespace Defeq

structure Draft where
  term : Expr
  left : List MVarId
  /-- What Lean records of the run for an editor. -/
  trees : PersistentArray InfoTree

/-- Runs the tactics on a new goal with this conclusion. -/
def Draft.run (tactics : Syntax) (conclusion : Expr) : TacticM Draft := do
  let term ← mkFreshExprSyntheticOpaqueMVar conclusion (← getMainTag)
  let outer ← getResetInfoTrees
  try
    let left ← Tactic.run term.mvarId! (withoutRecover (evalTactic tactics))
    return { term, left, trees := ← getInfoTrees }
  finally modifyInfoState fun s => { s with trees := outer ++ s.trees }

structure Repair where
  draft : Draft
  proof : Expr
  /-- Those that were rewritten. `none` if the kernel cannot check the draft before its holes are filled. -/
  conversions : Option (Array Conversion)

def Draft.repair (draft : Draft) : TacticM Repair := do
  let repair? ← repairOpenProof (← getMainTarget) (← instantiateMVars draft.term) draft.left
  return { draft, proof := repair?.elim draft.term (·.1), conversions := repair?.map (·.2) }

/-- The draft as it is. -/
def Draft.unchanged (draft : Draft) : Repair := { draft, proof := draft.term, conversions := none }

def Repair.adopt (repair : Repair) : TacticM Unit := do
  (← getMainGoal).assign repair.proof
  replaceMainGoal repair.draft.left

def Repair.isNeeded (repair : Repair) : Bool := repair.conversions.any (!·.isEmpty)

def Repair.report (repair : Repair) : MetaM MessageData := do
  match repair.conversions with
  | none => return m!"Nothing was repaired, as the kernel cannot check this part of the proof before its holes are filled."
  | some #[] => return m!"No conversion would stall the kernel."
  | some all => return MessageData.joinSep (← all.toList.mapM fun c => return m!"Rewrote the conversion of{← c.report}") "\n"

/-- The thousands of allocations after which tactics are suspected of a slow conversion: a twentieth of Lean's default. -/
def suspectHeartbeats : Nat := 10000

/-- Runs `x` until it is suspect or too deep. Then it has changed nothing, and used none of the user's heartbeats. -/
def unlessSuspect (x : TacticM α) (thousands := suspectHeartbeats) : TacticM (Option α) := do
  let (state, spent) := (← saveState, ← IO.getNumHeartbeats)
  let bounded := withTheReader Core.Context ({ · with maxHeartbeats := 1000 * thousands }) (withCurrHeartbeats x)
  tryCatchRuntimeEx (some <$> bounded) fun reason => do
    unless reason.isRuntime do throw reason
    state.restore (restoreInfo := true)
    IO.setNumHeartbeats spent
    return none

/--
For tactics that are slow by themselves. They run on goals where they have no slow conversion to make, and that is left to
the repair: first with any conclusion, and then with one spelling for what they may compare. Throws the first reason.
-/
def repairSlowTactics (tactics : Syntax) : TacticM Repair := do
  let on (lctx : LocalContext) (conclusion : Expr) : TacticM Repair := do
    let some draft ← unlessSuspect (withLCtx' lctx (Draft.run tactics conclusion)) | failure
    let repair ← draft.repair
    guard repair.conversions.isSome
    return repair
  try on (← getLCtx) (← mkFreshExprMVar (some (.sort 0))) catch reason =>
    try (← respellings (← getMainTarget)).firstM on.uncurry catch _ => throw reason

/-- The repaired proof that the tactics give for the main goal, which stays open. -/
def repairTactics (tactics : Syntax) : TacticM Repair := withMainContext do
  let statement ← getMainTarget
  unless ← isProp statement do throwError "defeq_repair expects a proposition, but got{indentExpr statement}"
  if let some draft ← unlessSuspect (Draft.run tactics statement) then return ← draft.repair
  try repairSlowTactics tactics catch _ => (← Draft.run tactics statement).repair
