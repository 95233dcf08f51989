module
public import Lean.Meta.Tactic.AuxLemma
public import Defeq.Confirm
import Lean.Util.CollectFVars
import Lean.Util.CollectLevelParams

/-! Trying a proof on the kernel under a budget, in the local context at hand. -/

public section
open Lean Meta

register_option defeq.kernelSteps : Nat := {
  defValue := 5000000
  descr := "steps that `defeq_rfl` and `defeq_repair` let the kernel spend on one proof (about 500,000 a second)"
}

register_option defeq.kernelMemory : Nat := {
  defValue := 1500
  descr := "megabytes by which Lean may grow while `defeq_rfl` and `defeq_repair` have the kernel try one proof"
}

namespace Defeq

/-- The budget for a check that is quick if the kernel guesses well. A wrong guess then costs about 20 ms. -/
def briefSteps : Nat := 10000

inductive Trial | accepted | refused | stalled
  deriving BEq

/-- A statement and its proof as a theorem over the local variables that they use, and those variables. -/
def closeOver (statement proof : Expr) : MetaM (TheoremVal × Array Expr) := do
  let lctx ← instantiateLCtxMVars (← getLCtx)
  let mut used := collectFVars (collectFVars {} statement) proof
  let mut xs := #[]
  for decl in lctx.decls.toArray.reverse.filterMap id do
    unless used.fvarSet.contains decl.fvarId do continue
    used := (decl.type :: decl.value?.toList).foldl collectFVars used
    xs := xs.push decl.toExpr
  xs := xs.reverse
  let type := lctx.mkForall xs statement (usedLetOnly := false) (generalizeNondepLet := true)
  let value := lctx.mkLambda xs proof (usedLetOnly := false) (generalizeNondepLet := true)
  let levelParams := (collectLevelParams (collectLevelParams {} type) value).params.toList
  return ({ name := ← mkFreshUserName `trial, levelParams, type, value }, xs.filter (lctx.getFVar! · |>.value?.isNone))

/-- The memory of this process, or 0 on a system that does not tell it as Linux does. -/
def residentMegabytes : BaseIO Nat := do
  let status := (← (IO.FS.readFile "/proc/self/status").toBaseIO).toOption.getD ""
  let line := ((status.splitOn "\n").find? (·.startsWith "VmRSS:")).getD ""
  return (String.ofList (line.toList.filter Char.isDigit)).toNat?.getD 0 / 1024

/-- How a message says that nothing fitted in so many steps. -/
def beyond (steps : Nat) : CoreM String :=
  return s!"within {steps} steps and {defeq.kernelMemory.get (← getOptions)} MB.\n\
    `set_option defeq.kernelSteps` and `set_option defeq.kernelMemory` allow more."

/-- Runs a check of so many steps under the budgets of time and memory. -/
private def withinBudgets (steps : Nat) (check : Environment → IO.CancelToken → Except Kernel.Exception α) : MetaM (Except Trial α) := do
  let env ← getEnv
  -- The wait for earlier theorems is no part of the budget. Only `IO.wait` frees this thread's place in the pool for them.
  discard <| IO.wait env.checked
  Core.checkInterrupted
  -- The clock and the memory matter most where single steps are large, as on huge numerals. A short try has less of both.
  let room := min (defeq.kernelMemory.get (← getOptions)) (80 + steps / 500)
  -- Most tries are over before the first look at the memory, which the later ones are measured from.
  let first ← IO.mkRef none
  let isSpent : BaseIO Bool := do
    let now ← residentMegabytes
    return now > room + (← first.modifyGet fun seen => (seen.getD now, some (seen.getD now)))
  return (← checkWithin (5000 + steps / 50) (check env) isSpent).elim (.error .stalled) (·.mapError fun _ => .refused)

/-- What the kernel makes of a term of this type in so many steps. Its depth is limited only if `maxRecDepth` is not 0. -/
def trial (steps : Nat) (type value : Expr) (maxRecDepth := 0) : MetaM Trial := do
  let decl := .defnDecl { (← closeOver type value).1 with hints := .opaque, safety := .unsafe }
  match ← withinBudgets steps (·.toKernelEnv.addDeclCore steps.toUSize maxRecDepth.toUSize decl ·) with
  | .ok _ => return .accepted
  | .error outcome => return outcome

/-- A trial whose proof stays, as a lemma, so that a long computation is checked only once. Gives the lemma's use. -/
def trialAsLemma (steps : Nat) (statement proof : Expr) : MetaM (Except Trial Expr) := do
  let (closed, xs) ← closeOver statement proof
  let (name, env) := (← mkAuxDeclName `_proof, ← getEnv)
  let lemma := { closed with name, all := [name] }
  let decl := if env.hasUnsafe lemma.type || env.hasUnsafe lemma.value then .defnDecl { lemma with hints := .opaque, safety := .unsafe }
    else .thmDecl lemma
  let outcome ← withinBudgets steps (·.addDeclCore steps.toUSize 0 decl ·)
  if let .ok env := outcome then setEnv env *> warnIfUsesSorry decl
  return outcome.map fun _ => mkAppN (.const name (lemma.levelParams.map .param)) xs

/-- Whether the kernel accepts a proof as part of the user's theorem, under the user's own limit on depth. -/
def acceptedInPlace (steps : Nat) (statement proof : Expr) : MetaM Bool :=
  return (← trial steps statement proof (maxRecDepth.get (← getOptions))) == .accepted

/-- Makes a lemma with no trial, which the kernel checks beside the elaborator. -/
def asLemma (statement proof : Expr) : MetaM Expr := do
  let ({ levelParams, type, value, .. }, xs) ← closeOver statement proof
  let name ← withOptions (maxRecDepth.set · 0) (mkAuxLemma levelParams type value)
  return mkAppN (.const name (levelParams.map .param)) xs

/-- Runs `x` for so many thousand allocations. `none` if it needs more, or fails. What it logs is dropped. -/
def withinHeartbeats (thousands : Nat) (x : MetaM α) : MetaM (Option α) := do
  let log ← Core.getMessageLog
  try
    withTheReader Core.Context ({ · with maxHeartbeats := 1000 * thousands }) <| withCurrHeartbeats <|
      tryCatchRuntimeEx (some <$> x) fun _ => pure none
  finally Core.setMessageLog log
