module
public import Lean.Meta.RecExt
public import Defeq.Finish.Moves
public import Defeq.Finish.Value
import Lean.Util.ForEachExpr

/-!
A long recursion on a number, cut into lemmas at the values that the service finds on the way.

Each lemma is a few hundred turns. So what the kernel leaves unevaluated stays shallow, and it drops its caches in between.
-/

public section
open Lean Meta

namespace Defeq

/-- The turns in one lemma. -/
private def pieceTurns : Nat := 500
/-- The least fuel of a loop that is cut. -/
private def longFuel : Nat := 2000

/-- A closed call, read as `function fuel arguments`, where `function (n + 1)` is `turn n (function n)`. -/
private structure Loop where
  call : Expr
  function : Expr
  turn : Expr
  fuel : Nat
  /-- Those that change from turn to turn. -/
  arguments : Array Expr
  deriving Inhabited

private def isNative (name : Name) : Bool := (Translate.nativeOp? name).isSome

/-- One turn of a call whose fuel is argument `i`, over variables for the fuel and for the arguments at `varying`. -/
private def withTurn [Inhabited α] (call : Expr) (i : Nat) (varying : Array Nat) (k : Expr → Array Expr → Array Expr → Expr → MetaM α) : MetaM α := do
  let (head, given) := (call.getAppFn, call.getAppArgs)
  withLocalDeclD `n Nat.mkType fun n => do
    withLocalDeclsDND (← varying.mapM fun j => return (`x, ← inferType given[j]!)) fun xs => do
      let arguments := (varying.zip xs).foldl (fun all (j, x) => all.set! j x) (given.set! i n)
      let some body ← withTransparency .all (unfoldDefinition? (mkAppN head (arguments.set! i (.app (mkConst ``Nat.succ) n)))) | failure
      let saturated ← Meta.transform body (skipConstInApp := true) (pre := fun e => do
        if e.getAppFn == head && e.getAppNumArgs < given.size then return .continue (← etaExpand e) else return .continue)
      k n xs arguments saturated

private def Loop.at (call : Expr) (i fuel : Nat) : MetaM Loop := do
  let (head, given) := (call.getAppFn, call.getAppArgs)
  let isCall (e : Expr) := e.getAppFn == head && e.getAppNumArgs == given.size
  let { paramInfo, .. } ← getFunInfoNArgs head given.size
  let free := (Array.range given.size).filter fun j => j != i && paramInfo[j]?.any (!·.hasFwdDeps)
  let varying ← withTurn call i free fun _ _ arguments body =>
    return free.filter fun j => (body.find? fun e => isCall e && e.getArg! j != arguments[j]!).isSome
  withTurn call i varying fun n xs arguments body => do
    let atFuel ← mkLambdaFVars xs (mkAppN head arguments)
    withLocalDeclD `rest (← inferType atFuel) fun rest => do
      let opened ← Core.transform body (post := fun e =>
        return .done (if isCall e && e.getArg! i == n then mkAppN rest (varying.map (e.getArg! ·)) else e))
      guard (rest.occurs opened)
      let (function, turn) := (← mkLambdaFVars #[n] atFuel, ← mkLambdaFVars (#[n, rest] ++ xs) opened)
      return { call, function, turn, fuel, arguments := varying.map (given[·]!) }

/-- The long loops of a statement, the innermost first. -/
private def loopsIn (statement : Expr) : MetaM (Array Loop) := do
  let loops ← IO.mkRef #[]
  discard <| Core.transform statement (post := fun e => do
    let .const name _ := e.getAppFn | return .continue
    if e.hasFVar || e.hasLooseBVars || isNative name || !(← isRecursiveDefinition name) || (← inferType e).isForall then return .continue
    for argument in e.getAppArgs, i in 0...e.getAppNumArgs do
      let found ← withinHeartbeats 1000 do
        guard (← isDefEq (← inferType argument) Nat.mkType)
        let some fuel := (← whnfD argument).rawNatLit? | failure
        guard (fuel ≥ longFuel)
        Loop.at e i fuel
      loops.modify (· ++ found.toArray)
    return .continue)
  loops.get

/-- The same function with instances and small definitions written out, which the kernel would unfold anew at each turn. -/
private def inlined (turn : Expr) : MetaM (Option Expr) := withinHeartbeats 2000 <| withTransparency .all <|
  Meta.transform turn (skipConstInApp := true) (pre := fun e => do
    if ← isProof e <||> isTypeFormer e then return .done e
    let head := e.getAppFn
    if e.isHeadBetaTarget then return .visit e.headBeta
    if let .proj _ i subject := head then
      if isClass (← getEnv) (← inferType subject).getAppFn.constName then
        if let some field ← project? subject i then return .visit (field.beta e.getAppArgs)
    let .const name _ := head | return .continue
    if ← pure (isNative name) <||> isRecursiveDefinition name <||> isIrreducible name then return .continue
    let .defnInfo info ← getConstInfo name | return .continue
    unless info.value.isLambda do return .continue
    return (← delta? e).elim .continue .visit)

/-- The loop with the cheapest spelling of its turn that the kernel takes at once, and the proof that it is the turn. -/
private def Loop.checked (loop : Loop) : Search (Loop × Expr) := do
  ((← inlined loop.turn).toList ++ [loop.turn]).firstM fun turn => withLocalDeclD `n Nat.mkType fun n => do
    let next := loop.function.beta #[.app (mkConst ``Nat.succ) n]
    let statement ← mkForallFVars #[n] (← mkEq next (turn.beta #[n, loop.function.beta #[n]]))
    let proof ← mkLambdaFVars #[n] (← mkEqRefl next)
    return ({ loop with turn }, ← require (← stepsToCheck statement) statement proof (asLemma := true))

/-- The fuel at which each piece ends and its turns, from the top. -/
private def Loop.pieces (loop : Loop) (mostTurns : Nat) : List (Nat × Nat) :=
  (List.range ((min loop.fuel mostTurns + pieceTurns - 1) / pieceTurns)).map fun i =>
    let top := loop.fuel - i * pieceTurns
    (top - pieceTurns, min top pieceTurns)

private def Loop.turns (loop : Loop) (start : Nat) (rest : Expr) (count : Nat) : MetaM Expr := do
  let τ ← inferType rest
  return mkApp5 (.const `Defeq.Loop.turns [← getLevel τ]) τ loop.turn (mkRawNatLit start) rest (mkRawNatLit count)

/-- An equation that holds by computation: so many turns above the fuel `start`, and what they give. -/
private structure Piece where
  start : Nat
  count : Nat
  /-- A function of what stands for the loop at `start`. -/
  lhs : Expr
  rhs : Expr

/-- Runs a loop that calls itself last, from the top, until it ends or has no fuel. -/
private def Loop.down (loop : Loop) (mostTurns fuel : Nat) : Search (Array (Piece × Array Expr)) := do
  withLocalDeclD `rest (← inferType (loop.function.beta #[mkRawNatLit 0])) fun rest => do
    let mut (arguments, pieces) := (loop.arguments, #[])
    for (start, count) in loop.pieces mostTurns do
      let lhs := mkAppN (← loop.turns start rest count) arguments
      let some form ← askForValue lhs fuel | failure
      let (head, next) := form.spine form.term
      let piece (rhs : Expr) : MetaM Piece := return { start, count, lhs := ← mkLambdaFVars #[rest] lhs, rhs := ← mkLambdaFVars #[rest] rhs }
      unless (head.getObjVal? "var").isOk do
        let some value ← form.data? (← inferType loop.call) | failure
        return pieces.push (← piece value, arguments)
      guard (next.size == arguments.size)
      let values ← (loop.arguments.zip next).mapM fun (first, term) => do (← form.data? (← inferType first) term).getM
      (arguments, pieces) := (values, pieces.push (← piece (mkAppN rest values), arguments))
    guard (loop.fuel ≤ mostTurns)
    return pieces

/-- Runs a recursion that has only its fuel to change, from the bottom. -/
private def Loop.up (loop : Loop) (mostTurns fuel : Nat) : Search (Array Piece) := do
  guard (loop.fuel ≤ mostTurns)
  let mut (below, pieces) := (loop.function.beta #[mkRawNatLit 0], #[])
  for (start, count) in (loop.pieces mostTurns).reverse do
    let lhs ← loop.turns start below count
    let some form ← askForValue lhs fuel | failure
    let some rhs ← form.data? (← inferType loop.call) | failure
    (below, pieces) := (rhs, pieces.push { start, count, lhs, rhs })
  return pieces

/-- The lemma that a piece holds. Only the first is under the budgets, since the others are like it. -/
private def pieceLemma (isFirst : Bool) (xs : Array Expr) (lhs rhs : Expr) : Search Expr := do
  let (statement, proof) := (← mkForallFVars xs (← mkEq lhs rhs), ← mkLambdaFVars xs (← mkEqRefl rhs))
  if isFirst then require (defeq.kernelSteps.get (← getOptions)) statement proof (asLemma := true)
  else withOptions (maxHeartbeats.set · 0) (asLemma statement proof)

/-- What the call is equal to, with the proof. That is put together over a variable for the loop, which the kernel cannot run. -/
private def Loop.cut (loop : Loop) (mostTurns fuel : Nat) : Search (Expr × Expr) := do
  let (loop, same) ← loop.checked
  let (τ, β) := (← inferType (loop.function.beta #[mkRawNatLit 0]), ← inferType loop.call)
  let (u, v) := (← getLevel τ, ← getLevel β)
  let trans (a b c first second : Expr) := mkApp6 (.const ``Eq.trans [v]) β a b c first second
  withLocalDeclD `loop (← mkArrow Nat.mkType τ) fun f => do
    let isTurn ← withLocalDeclD `n Nat.mkType fun n => do
      mkForallFVars #[n] (← mkEq (.app f (.app (mkConst ``Nat.succ) n)) (mkApp2 loop.turn n (.app f n)))
    withLocalDeclD `same isTurn fun h => do
      let at' (n : Nat) := Expr.app f (mkRawNatLit n)
      let unroll (p : Piece) := mkApp6 (.const `Defeq.Loop.unroll [u]) τ f loop.turn h (mkRawNatLit p.start) (mkRawNatLit p.count)
      let top := mkAppN (at' loop.fuel) loop.arguments
      let (last, proof) ← if loop.arguments.isEmpty then do
          let bottom := loop.function.beta #[mkRawNatLit 0]
          withLocalDeclD `bottom (← mkEq (at' 0) bottom) fun isBottom => do
            let (last, proof) ← (← loop.up mostTurns fuel).foldlM (init := (bottom, isBottom)) fun (below, proof) p => do
              let above ← withLocalDeclD `rest τ fun rest => do mkLambdaFVars #[rest] (← loop.turns p.start rest p.count)
              let raised := mkApp6 (.const ``congrArg [u, u]) τ τ (at' p.start) below above proof
              let (call, turned) := (at' (p.start + p.count), above.beta #[at' p.start])
              return (p.rhs, trans call p.lhs p.rhs (trans call turned p.lhs (unroll p) raised) (← pieceLemma (p.start == 0) #[] p.lhs p.rhs))
            return (last, ← mkLambdaFVars #[isBottom] proof)
        else do
          (← loop.down mostTurns fuel).foldlM (init := (top, ← mkEqRefl top)) fun (call, proof) (p, arguments) => do
            let applied := Expr.lam `g τ (mkAppN (.bvar 0) arguments) .default
            let turned ← loop.turns p.start (at' p.start) p.count
            let unrolled := mkApp6 (.const ``congrArg [u, v]) τ β (at' (p.start + p.count)) turned applied (unroll p)
            let lemma ← withLocalDeclD `rest τ fun rest => pieceLemma (call == top) #[rest] (p.lhs.beta #[rest]) (p.rhs.beta #[rest])
            let next := p.rhs.beta #[at' p.start]
            return (next, trans top call next proof (trans call (mkAppN turned arguments) next unrolled (.app lemma (at' p.start))))
      let whole := mkApp2 (← mkLambdaFVars #[f, h] proof) loop.function same
      let whole ← if loop.arguments.isEmpty then pure (.app whole (← mkEqRefl (loop.function.beta #[mkRawNatLit 0]))) else pure whole
      let value := (last.replaceFVar f loop.function).headBeta
      return (value, ← asLemma (← mkEq loop.call value) whole)

/-- Whether a constant is no recursion itself, but has one within so many unfoldings. -/
private def hidesRecursion (depth : Nat) (name : Name) : MetaM Bool := do
  let depth + 1 := depth | return false
  let .defnInfo info ← getConstInfo name | return false
  if ← pure (isNative name) <||> isRecursiveDefinition name <||> isImplicitReducible name then return false
  info.value.getUsedConstants.anyM fun inner => (pure !(isNative inner) <&&> isRecursiveDefinition inner) <||> hidesRecursion depth inner

/--
Puts in the place of one long loop what it comes to, and unfolds definitions to find one. `steps` are the service's for the
whole statement. The file of `defeq fix` lacks the definitions for this.
-/
partial def cuttingLoop (steps : Nat) (rest : Prover) (depth : Nat) : Prover := fun statement => do
  guard ((← getEnv).contains `Defeq.Loop.unroll)
  let limit := defeq.kernelSteps.get (← getOptions)
  let cut (loop : Loop) : Search Step := do
    let (value, equation) ← loop.cut (min steps (limit / 5)) (2 * steps)
    substituting statement loop.call value equation .cut
  if let some step ← optional ((← loopsIn statement).toList.firstM cut) then return ← step.andThen rest
  let heads ← IO.mkRef #[]
  statement.forEach fun e => do if ← pure e.isConst <&&> hidesRecursion depth e.constName! then heads.modify (·.push e)
  guard !(← heads.get).isEmpty
  makeAll ((← heads.get).toList.map fun head statement => unfolding statement head) (cuttingLoop steps rest (depth - 1)) statement
