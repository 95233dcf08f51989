module
public import Lean.Meta.InferType
public import Defeq.Problem
import Lean.Util.CollectLevelParams
import Defeq.Connection

/-! Asking Lean's kernel for a short while, without the risk that it hangs. -/

public section
open Lean Meta

namespace Defeq

/--
Runs a check by the kernel, which stops when its token is set. `none` if it passes a budget of its own, or takes more than
`ms` milliseconds, or once `isSpent` says so. It runs on a thread of its own, where the kernel's count of steps starts at zero.
-/
def checkWithin (ms : Nat) (run : IO.CancelToken → Except Kernel.Exception α) (isSpent : BaseIO Bool := pure false) :
    CoreM (Option (Except Kernel.Exception α)) := do
  let stop ← IO.CancelToken.new
  let check := Task.spawn (prio := .dedicated) fun _ => run stop
  let (cancel, untilMs) := ((← read).cancelTk?, (← IO.monoMsNow) + ms)
  let mut outcome : Except IO.Error _ := .ok none
  repeat
    outcome ← (awaitTask cancel check (some ((← IO.monoMsNow) + 20))).toBaseIO
  until !(outcome matches .ok none) || untilMs ≤ (← IO.monoMsNow) || (← isSpent)
  stop.set
  Core.checkInterrupted
  return outcome.toOption.join.filter fun
    | .error .deterministicTimeout | .error .deepRecursion | .error .excessiveMemory | .error .interrupted => false
    | _ => true

/-- The kernel's verdict, if it has one within about a second of work. -/
def confirm (problem : Problem) : MetaM (Option Bool) := do
  let { lctx, lhs, rhs } := problem.open
  let (type, value) ← withLCtx lctx #[] <| withTransparency .all do
    let α ← inferType lhs
    let levels := [← getLevel α]
    pure (lctx.mkForall lctx.getFVars (mkApp3 (.const ``Eq levels) α lhs rhs), lctx.mkLambda lctx.getFVars (mkApp2 (.const ``Eq.refl levels) α lhs))
  let levelParams := (collectLevelParams {} type).params.toList
  -- An unsafe definition may mention any constant. Only `addDeclCore` takes a budget, and `Kernel.isDefEq` does not.
  let decl := .defnDecl { name := ← mkFreshUserName `confirm, levelParams, type, value, hints := .opaque, safety := .unsafe }
  let env ← getEnv
  match ← checkWithin 5000 (env.toKernelEnv.addDeclCore 500000 0 decl ·) with
  | some (.ok _) => return true
  | some (.error (.declTypeMismatch ..)) => return false
  | _ => return none
