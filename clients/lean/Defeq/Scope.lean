module
public import Lean.Meta.WHNF
public import Defeq.Table

/-!
The state of a translation, and the types of the terms that it walks.

A term is walked with its de Bruijn indices left in place, since substituting at each binder would copy the body each
time. Each binder has a free variable too, and only the types that Lean must reduce are closed with those.
-/

public section
open Lean Meta

namespace Defeq.Translate

structure Context where
  keepNames : Bool
  /-- The constants that the service has already. -/
  known : Name → Option Traits
  /-- The constants whose declarations are under way. -/
  pending : NameSet := {}

/-- The state for one goal or declaration. -/
structure Walk where
  /-- The variable of each binder in scope, outermost first. -/
  scope : Array Expr := #[]
  /-- The terms with loose indices that have been met. -/
  met : Std.HashSet Expr := {}
  /-- By term, by the variables that its indices stand for and, if it names a variable, by depth. -/
  done : Std.HashMap (Expr × List Expr × Nat) Ref := {}
  traits : Traits := {}

structure State where
  table : Table := {}
  walk : Walk := {}
  /-- One variable for each depth, type and value, so that a shared subterm stays shared under binders. -/
  variables : Std.HashMap (Nat × Expr × Option Expr) FVarId := {}
  looseIndices : Std.HashMap Expr (List Nat) := {}

abbrev M := ReaderT Context (StateRefT State MetaM)

@[inline] def modifyWalk (f : Walk → Walk) : M Unit := modify fun s => { s with walk := f s.walk }

def depth : M Nat := return (← get).walk.scope.size

/-- Runs `x` outside all binders, and gives the traits of what it translates. -/
def apart (x : M α) : M (α × Traits) := do
  let outer ← modifyGet fun s => (s.walk, { s with walk := {} })
  try return (← withLCtx' {} x, (← get).walk.traits) finally modifyWalk fun _ => outer

/-- Replaces the loose indices by their variables. -/
def close (e : Expr) : M Expr := return e.instantiateRev (← get).walk.scope

/-- Enters a binder. The last component of the variable's name is its depth. -/
def bind (type : Expr) (value : Option Expr) (k : Expr → M α) : M α := do
  let (depth, type, value) := (← depth, ← close type, ← value.mapM close)
  let x ← (← get).variables[(depth, type, value)]?.getDM do
    let x := ⟨.num (← mkFreshId) depth⟩
    modifyGet fun s => (x, { s with variables := s.variables.insert (depth, type, value) x })
  let lctx ← getLCtx
  let lctx := if let some value := value then lctx.mkLetDecl x `x type value else lctx.mkLocalDecl x `x type
  modifyWalk fun w => { w with scope := w.scope.push (.fvar x) }
  try withLCtx' lctx (k (.fvar x)) finally modifyWalk fun w => { w with scope := w.scope.pop }

/-- Enters one binder for each of `types`. -/
def bindAll (types : List Expr) (k : Array Expr → M α) (xs : Array Expr := #[]) : M α :=
  match types with
  | [] => k xs
  | type :: rest => bind type none fun x => bindAll rest k (xs.push x)

/-- In ascending order. -/
private partial def looseIndices (e : Expr) : M (List Nat) := do
  unless e.hasLooseBVars do return []
  if let .bvar i := e then return [i]
  if let some known := (← get).looseIndices[e]? then return known
  let union (a b : List Nat) := (a.merge b).eraseReps
  let under (body : Expr) : M (List Nat) := return (← looseIndices body).filterMap fun i => if i == 0 then none else some (i - 1)
  let found ← match e with
    | .app f a => pure (union (← looseIndices f) (← looseIndices a))
    | .lam _ type body _ | .forallE _ type body _ => pure (union (← looseIndices type) (← under body))
    | .letE _ type value body _ => pure (union (union (← looseIndices type) (← looseIndices value)) (← under body))
    | .mdata _ e | .proj _ _ e => looseIndices e
    | _ => pure []
  modifyGet fun s => (found, { s with looseIndices := s.looseIndices.insert e found })

/--
Runs `translate` at most twice for a term and the variables that it uses. Listing the variables takes time, so the first
meeting with a term that has some is only noted: most are never met again.
-/
def cached (e : Expr) (translate : M Ref) : M Ref := do
  if e.hasLooseBVars && !(← get).walk.met.contains e then
    modifyWalk fun w => { w with met := w.met.insert e }
    return ← translate
  let depth ← depth
  let key := (e, ← (← looseIndices e).mapM (close <| .bvar ·), if e.hasFVar then depth else 0)
  if let some ref := (← get).walk.done[key]? then return ref
  let ref ← translate
  modifyWalk fun w => { w with done := w.done.insert key ref }
  return ref

/-- The type of a term, both with loose indices. It follows the term's head, and does not look into arguments. -/
partial def typeOf (e : Expr) : M Expr := do
  let applied (type : Expr) (args : Array Expr) : M Expr := do
    let mut (type, start) := (type, 0)
    for i in 0...args.size do
      unless type.isForall do (type, start) := (← whnf (← close (type.instantiateRevRange start i args)), i)
      let .forallE _ _ body _ := type | throwFunctionExpected (← close e)
      type := body
    return (type.instantiateRevRange start args.size args).headBeta
  let under (type : Expr) (value : Option Expr) (body : Expr) : M Expr :=
    bind type value fun x => return (← typeOf body).abstract #[x]
  match e with
  | .mdata _ e => typeOf e
  | .app .. => applied (← typeOf e.getAppFn) e.getAppArgs
  | .lam name type body info => return .forallE name type (← under type none body) info
  | .letE _ type value body _ => return (← under type value body).instantiate1 value
  | .proj name i subject =>
    let type ← whnf (← close (← typeOf subject))
    let info ← getConstInfoInduct name
    let ctor ← inferType (.const info.ctors.head! type.getAppFn.constLevels!)
    return (← applied ctor (type.getAppArgs.take info.numParams ++ (Array.range i).map (.proj name · subject))).bindingDomain!
  | _ => inferType (← close e)

/-- The level of the sort that a type lives in. -/
partial def levelOf (type : Expr) : M Level := do
  if let .forallE _ domain body _ := type then
    -- Only whether the level is zero matters, and for that the codomain decides.
    return ← bind domain none fun _ => levelOf body
  let .sort level ← whnf (← close (← typeOf type)) | throwTypeExpected (← close type)
  return level

/-- Whether the kernel has η for this type: it is a structure that is neither recursive nor a proposition. -/
def hasEta (type : InductiveVal) : MetaM Bool :=
  pure (type.numCtors == 1 && type.numIndices == 0 && !type.isRec) <&&>
    forallTelescopeReducing type.type (whnfType := true) fun _ sort => return !sort.sortLevel!.isAlwaysZero

def isUnitLike (type : InductiveVal) : MetaM Bool :=
  (type.ctors.allM fun c => return (← getConstInfoCtor c).numFields == 0) <&&> hasEta type

/-- Whether the values of a type are trees of constructors, which hold no function and no type. -/
partial def isData (type : Expr) (entered : List Name := []) : MetaM Bool := do
  let type ← whnf type
  let .const name levels := type.getAppFn | return false
  let .inductInfo info ← getConstInfo name | return false
  let params := type.getAppArgs.take info.numParams
  if entered.contains name then return ← params.allM fun p => notM (isTypeFormer p) <||> isData p entered
  info.ctors.allM fun ctor => do
    forallTelescope (← inferType (mkAppN (.const ctor levels) params)) fun fields _ =>
      fields.allM fun field => isProof field <||> do isData (← inferType field) (name :: entered)
