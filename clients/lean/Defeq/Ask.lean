module
public import Defeq.Chain
public import Defeq.Confirm

/-! From a statement to the answer that the user reads. -/

public section
open Lean Meta

register_option defeq.deadlineMs : Nat := {
  defValue := 10000
  descr := "milliseconds that the defeq service may spend on a question"
}

register_option defeq.fuel : Nat := {
  defValue := 0
  descr := "steps that the defeq service may spend on a question (0 for the service's own limit)"
}

namespace Defeq

/-- Finds the equation in a statement, under its binders and behind definitions. Its sides are left as they are. -/
partial def withSides (statement : Expr) (k : Expr → Expr → MetaM α) : MetaM α := go statement
where go (e : Expr) : MetaM α := do
  match e with
  | .forallE name type body info => withLocalDecl name info type fun x => go (body.instantiate1 x)
  | .letE name type value body _ => withLetDecl name type value fun x => go (body.instantiate1 x)
  | .mdata _ e => go e
  | _ =>
    match_expr e with
    | Eq _ lhs rhs => k lhs rhs
    | Iff lhs rhs => k lhs rhs
    -- The service needs two sides of one type, so this compares `lhs ≍ lhs` with `rhs ≍ rhs`.
    | HEq α lhs β rhs => k (mkApp4 e.getAppFn α lhs α lhs) (mkApp4 e.getAppFn β rhs β rhs)
    | _ =>
      let reduced ← whnfCore e
      let some next ← if reduced == e then unfoldDefinition? e else pure (some reduced)
        | throwError "defeq expects `a = b`, `a ↔ b` or `a ≍ b`, possibly under `∀`, but got{indentExpr statement}"
      go next

/-- The service or the reason that there is none, and the limits that the options set for a question. -/
def Service.current : CoreM (Except String Service × Json) := do
  let (deadlineMs, fuel) := (defeq.deadlineMs.get (← getOptions), defeq.fuel.get (← getOptions))
  let limits := Json.mkObj (("deadlineMs", toJson deadlineMs) :: if fuel == 0 then [] else [("goalFuel", toJson fuel)])
  let service ← (Service.find? deadlineMs (← read).cancelTk?).toBaseIO
  Core.checkInterrupted
  return (← MonadExcept.ofExcept (m := IO) service, limits)

private def Result.cost (result : Result) : String := s!"({result.steps} steps, {showMs result.ms})"

/-- The service's verdict, with the witness of a no or the profile of an unknown. -/
def describe (result : Result) : String :=
  let cost := result.cost
  let lines := match result.convertible? with
    | some true => [s!"convertible {cost}"]
    | some false => s!"not convertible {cost}" :: result.witness.toList.map (·.text)
    | none =>
      let costs := (result.profile.elim [] (·.definitions.toList)).map fun d => s!"  {d.name}: {d.steps}"
      let advice := match result.reason with
        | some "deadline" => ["`set_option defeq.deadlineMs` gives it more time."]
        | some "fuel" => ["`set_option defeq.fuel` gives it more steps."]
        | _ => []
      s!"unknown: {result.reason.getD result.verdict} {cost}" :: advice ++ if costs.isEmpty then [] else "Steps by definition:" :: costs
  result.noEngine.getD ("\n".intercalate (lines ++ result.omissions))

/-- The answer where there are `reasons` that the kernel may differ, given what the `kernel` itself found, if anything. -/
private def describeDoubtful (result : Result) (reasons : String) (kernel : Option Bool) : String :=
  "\n".intercalate <| match result.convertible?, kernel with
    | some true, some false => [describe result, s!"`rfl` may still fail: {reasons}.", "Lean's kernel, asked directly, says no."]
    | some true, none => [describe result, s!"`rfl` may still fail: {reasons}."]
    | some false, some true => ["convertible, by Lean's own check", s!"The service found a difference {result.cost}: {reasons}."]
    | some false, none => [describe result, s!"Lean's kernel may still accept this: {reasons}."]
    | _, _ => [describe result]

/-- The steps for a first try of a goal that may unfold for ever. They take a few hundredths of a second. -/
private def trialFuel : Nat := 200000

/-- Asks the service and, where the two may differ, the kernel for a short while. -/
def answer (lhs rhs : Expr) : MetaM String := do
  let problem := Problem.close (← instantiateLCtxMVars (← getLCtx)) lhs rhs
  let (service, limits) ← Service.current
  let service ← ofExcept service
  let fuel := defeq.fuel.get (← getOptions)
  let trial := limits.setObjVal! "goalFuel" (toJson (if fuel == 0 then trialFuel else min fuel trialFuel))
  let conclude (reply : Reply) (kernel : MetaM (Option Bool)) : MetaM String := do
    let some reasons := reply.result.convertible?.bind (reasonsAgainst · reply.caveats) | return describe reply.result
    return describeDoubtful reply.result reasons (← kernel)
  let reply ← ask service problem limits (limitsFor := fun caveats => if (endlessRecursors caveats).isEmpty then limits else trial)
  let endless := endlessRecursors reply.caveats
  if endless.isEmpty || reply.result.convertible?.isSome then return ← conclude reply (confirm problem)
  let kernel ← confirm problem
  if kernel != some false then return ← conclude (← ask service problem limits) (pure kernel)
  -- The kernel is stuck on a proof where the service goes on unfolding. Stuck there too, the service finds the difference.
  let { result, .. } ← ask service problem trial endless
  return if result.convertible? == some false then describe result else "not convertible, by Lean's own check"

/-- Asks about a statement in the current local context, and logs the answer. -/
def report (statement : Expr) : MetaM Unit := do
  withSides (← instantiateMVars statement) fun lhs rhs => do
    -- A request that was cancelled fails, but Lean should see an interruption and no error.
    try logInfo (← answer (← instantiateMVars lhs) (← instantiateMVars rhs)) catch e => Core.checkInterrupted *> throw e
