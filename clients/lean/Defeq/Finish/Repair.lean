module
public import Lean.Meta.ForEachExpr
public import Defeq.Finish.Search

/-!
Finding the conversions of a proof term that would stall the kernel, and proving each apart.

The kernel compares types where a function meets an argument and where a `let` meets its value. This walks the term as
the kernel would, gives it each such pair briefly, and casts the argument along a proof of the pair if it stalls.
Data cannot be cast so, since later types mention it. For its pairs the whole proof is stated over variables.
-/

public section
open Lean Meta

namespace Defeq

/-- A pair of types that would stall the kernel. -/
structure Conversion where
  lctx : LocalContext
  found : Expr
  expected : Expr
  /-- The proof of `found = expected`. Data has none. -/
  equation : Option Expr := none
  /-- The subterms on which it does not depend, so far as they are in its sides. -/
  needless : Array Expr := #[]

def Conversion.report (c : Conversion) : MetaM MessageData :=
  withLCtx' c.lctx (addMessageContextFull m!"{indentExpr c.found}\nagainst{indentExpr c.expected}")

private structure Repairs where
  visited : Std.HashMap Expr Expr := {}
  /-- For each pair of types that was tried, the proof of their equation if it needed one. -/
  pairs : Std.HashMap (Expr × Expr) (Option Expr) := {}
  conversions : Array Conversion := #[]

private abbrev M := StateRefT Repairs MetaM

private def stalls (found expected : Expr) : MetaM Bool := do
  let steps := (← stepsToCheck found) + (← stepsToCheck expected)
  return (← trial steps (.forallE `h found expected .default) (.lam `h found (.bvar 0) .default)) == .stalled

private def record (conversion : Conversion) : M Unit := modify fun s => { s with conversions := s.conversions.push conversion }

private def equationFor (found expected : Expr) : M (Option Expr) := do
  unless ← stalls found expected do return none
  let conversion : Conversion := { lctx := ← getLCtx, found, expected }
  let statement ← mkEq found expected
  let some proof ← try (proveEquation statement).run.run' {} catch
      | .error _ reason => throwError "defeq_repair cannot prove the conversion of{← conversion.report}\n{reason}"
      | e => throw e
    | return none
  let equation ← finish statement proof.term
  record { conversion with equation, needless := needlessIn proof.moves }
  return equation

mutual

/-- Repairs a proof, and its conversion to the expected type. Other terms stay, since later types may mention them. -/
private partial def repairAt (e expected : Expr) : M Expr := do
  unless ← isProof e do return e
  let (found, expected) := ((← instantiateMVars (← inferType e)).headBeta, (← instantiateMVars expected).headBeta)
  let e ← repair e
  if found == expected then return e
  let equation ← (← get).pairs[(found, expected)]?.getDM (equationFor found expected)
  modify fun s => { s with pairs := s.pairs.insert (found, expected) equation }
  return equation.elim e (mkApp4 (.const ``Eq.mp [0]) found expected · e)

private partial def repair (e : Expr) : M Expr := withIncRecDepth do
  if let some known := (← get).visited[e]? then return known
  let result ← match e with
    | .mdata _ e => repair e
    | .proj _ _ subject => pure (e.updateProj! (← repair subject))
    | .lam name type body info => withLocalDecl name info type fun x =>
      return .lam name type ((← repair (body.instantiate1 x)).abstract #[x]) info
    | .letE name type value body nondep =>
      let value' ← repairAt value type
      withLetDecl name type value (nondep := nondep) fun x =>
        return .letE name type value' ((← repair (body.instantiate1 x)).abstract #[x]) nondep
    | .app .. =>
      let mut (result, type) := (← repair e.getAppFn, ← inferType e.getAppFn)
      for arg in e.getAppArgs do
        let .forallE _ domain body _ ← withTransparency .all (whnfForall type) | throwFunctionExpected result
        (result, type) := (.app result (← repairAt arg domain), body.instantiate1 arg)
      pure result
    | _ => pure e
  modify fun s => { s with visited := s.visited.insert e result }
  return result

end

/-- The subterms that the slow conversions of data in a term do not depend on. -/
private def unusedByData (term : Expr) : M (Array Expr) := do
  let (outer, unused) := (← getLCtx, ← IO.mkRef #[])
  forEachExpr term fun e => do
    let .app f arg := e | return
    if ← isProof arg <||> isType arg then return
    let .forallE _ expected .. ← withTransparency .all (whnfForall (← inferType f)) | return
    let (found, expected) := (← withoutMData (← instantiateMVars (← inferType arg)), ← withoutMData (← instantiateMVars expected))
    if found == expected || (← get).pairs.contains (found, expected) then return
    modify fun s => { s with pairs := s.pairs.insert (found, expected) none }
    unless ← stalls found expected do return
    let equation : Equation := { lhs := found, rhs := expected, refl := ← mkEqRefl found }
    let candidates ← (Plan.read (← askForPlan equation).result equation).unused.candidates
    let candidates := candidates.filter fun e => !e.hasAnyFVar (!outer.contains ·)
    unless candidates.isEmpty do record { lctx := ← getLCtx, found, expected, needless := candidates }
    unused.modify (· ++ candidates)
  unused.get

private def repairWhole (statement proof : Expr) : M Expr := do
  let over (subterms : Array Expr) : MetaM (General × Expr) := do
    let general ← generalize (stating statement proof) subterms (keepsProofs := true)
    return ({ general with body := general.body.appFn!.appArg! }, general.body.appArg!)
  let subterms ← mostOf (← unusedByData proof) fun subterms => do
    let (general, inner) ← over subterms
    return (← trial (← stepsToCheck proof) statement (general.instantiate inner)) != .refused
  if subterms.isEmpty then
    modify ({ · with conversions := #[] })
    return ← repairAt proof statement
  let (general, inner) ← over subterms
  return general.instantiate (← withLCtx' general.lctx (repairAt inner general.body))

/-- A proof of the statement that the kernel checks within its budget, and the conversions that were rewritten for it. -/
def repairProof (statement proof : Expr) : MetaM (Expr × Array Conversion) := do
  if ← acceptedInPlace (← stepsToCheck proof) statement proof then return (proof, #[])
  let (repaired, { conversions, .. }) ← withTheReader Core.Context ({ · with maxRecDepth := 10000 }) ((repairWhole statement proof).run {})
  return (← finish statement repaired, conversions)

/-- The hypotheses of a subgoal, from the first that the context at hand lacks or has with another type. -/
private def ownHypotheses (goal : MVarId) : MetaM (Array LocalDecl) := do
  let outer ← getLCtx
  let isOuter (x : LocalDecl) := (outer.find? x.fvarId).any fun y => x.type == y.type && x.value? == y.value?
  return ((← goal.getDecl).lctx.decls.toList.filterMap id |>.dropWhile isOuter).toArray

/--
Gives `change` a proof that leaves goals. The kernel cannot try a metavariable, so meanwhile each goal is a call of a new
hypothesis. `none` if there are other metavariables.
-/
def changeOpenProof (statement proof : Expr) (goals : List MVarId) (change : Expr → MetaM (Expr × α)) : MetaM (Option (Expr × α)) := do
  let goals ← goals.toArray.mapM fun goal => return (goal, ← ownHypotheses goal)
  let types ← goals.mapM fun (goal, own) => goal.withContext do
    instantiateMVars (← mkForallFVars (own.map (·.toExpr)) (← goal.getType) (usedLetOnly := false))
  if statement.hasMVar || types.any (·.hasMVar) then return none
  withLocalDeclsDND (types.map (`subgoal, ·)) fun hypotheses => do
    let closed ← withoutModifyingMCtx do
      for (goal, own) in goals, h in hypotheses do goal.assign (mkAppN h ((own.filter (!·.isLet)).map (·.toExpr)))
      instantiateMVars proof
    if closed.hasMVar then return none
    let (changed, result) ← change closed
    let holes ← goals.mapM fun (goal, own) => goal.withContext do
      -- Under a binder Lean would put a new metavariable in the place of any other kind, and the goal would be lost.
      goal.setKind .syntheticOpaque
      mkLambdaFVars (own.map (·.toExpr)) (.mvar goal) (usedLetOnly := false)
    -- A `have` keeps each goal as it was tried. Without it the kernel would meet the hypotheses with their old types.
    let have' (body : Expr) : Expr × Expr × Expr → Expr := fun (h, type, hole) => .letE `subgoal type hole (body.abstract #[h]) true
    return some ((hypotheses.zip (types.zip holes)).foldl have' changed, result)

def repairOpenProof (statement proof : Expr) (goals : List MVarId) : MetaM (Option (Expr × Array Conversion)) :=
  changeOpenProof statement proof goals (repairProof statement)
