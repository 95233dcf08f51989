import Lean.Util.ForEachExpr
import DefeqTools.Kernel

/-! Finding conversion problems in theorems, and spoiling them into negatives. -/

open Lean Meta

namespace Defeq.Harvest

structure State where
  types : Std.HashMap Expr Expr := {}
  met : Std.HashSet (Expr × Expr) := {}
  found : Array (String × Problem) := #[]

abbrev M := StateRefT State MetaM

def meet (kind : String) (lhs rhs : Expr) : M Unit := do
  if lhs == rhs || (← get).met.contains (lhs, rhs) then return
  let problem := Problem.close (← getLCtx) lhs rhs
  modify fun s => { s with met := s.met.insert (lhs, rhs), found := s.found.push (kind, problem) }

mutual

/-- Infers a type as the kernel does (without β), noting each conversion that it would check. -/
partial def infer (e : Expr) : M Expr := do
  if let some type := (← get).types[e]? then return type
  let type ← match e with
    | .app f a =>
      let type ← infer f
      let type ← if type.isForall then pure type else kernelWhnf type
      meet "argument" (← infer a) type.bindingDomain!
      pure (type.bindingBody!.instantiate1 a)
    | .lam .. | .letE .. => binders false #[] e
    | .forallE .. => binders true #[] e *> inferType e
    | .proj _ _ s => infer s *> inferType e
    | .mdata _ e => infer e
    | _ => inferType e
  modify fun s => { s with types := s.types.insert e type }
  return type

/-- Walks a run of `∀`, or else of `fun` and `let`; the result is the type of the latter. -/
partial def binders (pi : Bool) (xs : Array Expr) (e : Expr) : M Expr := do
  match pi, e with
  | true, .forallE name type body _ | false, .lam name type body _ =>
    let (x, type) := (← mkFreshFVarId, type.instantiateRev xs)
    discard (infer type)
    withLCtx' ((← getLCtx).mkLocalDecl x name type) (binders pi (xs.push (.fvar x)) body)
  | false, .letE name type value body _ =>
    let (x, type, value) := (← mkFreshFVarId, type.instantiateRev xs, value.instantiateRev xs)
    discard (infer type)
    meet "let" (← infer value) type
    withLCtx' ((← getLCtx).mkLetDecl x name type value) (binders pi (xs.push (.fvar x)) body)
  | _, _ => return (← getLCtx).mkForall xs (← infer (e.instantiateRev xs))

end

/-- The constant's own equation, if it states one, and the conversions met while checking its value. -/
def problems (env : Environment) (info : ConstantInfo) : IO (Array (String × Problem)) := do
  let statement := (Problem.ofEquation? info.type).toArray.map ("statement", ·)
  let walk : M Unit := do meet "value" (← infer (info.value! (allowOpaque := true))) info.type
  return statement ++ (← runMeta env (walk.run {})).2.found

/-- Whether the kernel finds, within `budget` steps, that the context is well formed and that the sides have one type. -/
def isWellTyped (env : Environment) (problem : Problem) (budget : Nat) : BaseIO Bool := do
  let { lctx, lhs, rhs } := problem.open
  let typed ← withBudget budget fun _ => do
    discard <| Kernel.check env {} (lctx.mkLambda lctx.getFVars (.sort 0))
    Kernel.isDefEq env lctx (← Kernel.check env lctx lhs) (← Kernel.check env lctx rhs)
  return typed matches .ok true

/-- Small changes to `e` that have a chance of keeping its type. -/
def variants (lctx : LocalContext) (e : Expr) : Array Expr := Id.run do
  let .app f a := e | return #[]
  if let some n := e.nat? then
    return #[e.replace fun s => if s.rawNatLit? == some n then mkRawNatLit (n + 1) else none]
  let others := match a with
    | .fvar x => lctx.getFVars.filter fun y => y != a && (lctx.getFVar! y).type == (lctx.get! x).type
    | .const ``true _ => #[mkConst ``false]
    | .const ``false _ => #[mkConst ``true]
    | .lit (.natVal n) => if f.isAppOf ``OfNat.ofNat || f.isConstOf ``instOfNatNat then #[] else #[mkRawNatLit (n + 1)]
    | _ => #[]
  let swapped := if e.getAppNumArgs ≥ 2 && f.appArg! != a && f.appArg!.isApp == a.isApp then #[mkApp2 f.appFn! a f.appArg!] else #[]
  return (others.take 2).map f.app ++ swapped

/-- Up to `tries` copies of the problem with one subterm of one side changed, well typed at the same type. -/
def mutants (env : Environment) (problem : Problem) (seed : UInt64) (tries budget : Nat) : IO (Array Problem) := do
  let { lctx, lhs, rhs } := problem.open
  let sites ← IO.mkRef #[]
  for (left, side) in [(true, lhs), (false, rhs)] do
    side.forEach fun old => sites.modify (· ++ (variants lctx old).map (left, old, ·))
  let rank := fun (left, _, new) => mixHash seed (hash (left, new))
  let mut result := #[]
  for (left, old, new) in ((← sites.get).qsort (rank · < rank ·)).take (4 * tries) do
    if result.size == tries then break
    let side := if left then lhs else rhs
    let changed := side.replace fun e => if e == old then new else none
    let typed ← withBudget budget fun _ => do
      Kernel.isDefEq env lctx (← Kernel.check env lctx changed) (← Kernel.check env lctx side)
    if typed matches .ok true then
      result := result.push (if left then .close lctx changed rhs else .close lctx lhs changed)
  return result
