module
public import Lean.Meta.Tactic.Delta
public import Lean.Meta.Reduce
public import Lean.Util.NumObjs
public import Defeq.Finish.Generalize
public import Defeq.Finish.Plan

/-!
The moves of a proof. Each turns a statement into another, has the kernel try that step alone, and hands the new
statement to the rest of the proof. Terms are built directly, since the elaborator's own checks could hang.
-/

public section
open Lean Meta

namespace Defeq

/-- What a script has to do. -/
inductive Move
  | intro (name : Name)
  | decide
  /-- The goal is this relation, which is reflexive, between this side and another. -/
  | relate (relation lhs : Expr)
  | unfold (head : Expr)
  /-- The kernel takes the old statement for the new one. -/
  | change (statement : Expr)
  | rewrite (old new : Expr) (detour : Option Expr)
  | reassociate (a b c : Expr)
  | generalize (general : General)
  | meet (value : Expr)
  /-- The kernel accepted reflexivity within so many steps. -/
  | refl (steps : Nat)
  /-- A long loop is replaced by what it comes to, through lemmas of our package. -/
  | cut
  /-- Both sides are evaluated by the equations of their functions. -/
  | evaluate

structure Proof where
  term : Expr
  /-- Each with the local context of its terms. -/
  moves : List (LocalContext × Move)

/-- What the first generalisation of a proof takes out, but for local variables. -/
def needlessIn (moves : List (LocalContext × Move)) : Array Expr :=
  (moves.findSome? fun | (_, .generalize general) => some (general.arguments.filter (!·.isFVar)) | _ => none).getD #[]

structure Effort where
  /-- The budget of each try by reflexivity. -/
  steps : Nat := briefSteps
  /-- The budgets of the tries that have stalled, together. -/
  wasted : Nat := 0
  /-- How many more proofs to pass over, in the search for one that the elaborator can follow too. -/
  skip : Nat := 0
  /-- For each statement that reflexivity did not prove, the largest budget that would not help. -/
  failed : Std.HashMap Expr Nat := {}

abbrev Search := OptionT (StateRefT Effort MetaM)
/-- The rest of a proof. -/
abbrev Prover := Expr → Search Proof

def Proof.after (proof : Proof) (move : Move) (term : Expr) : MetaM Proof :=
  return { term, moves := (← getLCtx, move) :: proof.moves }

/-- The budget from which a second check, with the user's theorem, would be felt. -/
def longSteps : Nat := 10 * briefSteps

/-- Fails unless the kernel accepts the proof in so many steps. Gives it back, or with `asLemma` a lemma in its place. -/
def require (steps : Nat) (statement proof : Expr) (asLemma := false) : Search Expr := do
  let key := Expr.app statement proof
  guard ((← get).failed.getD key 0 < steps)
  let outcome ← if asLemma then trialAsLemma steps statement proof else .error <$> trial steps statement proof
  match outcome with
  | .ok lemma => return lemma
  | .error .accepted => return proof
  | .error .refused => modify fun s => { s with failed := s.failed.insert key (2 ^ 63) }
  | .error .stalled => modify fun s => { s with failed := s.failed.insert key steps, wasted := s.wasted + steps }
  failure

/-- The budget for a move that computes nothing, but has the whole statement checked. -/
def stepsToCheck (statement : Expr) : MetaM Nat := return briefSteps + 50 * (← statement.numObjs)

def byRefl : Prover := fun statement => do
  let some { refl, .. } := Equation.of? statement | failure
  let steps := (← get).steps + 50 * (← statement.numObjs)
  let term ← require steps statement refl (asLemma := (← get).steps > longSteps)
  if (← get).skip > 0 then
    modify fun s => { s with skip := s.skip - 1, failed := s.failed.insert (.app statement refl) (2 ^ 63) }
    failure
  Proof.after ⟨term, []⟩ (.refl steps) term

/-- Compares each side with their normal form, so that the kernel cannot start by comparing their arguments. -/
def byValue : Prover := fun statement => do
  let some { lhs, rhs, .. } := Equation.of? statement | failure
  guard !statement.isHEq
  let steps := (← get).steps
  let normalize := withTheReader Core.Context ({ · with maxRecDepth := 2000 }) <| withTransparency .all <|
    reduce lhs (skipTypes := false)
  let some value ← withinHeartbeats (min (steps / 40) 5000) normalize | failure
  guard (value != lhs && value != rhs)
  let relation := statement.appFn!.appFn!
  let (left, right) := (← byRefl (mkApp2 relation lhs value), ← byRefl (mkApp2 relation value rhs))
  let trans := if let .app eq α := relation then .app (.const ``Eq.trans eq.constLevels!) α else mkConst ``Iff.trans
  left.after (.meet value) (mkApp5 trans lhs value rhs left.term right.term)

/-- States the proof's type, which the kernel would otherwise infer. -/
def stating (statement proof : Expr) : Expr := mkApp2 (.const ``id [0]) statement proof

/-- From a proof of the general body to one of the original statement. -/
def General.instantiate (general : General) (proof : Expr) : Expr :=
  mkAppN (stating general.statement (general.lctx.mkLambda general.variables proof)) general.arguments

def General.andThen (general : General) (rest : Prover) : Search Proof := do
  let proof ← withLCtx' general.lctx (rest general.body)
  proof.after (.generalize general) (general.instantiate proof.term)

def overVariables (subterms : Array Expr) (rest : Prover) : Prover := fun statement => do
  let general ← generalize statement subterms
  if general.variables.isEmpty then rest statement else general.andThen rest

/-- A move that has passed its trial: the new statement, and how its proof gives the old one's. -/
structure Step where
  statement : Expr
  move : Move
  back : Expr → Expr

def Step.andThen (step : Step) (rest : Prover) : Search Proof := do
  let proof ← rest step.statement
  proof.after step.move (step.back proof.term)

/-- Makes each move that the kernel accepts, and passes over the others. -/
def makeAll (moves : List (Expr → Search Step)) (rest : Prover) : Prover := fun statement => do
  let move :: others := moves | rest statement
  let some step ← optional (move statement) | makeAll others rest statement
  step.andThen (makeAll others rest)

private def Step.tried (step : Step) (old : Expr) (steps : Nat) : Search Step := do
  discard <| require steps (.forallE `h step.statement old .default) (.lam `h step.statement (step.back (.bvar 0)) .default)
  return step

/-- Leaves it to the kernel to see that the two statements are convertible. -/
def changing (old new : Expr) (move : Move) : Search Step := do
  Step.tried { statement := new, move, back := stating old } old (← stepsToCheck new)

/-- Replaces `old` by `new`, given a proof of `old = new`. -/
def substituting (statement old new equation : Expr) (move : Move) (steps : Nat := 0) : Search Step := do
  let α ← inferType old
  let levels := [← getLevel α]
  let body ← withLocalDeclD `x α fun x => return (statement.replace fun e => if e == old then x else none).abstract #[x]
  let reversed := mkApp4 (.const ``Eq.symm levels) α old new equation
  let back := Expr.app (mkApp5 (.const ``Eq.subst levels) α (.lam `x α body .default) new old reversed)
  Step.tried { statement := body.instantiate1 new, move, back } statement (steps + (← stepsToCheck statement))

/-- Replaces `a + b + c` by `a + (b + c)`. -/
def reassociating (statement a b c : Expr) : Search Step :=
  substituting statement (mkNatAdd (mkNatAdd a b) c) (mkNatAdd a (mkNatAdd b c)) (mkApp3 (mkConst ``Nat.add_assoc) a b c) (.reassociate a b c)

/--
Replaces `old` by the convertible `new` through an equation, so that the kernel compares just those two.

The kernel evaluates arithmetic that has no variables before it unfolds anything, and so hangs on `k = big + 1` where
`k := big + 1`. The way around that is a `detour` through `big + (fun _ => 1) u`, with a variable `u`.
-/
def rewriting (statement old new : Expr) (steps : Nat := 0) : Search Step := do
  let α ← inferType old
  let u ← getLevel α
  let refl := mkApp2 (.const ``Eq.refl [u]) α
  let through (detour : Option Expr) (equation : Expr) := substituting statement old new equation (.rewrite old new detour) steps
  let byDetour : Search Step := do
    let .app f last := new | failure
    let unit := mkConst ``Unit
    let middle := Expr.app f (.app (.lam `u unit last .default) (.bvar 0))
    let proof := mkApp6 (.const ``Eq.trans [u]) α old middle new (refl old) (refl middle)
    through (some (.lam `u unit middle .default)) (.app (.lam `u unit proof .default) (mkConst ``Unit.unit))
  [through none (refl old), byDetour].firstM id

/-- Unfolds a constant or a local definition wherever it occurs. -/
def unfolding (statement head : Expr) : Search Step := do
  let (value, new) ← match head with
    | .const name levels =>
      let .defnInfo info ← getConstInfo name | failure
      pure (info.value.instantiateLevelParams info.levelParams levels, ← deltaExpand statement (· == name))
    | _ =>
      let value ← instantiateMVars (← head.fvarId!.getValue?).get!
      pure (value, statement.replaceFVar head value)
  guard (new != statement)
  [changing statement new (.unfold head), rewriting statement head value].firstM id
