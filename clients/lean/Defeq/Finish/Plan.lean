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

/-- What can be variables, wherever it occurs. -/
structure Unused where
  /-- Outer ones come first. -/
  subterms : Array Expr := #[]
  /-- Numerals that can be successors on a variable, each with the numeral that the variable stands for. -/
  numerals : Array (Nat × Nat) := #[]
  /-- Whether instances are to be taken too. -/
  isThorough := false

/-- The steps of docs/integrating.md. -/
inductive Plan.Step
  | generalize (unused : Unused)
  /-- A place is the steps of its pointer. -/
  | occurrences (groups : Array (Array (List String)))
  /-- Each subterm comes with its numeral, or is a constant. -/
  | unfold (groups : List (List (Expr × Option Nat)))
  | check (steps : Nat)
  | ask (fuel : Nat) (isLast : Bool)

structure Plan where
  ways : List (List Plan.Step)
  steps : Nat

/-- What the first way makes variables of. -/
def Plan.unused (plan : Plan) : Unused := if let (.generalize unused :: _) :: _ := plan.ways then unused else {}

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

private def field? (α : Type) [FromJson α] (json : Json) (key : String) : Option α := (json.getObjValAs? α key).toOption

private def readStep (equation : Equation) (json : Json) : Option Plan.Step :=
  let place (entry : Json) := (((field? String entry "at").getD "").splitOn "/").drop 1
  let subterms (entries : Array Json) := entries.filterMap fun entry => (·, entry) <$> equation.at? (place entry)
  let generalize (entries : Array Json) : Plan.Step :=
    let numeral? (e : Expr) (entry : Json) : Option (Nat × Nat) := do return (← e.rawNatLit?, (← e.rawNatLit?) - (← field? Nat entry "successors"))
    let found := subterms entries
    .generalize {
      subterms := found.filterMap fun (e, entry) => if (numeral? e entry).isSome then none else some e
      numerals := found.filterMap numeral?.uncurry
      isThorough := field? Bool json "thorough" == some true }
  -- A literal stands twice in its `OfNat` term, where it cannot be a sum.
  let occurrences (groups : Array (Array Json)) : Plan.Step :=
    .occurrences ((groups.filter (·.all fun entry => (field? Nat entry "successors").all (· == 0))).map (·.map place))
  let replacements (group : Array Json) := (subterms group).toList.filterMap fun (e, entry) =>
    let numeral := (field? String (entry.getObjValD "to") "nat").bind (·.toNat?)
    if (if numeral.isSome then e.nat?.isNone else e.isConst) then some (e, numeral) else none
  generalize <$> field? _ json "generalize" <|> occurrences <$> field? _ json "occurrences"
    <|> (.unfold <| List.map replacements ·) <$> field? _ json "unfold" <|> .check <$> field? _ json "check"
    <|> (.ask · (field? Bool json "last" == some true)) <$> field? _ json "ask"

/--
Reads a plan for an equation that has no `mdata`. A plan is only advice, so an entry that does not fit is passed over, and
so is a way with a step that is unknown here.
-/
def Plan.read (result : Result) (equation : Equation) : Plan :=
  let json := result.plan.getD .null
  { ways := ((field? (List (List Json)) json "ways").getD []).filterMap (·.mapM (readStep equation))
    steps := (field? Nat json "steps").getD result.steps }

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
