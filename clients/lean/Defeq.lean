module
public meta import Lean.Elab.Command
public meta import Lean.Elab.Tactic.Basic
public meta import Defeq.Chain

/-! The `#defeq` command and the `defeq` tactic. Both only report: neither proves anything. -/

meta section
open Lean Meta Elab

public register_option defeq.deadlineMs : Nat := {
  defValue := 10000
  descr := "milliseconds that the defeq service may spend on a question"
}

public register_option defeq.fuel : Nat := {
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

/--
A brief try of Lean's own check. The service cannot see that two values are proofs, or of a unit type, when they arise
inside a polymorphic definition, so a no is not passed on without this.
-/
def leanAccepts (lhs rhs : Expr) : MetaM Bool :=
  withTheReader Core.Context ({ · with maxHeartbeats := 1000 * 1000 }) <| withCurrHeartbeats <|
    withNewMCtxDepth <| withTransparency .all <| withOptions (·.setBool `smartUnfolding false) <|
      -- What it logs, such as a warning about a large exponent, is of no concern to the user.
      withoutModifyingState <| tryCatchRuntimeEx (isDefEq lhs rhs) fun _ => pure false

/-- `differs` says that there is reason to expect the opposite verdict from Lean. -/
def describe (result : Result) (differs : Bool) : String :=
  let cost := s!"({result.steps} steps, {showMs result.ms})"
  "\n".intercalate <| match result.convertible? with
    | some true =>
      s!"convertible {cost}" :: if differs then
        ["`rfl` may still fail: this unfolds well-founded recursion or `And.rec`, which the kernel does only when the proof is a constructor."]
      else []
    | some false =>
      if differs then
        ["convertible, by Lean's own check",
         s!"The service found a difference {cost}: it cannot see proofs or units inside a polymorphic definition."]
      else s!"not convertible {cost}" :: result.witness.toList.map (·.text)
    | none =>
      let costs := (result.profile.elim [] (·.definitions.toList)).map fun d => s!"  {d.name}: {d.steps}"
      let advice := match result.reason with
        | some "deadline" => ["`set_option defeq.deadlineMs` gives it more time."]
        | some "fuel" => ["`set_option defeq.fuel` gives it more steps."]
        | _ => []
      s!"unknown: {result.reason.getD result.verdict} {cost}" :: advice ++ if costs.isEmpty then [] else "Steps by definition:" :: costs

/-- Asks about a statement in the current local context, and logs the answer. -/
def report (statement : Expr) : MetaM Unit := do
  withSides (← instantiateMVars statement) fun lhs rhs => do
    let problem := Problem.close (← instantiateLCtxMVars (← getLCtx)) (← instantiateMVars lhs) (← instantiateMVars rhs)
    let (deadlineMs, fuel) := (defeq.deadlineMs.get (← getOptions), defeq.fuel.get (← getOptions))
    let limits := Json.mkObj (("deadlineMs", toJson deadlineMs) :: if fuel == 0 then [] else [("goalFuel", toJson fuel)])
    let service ← Service.find deadlineMs (← readThe Core.Context).cancelTk?
    -- A request that was cancelled fails, but Lean should see an interruption and no error.
    let ask (limits : Json) (hidden : List Name) := try ask service problem limits hidden catch e => Core.checkInterrupted *> throw e
    let { result, declared } ← ask limits []
    let differs ← match result.convertible? with
      | some false => leanAccepts lhs rhs
      | some true => pure (eagerRecursors.any declared) <&&> do
        let again ← ask (limits.setObjVal! "goalFuel" (toJson (2 * result.steps + 10000))) eagerRecursors
        return again.result.convertible? == some false
      | none => pure false
    logInfo (describe result differs)

/--
`#defeq a = b` asks the service at `DEFEQ_URL` whether `a` and `b` are definitionally equal.
The equation may stand under `∀`, and may use section variables.
-/
elab keyword:"#defeq " statement:term : command => Command.runTermElabM fun _ => do
  let statement ← Term.withoutErrToSorry <| Term.withSynthesize <| Term.elabTermEnsuringType statement (some (.sort 0))
  let statement ← Term.levelMVarToParam (← instantiateMVars statement)
  if ← Term.logUnassignedUsingErrorInfos (← getMVars statement) then return
  withRef keyword (report statement)

/-- Asks the service at `DEFEQ_URL` whether `rfl` should close the goal, and leaves the goal as it is. -/
elab "defeq" : tactic => Tactic.withMainContext do report (← Tactic.getMainTarget)
