module
public import Lean.Meta.CtorRecognizer
public import Lean.Meta.SynthInstance
public import Lean.Meta.Tactic.Rfl
public import Defeq.Finish.Script
import Defeq.Finish.Pieces
import Lean.Meta.Offset
import Lean.Util.CollectAxioms
import Lean.Util.ForEachExpr

/-!
Following the service's plans to a proof that the kernel checks within its budget.

The service lists the ways to try. Their steps state the equation over variables, unfold what hides more, and ask again
or have the kernel check.
-/

public section
open Lean Meta

namespace Defeq

/-- How often a proof may ask again. Each time reaches one definition deeper, and a recursive function takes two. -/
private def rounds : Nat := 16
/-- The kernel's steps for each of the service's, when it guesses well. -/
private def stepsPerStep : Nat := 10
/-- The service's steps for a first question, which take a few hundredths of a second. -/
def firstFuel : Nat := 1000000

def withoutMData (e : Expr) : CoreM Expr := Core.transform e (post := fun e => pure (.done e.consumeMData))

/-- Writes each numeral as `base + k`, and generalises the bases. The numerals with one base go together or not at all. -/
private def generalizingNumerals (numerals : Array (Nat × Nat)) (rest : Prover) : Prover := fun statement => do
  let bare := statement.replace fun e => if e.nat?.any (mkNatLit · == e) then some (mkConst ``Nat.zero) else none
  let occurs (statement : Expr) (n : Nat) := (statement.find? (·.rawNatLit? == some n)).isSome
  let numerals := numerals.filter (occurs statement ·.1)
  let groups := (numerals.map (·.2)).toList.eraseDups.toArray.map fun base =>
    let members := (numerals.filter (·.2 == base)).map (·.1)
    -- A literal of another type holds its numeral raw.
    let literal := if members.any (occurs bare) then mkRawNatLit else mkNatLit
    (literal base, (members.erase base).map fun n => (literal n, mkNatAdd (literal base) (mkNatLit (n - base))))
  let replacing (splits : Array (Expr × Expr)) (statement : Expr) := statement.replace (splits.toList.lookup ·)
  let groups ← mostOf groups fun groups => do
    let general ← generalize (replacing (groups.flatMap (·.2)) statement) (groups.map (·.1))
    isWellTyped (← stepsToCheck statement) general.statement
  let splits := (groups.flatMap (·.2)).toList.map fun (old, new) statement =>
    let changed := replacing #[(old, new)] statement
    [rewriting statement old new, changing statement changed (.change changed)].firstM id
  makeAll splits (overVariables (groups.map (·.1)) rest) statement

/-- Whether a subterm is worth a variable. Instances seldom matter, and often stand in types. -/
private def isWorthVariable (e : Expr) (isThorough := false) : MetaM Bool := do
  if e.isConstOf ``OfNat.ofNat || (← isTypeFormer e) || (← isConstructorApp? e).any (·.numFields == 0) then return false
  return isThorough || (← isClass? (← inferType e)).isNone

/-- The subterms that are worth a variable. -/
def Unused.candidates (unused : Unused) : MetaM (Array Expr) :=
  unused.subterms.filterM fun e => pure e.nat?.isNone <&&> isWorthVariable e unused.isThorough

/-- Makes variables of as much as the types allow. -/
private def generalizingUnused (unused : Unused) (rest : Prover) : Prover := fun statement => do
  let subterms ← mostOf (← unused.candidates) fun subterms => do
    isWellTyped (← stepsToCheck statement) (← generalize statement subterms).statement
  overVariables subterms (generalizingNumerals unused.numerals rest) statement

/-- Makes variables of groups of places. Fails if the types allow none. -/
private def generalizingPlaces (groups : Array (Array (List String))) (rest : Prover) : Prover := fun statement => do
  let some equation := (Equation.of? statement).filter fun _ => !statement.isHEq | failure
  let over (groups : Array (Array (List String))) : MetaM General := do
    let (marked, marks) := (groups.flatten.foldl markPlace statement, ← IO.mkRef #[])
    marked.forEach fun e => do if e.isMData then marks.modify (·.push e)
    let general ← generalize marked (← marks.get)
    return { general with arguments := ← general.arguments.mapM (withoutMData ·) }
  let groups ← groups.filterM fun group => (group[0]?.bind equation.at?).elim (pure false) (isWorthVariable ·)
  let general ← over (← mostOf groups fun groups => do isWellTyped (← stepsToCheck statement) (← over groups).statement)
  guard !general.variables.isEmpty
  general.andThen rest

private def closing : Prover := fun statement => [byRefl statement, byValue statement].firstM id

/-- Makes the replacements of the first group that changes the statement. A numeral may take the kernel so many steps. -/
private def revealing (steps : Nat) (rest : Prover) : List (List (Expr × Option Nat)) → Prover
  | [], _ => failure
  | group :: others, statement =>
    let moves := group.map fun
      | (e, some n) => fun statement => guard (e.occurs statement) *> rewriting statement e (mkNatLit n) steps
      | (head, none) => (unfolding · head)
    makeAll moves (fun revealed => if revealed == statement then revealing steps rest others statement else rest revealed) statement

private def withSteps (steps : Nat) (search : Search Proof) : Search Proof := do
  let limit := defeq.kernelSteps.get (← getOptions)
  modify ({ · with steps := min steps limit })
  search

/-- Goes on with the plan of a statement that the service finds true in so many steps. -/
private def withPlan (fuel : Nat) (rest : Plan → Prover) : Prover := fun statement => do
  let statement ← withoutMData statement
  let some equation := Equation.of? statement | failure
  let { result, .. } ← askForPlan equation fuel
  guard (result.convertible? == some true)
  rest (.read result equation) statement

/-- Tries the plan's ways in their order. With no rounds left it passes over those that ask again. -/
private partial def following (rounds : Nat) (plan : Plan) : Prover := fun statement => plan.ways.firstM fun way => do
  if way.any (· matches .ask ..) then guard (rounds > 0 && (← get).wasted < defeq.kernelSteps.get (← getOptions))
  let take : Plan.Step → Prover → Prover
    | .generalize unused, rest => generalizingUnused unused rest
    | .occurrences groups, rest => generalizingPlaces groups rest
    | .unfold groups, rest => revealing (stepsPerStep * plan.steps) rest groups
    | .check steps, _ => fun statement => withSteps (briefSteps + stepsPerStep * steps) (closing statement)
    | .ask fuel isLast, _ => withPlan fuel (following (if isLast then 0 else rounds - 1))
  way.foldr take (fun _ => failure) statement

/--
For a goal that has no plan, since its path is too long or was not found. Large numbers that lie close together, as the fuels
before and after some steps of a loop do, are written over one variable, and the service is asked about that.
-/
private def byNearNumbers : Prover := fun statement => do
  let found ← IO.mkRef #[]
  statement.forEach' fun e => do
    let some n ← if e.hasLooseBVars || e.isRawNatLit then pure none else (evalNat e).run | return true
    if n ≥ 1000 then found.modify (·.push (n, e))
    return false
  let numbers := (← found.get).qsort (·.1 < ·.1)
  let numerals := numbers.foldl (init := #[]) fun all (n, _) =>
    all.push (n, ((all.back?.map (·.2)).filter (n - · ≤ 500)).getD n)
  let numerals := numerals.filter fun (_, base) => numerals.any fun (n, other) => other == base && n != base
  guard !numerals.isEmpty
  let evaluations := (numbers.toList.filter (·.2.nat?.isNone)).map fun (n, e) statement => rewriting statement e (mkNatLit n)
  let general : Prover := fun changed => guard (changed != statement) *> withPlan firstFuel (following rounds) changed
  makeAll evaluations (generalizingNumerals numerals.toList.eraseDups.toArray general) statement

/-- Turns `t + m + n` into `t + k` for literals, where the kernel would count the successors one by one. -/
private partial def summingOffsets (rest : Prover) : Prover := fun statement => do
  let parts? (e : Expr) : Option (Expr × Nat) := do
    guard (e.isApp && e.appFn!.isApp && !e.hasLooseBVars && e == mkNatAdd e.appFn!.appArg! e.appArg!)
    return (e.appFn!.appArg!, ← e.appArg!.nat?)
  let nested? (e : Expr) : Option (Expr × Nat × Nat) := do
    let (inner, n) ← parts? e
    let (t, m) ← parts? inner
    return (t, m, n)
  let some (t, m, n) := (statement.find? (nested? · |>.isSome)).bind nested? | rest statement
  (← reassociating statement t (mkNatLit m) (mkNatLit n)).andThen fun statement => do
    (← rewriting statement (mkNatAdd (mkNatLit m) (mkNatLit n)) (mkNatLit (m + n))).andThen (summingOffsets rest)

private def axiomsOf (e : Expr) : MetaM (Array Name) := e.getUsedConstants.flatMapM collectAxioms

/-- For a kernel that is stuck on a proof, as in well-founded recursion. Such a definition mostly has the axioms that this needs. -/
private def byEquations : Prover := fun statement => do
  let (goal, limit) := (← mkFreshExprSyntheticOpaqueMVar statement, defeq.kernelSteps.get (← getOptions))
  let some [] ← runText patientHeartbeats limit patientEvaluation [goal.mvarId!] | failure
  let (proof, allowed) := (← instantiateMVars goal, ← axiomsOf statement)
  guard ((← axiomsOf proof).all allowed.contains)
  let proof ← require limit statement proof (asLemma := true)
  Proof.after ⟨proof, []⟩ .evaluate proof

/-- Asks the service, and follows its plan. Throws the reason if that leads to no proof. -/
private partial def byService : Prover := fun statement => do
  let some equation := Equation.of? statement | failure
  let limit := defeq.kernelSteps.get (← getOptions)
  let mut reply ← match ← (observing (askForPlan equation firstFuel) : MetaM _) with
    | .ok reply => pure reply
    -- Without the service the tactic is still as good as `rfl`.
    | .error reason => return ← (← optional (withSteps limit (byRefl statement))).getDM (throw reason)
  if reply.result.convertible?.isNone then
    -- The kernel may well be the quicker at a computation.
    if let some proof ← optional ([byNearNumbers statement, withSteps (limit / 10) (byRefl statement)].firstM id) then return proof
    reply ← askForPlan equation
  let { result, caveats } := reply
  let plan := Plan.read result equation
  let afterCut : Prover := fun statement => [withSteps briefSteps (byRefl statement), byService statement].firstM id
  let inPieces := cuttingLoop plan.steps afterCut (depth := 3) statement
  let tries := match result.convertible? with
    | some true => (if stepsPerStep * plan.steps > limit / 10 then [byNearNumbers statement, inPieces] else []) ++ [
      following rounds plan statement,
      withSteps (briefSteps + stepsPerStep * plan.steps) (summingOffsets byRefl statement),
      withSteps (limit / 10) (closing statement),
      withSteps limit (generalizingUnused plan.unused byRefl statement)]
    | some false => if (reasonsAgainst false caveats).isSome then [withSteps (limit / 10) (byRefl statement)] else []
    | none => [withSteps limit (byRefl statement)]
  if let some proof ← optional (tries.firstM id) then return proof
  unless result.convertible? == some true do throwError describe result
  let doubt := (reasonsAgainst true caveats).elim "" (s!"\nThe kernel may differ from the service: {·}.")
  let omissions := String.join (result.omissions.map ("\n" ++ ·))
  let verdict := describe { result with omitted := none }
  -- The kernel came to an end, so more steps would not help.
  if (← get).failed.getD (.app statement equation.refl) 0 == 2 ^ 63 then
    if let some proof ← optional (byEquations statement) then return proof
    throwError "{verdict}, but the kernel refuses reflexivity. It may be stuck on a proof, as in well-founded recursion: \
      rewrite with the function's equations, by `rw` or `simp`.{omissions}{doubt}"
  throwError "{verdict}, but the kernel accepted no form of the proof {← beyond limit}\n\
    The computation takes the service about {plan.steps} steps.{omissions}{doubt}"

/-- Unfolds the local definitions, the innermost first, so that a plan can point into their values. -/
private partial def withoutLocalDefinitions (rest : Prover) : Prover := fun statement => do
  let locals := (← getLCtx).decls.toList.filterMap id |>.reverse |>.filter (·.value?.isSome)
  makeAll (locals.map fun decl statement => unfolding statement decl.toExpr) rest statement

private def briefly : Prover := fun statement => withSteps briefSteps (byRefl statement)

/-- Proves an equation. An easy one needs no service. -/
def proveEquation : Prover := fun statement =>
  [briefly statement, withoutLocalDefinitions (fun statement => do byService (← withoutMData statement)) statement].firstM id

/-- The longest range that is left to the library's instance, for which there is a script. -/
private def shortRange : Nat := 500

/-- The library's instances for a range: which argument is the bound, and ours of the same type. The others unfold to those. -/
private def rangeInstances : List (Name × Nat × Option Name) := [
  (``Nat.decidableBallLT, 0, `Defeq.Range.byHalves), (``Nat.decidableBallLE, 0, none), (``Nat.decidableForallFin, 0, none),
  (``Nat.decidableExistsLT, 2, `Defeq.Range.someByHalves), (``Nat.decidableExistsLE, 2, none), (``Nat.decidableExistsFin, 0, none)]

/-- Has an instance test each long range in halves. The file of `defeq fix` lacks the definition for that. -/
private def inHalves (decidable : Expr) : MetaM Expr := do
  unless (← getEnv).contains `Defeq.Range.byHalves do return decidable
  let isLong (bound : Expr) : MetaM Bool := do
    if bound.hasFVar then return false
    return ((← withinHeartbeats 1000 (whnfD bound)).bind (·.rawNatLit?)).any (· > shortRange)
  Meta.transform decidable (pre := fun e => do
    let some (i, own?) := rangeInstances.lookup e.getAppFn.constName | return .continue
    unless ← e.getAppArgs[i]?.elim (pure false) isLong do return .continue
    if let some own := own? then return .continue (mkAppN (mkConst own) e.getAppArgs)
    return (← delta? e).elim .continue .visit)

private def byDeciding (equations : Prover) : Prover := fun statement => do
  let .some decidable ← trySynthInstance (.app (mkConst ``Decidable) statement) | failure
  let decidable ← inHalves (← instantiateMVars decidable)
  let proof ← equations (← mkEq (mkApp2 (mkConst ``Decidable.decide) statement decidable) (mkConst ``true))
  proof.after .decide (mkApp3 (mkConst ``of_decide_eq_true) statement decidable proof.term)

/-- Proves `a ∼ b` from `a = b`, for a relation that has a `@[refl]` lemma. -/
private def byRelation (equations : Prover) : Prover := fun statement => do
  let .app (.app relation lhs) rhs := statement | failure
  let diagonal ← mkFreshExprSyntheticOpaqueMVar (mkApp2 relation lhs lhs)
  let some () ← withinHeartbeats 2000 (check (← inferType diagonal) *> diagonal.mvarId!.applyRfl) | failure
  let α ← inferType lhs
  let levels := [← getLevel α]
  let proof ← equations (mkApp3 (.const ``Eq levels) α lhs rhs)
  proof.after (.relate relation lhs) (mkApp6 (.const ``Eq.subst levels) α (.app relation lhs) lhs rhs proof.term (← instantiateMVars diagonal))

/-- Proves the equation or reflexive relation in a statement, under its binders and behind definitions. Fails if there is none. -/
private partial def byEquation (equations : Prover) : Prover := fun statement => do
  let introducing (name : Name) (x body : Expr) : Search Proof := do
    let proof ← byEquation equations (body.instantiate1 x)
    proof.after (.intro name) (← mkLambdaFVars #[x] proof.term (usedLetOnly := false) (generalizeNondepLet := false))
  let unused (name : Name) : MetaM Name := return (← getLCtx).getUnusedName name.eraseMacroScopes
  match statement with
  | .mdata _ e => byEquation equations e
  | .forallE name type body info =>
    let name ← unused name
    withLocalDecl name info type (introducing name · body)
  | .letE name type value body _ =>
    let name ← unused name
    withLetDecl name type value (introducing name · body)
  | _ =>
    let unfolded : Search Proof := do
      if statement.getAppFn.isConst then return ← (← unfolding statement statement.getAppFn).andThen (byEquation equations)
      let reduced ← whnfCore statement
      guard (reduced != statement)
      (← changing statement reduced (.change reduced)).andThen (byEquation equations)
    if (Equation.of? statement).isSome then equations statement
    else if statement.isHeadBetaTarget then byEquation equations statement.headBeta
    else [byRelation equations statement, unfolded].firstM id

/-- Proves an equation, a reflexive relation, or a proposition that `decide` could. Throws the reason if it cannot. -/
def prove (statement : Expr) (skip := 0) : MetaM Proof := do
  let search : Search Proof := do
    if let some proof ← optional ([byEquation briefly statement, byDeciding briefly statement].firstM id) then return proof
    let reason? ← try
        if let some proof ← optional (byEquation proveEquation statement) then return proof
        pure none
      catch reason => pure (some reason)
    -- What is false by conversion may still be true by deciding.
    if let some reason := reason? then
      if (← zetaReduce statement).hasFVar then throw reason
      -- That is rare for an equation, such as one in a quotient, so it gets no more than `decide` would take.
      if statement.consumeMData.isEq then
        let modestly : Prover := fun statement => do withSteps (defeq.kernelSteps.get (← getOptions) / 20) (byRefl statement)
        return ← (← optional (byDeciding modestly statement)).getDM (throw reason)
    let decided ← try optional (byDeciding proveEquation statement) catch
      | .error _ why => throwError "defeq_rfl cannot prove that `decide` gives `true` for{indentExpr statement}\n{why}"
      | e => throw e
    decided.getDM (reason?.elim failure throw)
  let some proof ← search.run.run' { skip }
    | throwError "defeq_rfl expects an equation, a reflexive relation or a decidable proposition, but got{indentExpr statement}"
  return proof

/-- The proof as a term for the user's theorem, once the kernel has accepted it whole. -/
def finish (statement proof : Expr) : MetaM Expr := do
  if ← acceptedInPlace (← stepsToCheck proof) statement proof then return stating statement proof
  let limit := defeq.kernelSteps.get (← getOptions)
  match ← trialAsLemma (2 * limit) statement proof with
  | .ok lemma => return lemma
  | .error .stalled => throwError "the kernel did not check the proof {← beyond (2 * limit)}"
  | .error _ => throwError "the kernel refused the proof"
