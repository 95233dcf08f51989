import Defeq.Finish.Bridge
import Defeq.Finish.Theorems

/-!
Running a proof with its slow conversions mended, and noting the edits that would do the same. The file does not import
this package, so the probes have no syntax: they are nodes in the parsed command, with elaborators that only this run has.
-/

open Lean Meta Elab Tactic

namespace Defeq.Fix

structure Diagnosis where
  terms : Option (String × String) := none
  needless : Option String := none
  isComputation := false
  /-- Why a conversion has no proof or no script. -/
  failure : Option String := none
  deriving ToJson

structure Notes where
  diagnosis : Diagnosis := {}
  /-- For each slow place, the ways to edit it. -/
  ways : Array (List (List Edit)) := #[]

structure Probing where
  notes : IO.Ref Notes
  /-- The thousands of allocations from which one tactic is slow. -/
  heartbeats : Nat
  /-- The ranges of the tactics that are members of a sequence. -/
  members : Array (Nat × Nat)

/-- The first word on each point stands. -/
private def Probing.diagnose (p : Probing) (d : Diagnosis) : BaseIO Unit := p.notes.modify fun notes@{ diagnosis := old, .. } =>
  { notes with diagnosis := {
    terms := old.terms <|> d.terms, needless := old.needless <|> d.needless, failure := old.failure <|> d.failure,
    isComputation := old.isComputation || d.isComputation } }

private def Probing.offer (p : Probing) (ways : List (List Edit)) : BaseIO Unit :=
  if ways.isEmpty then p.diagnose { failure := "`import Defeq` and its tactics prove this, but no script of Lean's own was found." }
  else p.notes.modify fun notes => { notes with ways := notes.ways.push ways }

private def Probing.noteFailure (p : Probing) (reason : Exception) : BaseIO Unit := do
  p.diagnose { failure := ← reason.toMessageData.toString }

private def shown (e : Expr) : MetaM String := toString <$> ppExpr e

private def listed (lctx : LocalContext) (terms : Array Expr) : MetaM (Option String) := withLCtx' lctx do
  if terms.isEmpty then return none
  return ", ".intercalate (← terms.toList.mapM shown)

private def Probing.repaired (p : Probing) (tactics : Syntax) (repair : Repair) (inSequence : Bool) : TacticM Unit := do
  if let some c := repair.conversions.bind (·[0]?) then
    withLCtx' c.lctx do p.diagnose { terms := (← shown c.found, ← shown c.expected), needless := ← listed c.lctx c.needless }
    p.offer (← editsFor tactics repair inSequence)
  repair.adopt

/-- Whether the tactic closes the goal, and neither it nor the kernel is slow at that. If not, nothing has changed. -/
private def Probing.isQuick (p : Probing) (tactic : Syntax) : TacticM Bool := do
  let (goal, state) := (← getMainGoal, ← saveState)
  let bounded := withOptions (maxHeartbeats.set · (1 + p.heartbeats / 10)) (closesWithin p.heartbeats goal tactic)
  unless ← uncounted bounded do return false
  let (statement, proof) := (← instantiateMVars (← goal.getType), ← instantiateMVars (.mvar goal))
  if ← pure (statement.hasMVar || proof.hasMVar) <||> acceptedInPlace (10 * (← stepsToCheck proof)) statement proof then return true
  state.restore
  return false

private def Probing.reflexivity (p : Probing) (tactic : Syntax) : TacticM Unit := withMainContext do
  let goal ← getMainGoal
  if ← p.isQuick tactic then return ← replaceMainGoal []
  -- A quick failure is the proof's own, as under `first` or `try`.
  unless tactic matches `(tactic| decide +kernel) do
    withoutModifyingState <| discard <| unlessSuspect (withoutRecover (evalTactic tactic)) p.heartbeats
  let statement ← getMainTarget
  let terms ← forallTelescope statement fun _ body => do
    let some { lhs, rhs, .. } := Equation.of? body.consumeMData | return (s!"decide ({← shown statement})", "true")
    return (← shown lhs, ← shown rhs)
  p.diagnose { terms }
  match ← observing (uncounted (closeWithScript goal)) with
  | .error reason => p.noteFailure reason; throw reason
  | .ok (moves, script?) =>
    let lctx := (moves.find? (·.2 matches .generalize _)).elim (← getLCtx) (·.1)
    let isComputation := moves.all fun (_, move) => if let .refl steps := move then steps > longSteps else move matches .intro _ | .decide
    p.diagnose { needless := ← listed lctx (needlessIn moves), isComputation }
    p.offer (script?.toList.map fun script => [replacing tactic script])
    setGoals (← getUnsolvedGoals)

private def Probing.step (p : Probing) (tactic : Syntax) : TacticM Unit := withMainContext do
  if isReflexivity tactic then return ← p.reflexivity tactic
  if (← unlessSuspect (evalTactic tactic) p.heartbeats).isSome then return
  match ← observing (uncounted (repairSlowTactics tactic)) with
  | .ok repair => p.repaired tactic repair (p.members.contains (rangeOf tactic))
  | .error reason =>
    if (← reason.toMessageData.toString).startsWith "defeq_repair" then p.noteFailure reason
    evalTactic tactic

private def Probing.whole (p : Probing) (tactics : Syntax) : TacticM Unit := withMainContext do
  let draft ← Draft.run tactics (← getMainTarget)
  unless ← isProp (← getMainTarget) do return ← draft.unchanged.adopt
  match ← observing (uncounted draft.repair) with
  | .ok repair => p.repaired tactics repair true
  | .error reason => p.noteFailure reason; throw reason

/-- The command with a probe around each proof by tactics, and around each tactic that may make a slow conversion. -/
def withProbes (command : Syntax) : Syntax := Id.run <| mapProofs command fun proof =>
  let wrapped := wrapConversions (fun tactic => mkNode ``Probing.step #[tactic]) proof[1]
  if proof.isOfKind ``Parser.Term.byTactic then proof.setArg 1 (mkNode ``Probing.whole #[wrapped]) else proof

def Probing.install (p : Probing) (env : Environment) : Environment :=
  [(``Probing.step, p.step), (``Probing.whole, p.whole)].foldl (init := env) fun env (key, run) =>
    tacticElabAttribute.ext.addEntry env { key, declName := key, isBuiltin := true, value := fun stx => run stx[0] }
