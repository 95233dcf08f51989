module
public import Defeq.Finish.Search
import Lean.Util.ForEachExpr

/-!
One spelling for the propositions in a goal and its hypotheses that are convertible, but slowly.

Tactics that would compare two of those then find them the same. The change leaves no trace in their term, so the
conversion is left to the repair.
-/

open Lean Meta

namespace Defeq

/-- The pairs that may stall before no more are tried. -/
private def mostStalls : Nat := 50

/-- The applications that are propositions, the last first. -/
private def propositionsIn (types : List Expr) : MetaM (List Expr) := do
  let found ← IO.mkRef []
  for type in types do
    type.forEach fun e => do
      if ← pure (e.isApp && !e.hasLooseBVars && !e.hasMVar) <&&> isProp e then found.modify (e :: ·)
  return (← found.get).eraseDups

/-- Each proposition that the elaborator cannot quickly compare with a later one, though the service can, and that one. -/
private def slowPairs (propositions : List Expr) : MetaM (List (Expr × Expr)) := do
  let mut (kept, pairs, stalled) := ([], [], 0)
  for e in propositions.reverse do
    let mut same? := none
    for other in kept do
      if same?.isSome || stalled == mostStalls || e.getAppFn != Expr.getAppFn other then continue
      if (← withinHeartbeats 200 (withNewMCtxDepth (isDefEq e other))).isSome then continue
      stalled := stalled + 1
      let { result, .. } ← askForPlan { lhs := e, rhs := other, refl := ← mkEqRefl e } firstFuel
      if result.convertible? == some true then same? := some other
    if let some other := same? then pairs := (e, other) :: pairs else kept := e :: kept
  return pairs

/-- The context and the statement with the conclusion's spellings, and with the hypotheses'. Nothing if no pair is slow. -/
public def respellings (statement : Expr) : MetaM (List (LocalContext × Expr)) := do
  let (lctx, statement) := (← instantiateLCtxMVars (← getLCtx), ← instantiateMVars statement)
  let hypotheses ← (lctx.decls.toList.filterMap id).filterM fun h => pure !h.isImplementationDetail <&&> isProp h.type
  let pairs ← slowPairs (← propositionsIn (← (statement :: hypotheses.map (·.type)).mapM (withoutMData ·)))
  if pairs.isEmpty then return []
  [pairs, pairs.map (·.swap)].mapM fun pairs => do
    let respelled (type : Expr) : MetaM Expr := do
      let bare ← withoutMData type
      let changed := bare.replace (pairs.lookup ·)
      return if changed == bare then type else changed
    let lctx ← hypotheses.foldlM (init := lctx) fun lctx h => return lctx.setType h.fvarId (← respelled h.type)
    return (lctx, ← respelled statement)
