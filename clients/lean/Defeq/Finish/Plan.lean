module
public import Defeq.Ask

/-! Equations, and the service's plan for one in Lean's own terms. -/

public section
open Lean Meta

namespace Defeq

/-- A statement `a = b`, `a ↔ b` or `a ≍ b`. -/
structure Equation where
  /-- The two terms that must be convertible. -/
  lhs : Expr
  rhs : Expr
  /-- The proof by reflexivity. -/
  refl : Expr

def Equation.of? (statement : Expr) : Option Equation :=
  match_expr statement with
  | e@Eq α lhs rhs => some { lhs, rhs, refl := mkApp2 (.const ``Eq.refl e.constLevels!) α lhs }
  | Iff lhs rhs => some { lhs, rhs, refl := .app (mkConst ``Iff.refl) lhs }
  | e@HEq α lhs β rhs =>
    some { lhs := mkApp4 e α lhs α lhs, rhs := mkApp4 e β rhs β rhs, refl := mkApp2 (.const ``HEq.refl e.constLevels!) α lhs }
  | _ => none

structure Plan where
  /-- Subterms that can be variables, outer ones first. -/
  unused : Array Expr := #[]
  /-- Numerals that can be successors on a variable, each with the numeral that the variable stands for. -/
  numerals : Array (Nat × Nat) := #[]
  /-- Groups of places that can each be one variable, outer ones first. A place is the steps of its pointer. -/
  occurrences : Array (Array (List String)) := #[]
  /-- Constants to unfold before asking again. -/
  definitions : Array Expr := #[]
  /-- Subterms to replace by their numerals before asking again. -/
  computed : Array (Expr × Nat) := #[]
  steps : Nat := 0

/-- The subterm at a pointer, unless the translation gave that part another form, as it does for a string literal. -/
private def follow : List String → Expr → Option Expr
  | [], e => if e.hasLooseBVars then none else some e
  | "app" :: i :: path, e@(.app ..) => do follow path (← (#[e.getAppFn] ++ e.getAppArgs)[← i.toNat?]?)
  | "lam" :: path, .lam _ _ e _ | "let" :: path, .letE _ _ e _ _ | "in" :: path, .letE _ _ _ e _
  | "pi" :: path, .forallE _ e _ _ | "to" :: path, .forallE _ _ e _ | "of" :: path, .proj _ _ e => follow path e
  | _, _ => none

/-- The subterm at a place, if it has no bound variables. -/
def Equation.at? (equation : Equation) : List String → Option Expr
  | "lhs" :: path => follow path equation.lhs
  | "rhs" :: path => follow path equation.rhs
  | _ => none

/-- Reads a plan for an equation that has no `mdata`. A plan is only advice, so what does not fit is passed over. -/
def Plan.read (result : Result) (equation : Equation) : Plan := Id.run do
  let json := result.plan.getD .null
  let place (entry : Json) := (((entry.getObjValAs? String "at").toOption.getD "").splitOn "/").drop 1
  let entries (key : String) := (json.getObjValAs? (Array Json) key).toOption.getD #[] |>.filterMap fun entry => do
    return (← equation.at? (place entry), entry)
  let mut plan : Plan := { steps := (json.getObjValAs? Nat "steps").toOption.getD result.steps }
  for (e, entry) in entries "generalize" do
    match e.rawNatLit?, entry.getObjValAs? Nat "successors" with
    | some n, .ok successors => plan := { plan with numerals := plan.numerals.push (n, n - successors) }
    | _, _ => plan := { plan with unused := plan.unused.push e }
  for (e, entry) in entries "unfold" do
    if let some n := ((entry.getObjValD "to").getObjValAs? String "nat").toOption.bind (·.toNat?) then
      plan := { plan with computed := plan.computed.push (e, n) }
    else if e.isConst then plan := { plan with definitions := plan.definitions.push e }
  for group in (json.getObjValAs? (Array (Array Json)) "occurrences").toOption.getD #[] do
    -- A literal stands twice in its `OfNat` term, where it cannot be a sum.
    if group.all fun entry => (entry.getObjValAs? Nat "successors").toOption.all (· == 0) then
      plan := { plan with occurrences := plan.occurrences.push (group.map place) }
  return plan

/-- Puts `mdata` around the subterm at a place in `a = b` or `a ↔ b`. -/
def markPlace (statement : Expr) : List String → Expr
  | side :: path => inside ("app" :: toString (statement.getAppNumArgs - if side == "lhs" then 1 else 0) :: path) statement
  | [] => statement
where inside : List String → Expr → Expr
  | _, e@(.mdata ..) => e
  | [], e => if e.hasLooseBVars then e else .mdata {} e
  | "app" :: "0" :: path, e@(.app ..) => mkAppN (inside path e.getAppFn) e.getAppArgs
  | "app" :: i :: path, e@(.app ..) => mkAppN e.getAppFn (e.getAppArgs.modify (i.toNat?.getD 1 - 1) (inside path))
  | "lam" :: path, .lam name type body info => .lam name type (inside path body) info
  | "let" :: path, .letE name type value body nondep => .letE name type (inside path value) body nondep
  | "in" :: path, .letE name type value body nondep => .letE name type value (inside path body) nondep
  | "pi" :: path, .forallE name type body info => .forallE name (inside path type) body info
  | "to" :: path, .forallE name type body info => .forallE name type (inside path body) info
  | "of" :: path, .proj name i subject => .proj name i (inside path subject)
  | _, e => e

/-- As `Service.current`. `fuel` is a limit besides the user's. -/
def currentService (fuel : Option Nat) : CoreM (Except String Service × Json) := do
  let (service, limits) ← Service.current
  let own := defeq.fuel.get (← getOptions)
  return (service, fuel.elim limits fun fuel => limits.setObjVal! "goalFuel" (toJson (if own == 0 then fuel else min own fuel)))

/-- Asks for a verdict and a plan. -/
def askForPlan (equation : Equation) (fuel : Option Nat := none) : MetaM Reply := do
  let (service, limits) ← currentService fuel
  let service ← match service with
    | .ok service => pure service
    | .error why => return { result := .unanswered why, caveats := [] }
  let problem := Problem.close (← instantiateLCtxMVars (← getLCtx)) equation.lhs equation.rhs
  -- A request that was cancelled fails, but Lean should see an interruption and no error.
  try ask service problem limits (options := [("plan", true)]) catch e => Core.checkInterrupted *> throw e
