module
public import Defeq.Finish.Search

/-!
Finding the conversions of a proof term that would stall the kernel, and proving each apart.

The kernel compares types where a function meets an argument and where a `let` meets its value. This walks the term as
the kernel would, gives it each such pair briefly, and casts the argument along a proof of the pair if it stalls.
-/

public section
open Lean Meta

namespace Defeq

private structure Repairs where
  visited : Std.HashMap Expr Expr := {}
  /-- For each pair of types that was tried, the proof of their equation if it needed one. -/
  pairs : Std.HashMap (Expr × Expr) (Option Expr) := {}
  reports : Array MessageData := #[]

private abbrev M := StateRefT Repairs MetaM

private def equationFor (found expected : Expr) : M (Option Expr) := do
  let steps := (← stepsToCheck found) + (← stepsToCheck expected)
  unless (← trial steps (.forallE `h found expected .default) (.lam `h found (.bvar 0) .default)) == .stalled do return none
  let report ← addMessageContextFull m!"{indentExpr found}\nagainst{indentExpr expected}"
  let statement ← mkEq found expected
  let some proof ← try (proveEquation statement).run.run' {} catch
      | .error _ reason => throwError "defeq_repair cannot prove the conversion of{report}\n{reason}"
      | e => throw e
    | return none
  modify fun s => { s with reports := s.reports.push report }
  finish statement proof.term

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

/-- A proof of the statement that the kernel checks within its budget, and the conversions that were rewritten for it. -/
def repairProof (statement proof : Expr) : MetaM (Expr × Array MessageData) := do
  if ← acceptedInPlace (← stepsToCheck proof) statement proof then return (proof, #[])
  let (repaired, { reports, .. }) ← withTheReader Core.Context ({ · with maxRecDepth := 10000 }) ((repairAt proof statement).run {})
  return (← finish statement repaired, reports)
