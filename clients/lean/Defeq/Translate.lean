module
public import Lean.Meta.WHNF
public import Defeq.Table
public import Defeq.Problem

/-! From Lean's kernel terms and constants to the service's. -/

public section
open Lean Meta

namespace Defeq

/-- Makes `x` as blind to attributes as the kernel is, and lets it follow terms of any depth. -/
def likeKernel (x : MetaM α) : MetaM α :=
  withOptions (·.setBool `smartUnfolding false) <|
    withTheReader Core.Context ({ · with maxRecDepth := 1000000000 }) <|
      withConfig (fun _ => { transparency := .all }) x

/--
The recursors in Lean's library that reduce here on any proof, but in the kernel only on a constructor.
Asking again with these opaque shows whether a yes goes beyond the kernel.
-/
def eagerRecursors : List Name := [``Acc.rec, ``And.rec]

namespace Translate

structure Context where
  keepNames : Bool
  /-- The constants that the service has already. -/
  known : Name → Bool
  /-- The constants whose declarations are under way. -/
  pending : NameSet := {}
  /-- The number of binders in scope. -/
  depth : Nat := 0

structure State where
  table : Table := {}
  /-- By term and, if it is open, depth. -/
  done : Std.HashMap (Expr × Nat) Ref := {}
  /-- One variable for each depth, type and value, so that a shared subterm stays shared under binders. -/
  variables : Std.HashMap (Nat × Expr × Option Expr) FVarId := {}
  /-- By type. -/
  irrelevant : Std.HashMap Expr Bool := {}

abbrev M := ReaderT Context (StateRefT State MetaM)

def unsupported (what : MessageData) : M α := throwError "defeq does not support {what}"

def node (n : Node) : M Ref :=
  modifyGet fun s => let (ref, table) := s.table.intern n; (ref, { s with table })

def checkLevels (levels : List Level) : M Unit := do
  if levels.any (·.hasMVar) then unsupported "universe metavariables: give the levels"

def binderName (name : Name) : M (Option String) :=
  return if (← read).keepNames then some (name.eraseMacroScopes.toString (escape := false)) else none

/-- Enters a binder. The last component of the variable's name is its depth. -/
def bind (type : Expr) (value : Option Expr) (k : Expr → M α) : M α := do
  let depth := (← read).depth
  let x ← modifyGet fun s =>
    let x := s.variables.getD (depth, type, value) ⟨.num (.num `bound s.variables.size) depth⟩
    (x, { s with variables := s.variables.insert (depth, type, value) x })
  let lctx ← getLCtx
  let lctx := if let some value := value then lctx.mkLetDecl x `x type value else lctx.mkLocalDecl x `x type
  withLCtx' lctx <| withReader ({ · with depth := depth + 1 }) (k (.fvar x))

/-- Enters one binder for each of `types`. -/
def bindAll (types : List Expr) (k : Array Expr → M α) (xs : Array Expr := #[]) : M α :=
  match types with
  | [] => k xs
  | type :: rest => bind type none fun x => bindAll rest k (xs.push x)

/-- One `lam` for each of the first `n` arguments of a function of this type. -/
def lambdas (type : Expr) (n : Nat) (k : Array Expr → M Ref) (xs : Array Expr := #[]) : M Ref :=
  match n with
  | 0 => k xs
  | n + 1 => do
    let body ← bind type.bindingDomain! none fun x => lambdas (type.bindingBody!.instantiate1 x) n k (xs.push x)
    node (.lam (← binderName type.bindingName!) body)

def isPredicate (type : InductiveVal) : Bool := type.type.getForallBody.isProp

def hasEta (type : InductiveVal) : Bool :=
  type.numCtors == 1 && type.numIndices == 0 && !type.isRec && !isPredicate type

/-- Whether the kernel holds all terms of this type equal: it is a proposition, or unit-like. -/
def isIrrelevant (type : Expr) : M Bool := do
  if type.isSort then return false
  if let some known := (← get).irrelevant[type]? then return known
  let isProposition : MetaM Bool := do
    let .sort level ← whnf (← inferType type) | return false
    return level.isAlwaysZero
  let answer ← isProposition <||> do
    let .const name _ := (← whnf type).getAppFn | return false
    let .inductInfo info ← getConstInfo name | return false
    return hasEta info && (← info.ctors.allM fun c => return (← getConstInfoCtor c).numFields == 0)
  modify fun s => { s with irrelevant := s.irrelevant.insert type answer }
  return answer

/-- The operations that the kernel computes on big integers. -/
def nativeOp? : Name → Option String
  | .str ``Nat op =>
    ["add", "sub", "mul", "div", "mod", "gcd", "pow", "land", "lor", "xor", "shiftLeft", "shiftRight", "beq", "ble"].find? (· == op)
  | _ => none

/-- A `fix` waits for a constructor even at an η type, which the kernel does not: expand the major premise. -/
def expandingMajor (r : RecursorVal) (f : Expr) : MetaM Expr := do
  let info ← getConstInfoInduct r.getMajorInduct
  unless hasEta info do return f
  forallBoundedTelescope r.type (some (r.getMajorIdx + 1)) fun xs _ => do
    let type ← inferType xs.back!
    let ctor ← getConstInfoCtor info.ctors.head!
    let fields := (Array.range ctor.numFields).map (Expr.proj info.name · xs.back!)
    let major := mkAppN (.const ctor.name type.getAppFn.constLevels!) (type.getAppArgs ++ fields)
    mkLambdaFVars xs (mkAppN f (xs.pop.push major))

/--
The fields of the only constructor that could have built a proof with these parameters and indices.
A predicate eliminates into types only if each field is a proof or stands among the indices.
-/
def forcedFields (ctor : Expr) (numParams : Nat) (indices : Array Expr) : MetaM (Array Expr) := do
  forallTelescope (← inferType ctor) fun fields result => do
    let built := result.getAppArgs.drop numParams
    fields.foldlM (init := #[]) fun values field => do
      if let some i := built.idxOf? field then return values.push indices[i]!
      let type := (← inferType field).replaceFVars (fields.take values.size) values
      return values.push (.app (mkConst ``lcProof) type)

mutual

partial def term (e : Expr) : M Ref := do
  let depth := (← read).depth
  let key := (e, if e.hasFVar then depth else 0)
  if let some ref := (← get).done[key]? then return ref
  checkSystem "defeq"
  -- A `fun` or `let` is erased when its body is.
  let around (body : Ref) (wrap : M Node) : M Ref := do
    if (← get).table.nodes[body]! matches .erased then return body else node (← wrap)
  let ref ← match e with
    | .mdata _ e => term e
    | .sort l => checkLevels [l] *> node (.sort l)
    | .lit (.natVal n) => declare ``Nat *> node (.nat n)
    | .lit (.strVal s) => string s
    | .forallE name type body _ => node (.pi (← binderName name) (← term type) (← under type none body))
    | .lam name type body _ =>
      let body ← under type none body
      around body do return .lam (← binderName name) body
    | .letE name type value body _ =>
      let body ← under type value body
      around body do return .let (← binderName name) (← term value) body
    | _ => if ← isIrrelevant (← inferType e) then node .erased else relevant e
  modify fun s => { s with done := s.done.insert key ref }
  return ref

/-- A string literal, as the kernel expands it: `String.ofList` of its characters. A loop, since it may be long. -/
partial def string (s : String) : M Ref := do
  let char := mkConst ``Char
  let cons := #[← relevant (mkConst ``List.cons [0]), ← term char]
  let mut list ← term (.app (mkConst ``List.nil [0]) char)
  for c in s.toList.reverse do
    list ← node (.app (cons ++ #[← term (.app (mkConst ``Char.ofNat) (mkRawNatLit c.toNat)), list]))
  node (.app #[← relevant (mkConst ``String.ofList), list])

/--
`List.toByteArray` pushes one byte at a time, which would make every look inside a string quadratic. Where the list ends
in `nil` the result is convertible with the list itself, wrapped, so only other lists go to the `original` value.
-/
partial def linearToByteArray (original : Ref) : M Ref := do
  let apply (head : Expr) (arguments : Array Ref) : M Ref := do node (.app (#[← relevant head] ++ arguments))
  let (bytes, zero, none') := (← node (.var 0), ← term (mkRawNatLit 0), ← node .erased)
  let rest ← node (.lam none (← node (.lam none (← node (.app #[← node (.var 3), ← node (.var 0)])))))
  declare ``List
  let zeroAtNil ← node (.fix #[(0, ← node (.lam none (← node (.match bytes ``List #[zero, rest] none'))))] 0)
  -- The service computes a native operation on numerals, and otherwise unfolds it. So this is true of numerals alone.
  let no ← node (.lam none (← node (.lam none (← relevant (mkConst ``false)))))
  modify fun s => { s with table := s.table.declare { name := `Defeq.isNumeral, levels := [], kind := .def no "beq" } }
  let ends ← node (.app #[← node (.const `Defeq.isNumeral []), ← node (.app #[zeroAtNil, bytes]), zero])
  let wrapped ← apply (mkConst ``ByteArray.mk) #[← apply (mkConst ``Array.mk [0]) #[← term (mkConst ``UInt8), bytes]]
  node (.lam none (← node (.match ends ``Bool #[← node (.app #[original, bytes]), wrapped] none')))

partial def under (type : Expr) (value : Option Expr) (body : Expr) : M Ref :=
  bind type value fun x => term (body.instantiate1 x)

partial def relevant : Expr → M Ref
  | .fvar ⟨.num _ depth⟩ => do node (.var ((← read).depth - 1 - depth))
  | .const name levels => do
    checkLevels levels
    -- A quotient of proofs is erased, so it cannot be matched on. The function is the fourth of six arguments.
    if name == ``Quot.lift && levels.head!.isAlwaysZero then
      return ← lambdas (← inferType (.const name levels)) 6 fun xs => do node (.app #[← term xs[3]!, ← node .erased])
    declare name
    node (.const name levels)
  | .proj _ i e => do node (.proj i (← term e))
  | e@(.app ..) => do node (.app (#[← relevant e.getAppFn] ++ (← e.getAppArgs.mapM term)))
  | e@(.mvar _) => unsupported m!"metavariables, such as {e}"
  | e@(.bvar _) | e@(.fvar _) => unsupported m!"the variable {e}, which is out of scope"
  | e => term e

partial def declare (name : Name) : M Unit := do
  if (← get).table.declared.contains name || (← read).known name then return
  if (← read).pending.contains name then unsupported m!"`{name}`, an unsafe definition that calls itself"
  if name == `Lean.reduceBool || name == `Lean.reduceNat then unsupported m!"`{name}`, which runs compiled code"
  let info ← getConstInfo name
  let add (kind : DeclKind) : M Unit :=
    modify fun s => { s with table := s.table.declare { name, levels := info.levelParams, kind } }
  withLCtx' {} <| withReader (fun c => { c with depth := 0, pending := c.pending.insert name }) do
    match info with
    | .defnInfo d =>
      let value ← term d.value
      add (.def (← if name == ``List.toByteArray then linearToByteArray value else pure value) (nativeOp? name))
    | .ctorInfo c => declare c.induct
    | .inductInfo type =>
      add (.data type.numParams (← type.ctors.mapM fun c => return (c, (← getConstInfoCtor c).numFields)) (hasEta type))
    | .recInfo r => add (← recursor r)
    | .quotInfo { kind := .type, .. } => add (.data 2 [(``Quot.mk, 1)] false)
    | .quotInfo { kind := .ctor, .. } => declare ``Quot
    | .quotInfo { kind := .lift, .. } =>
      declare ``Quot
      -- The arguments are α, r, β, f, a proof, and the quotient.
      add <| .def <| ← lambdas info.type 6 fun xs => do
        node (.match (← term xs[5]!) ``Quot #[← term xs[3]!] (← term xs[2]!))
    | _ => add .axiom

partial def recursor (r : RecursorVal) : M DeclKind := do
  let type ← getConstInfoInduct r.getMajorInduct
  if isPredicate type then return ← proofRecursor r type
  let first ← getConstInfoInduct r.all.head!
  unless first.isRec do return .def (← caseAnalysis r id)
  let names := r.all.map mkRecName ++ (List.range' 1 first.numNested).map (mkRecName first.name).appendIndexAfter
  let group ← names.mapM getConstInfoRec
  let members ← bindAll (group.map (·.type)) fun selves => do
    let calls ← (group.zip selves.toList).mapM fun (r, self) => return (r.name, ← expandingMajor r self)
    let tie (rule : Expr) := rule.replace fun e => e.constName?.bind (List.lookup · calls)
    group.toArray.mapM fun r => return (r.getMajorIdx, ← caseAnalysis r tie)
  let fix ← node (.fix members (names.idxOf r.name))
  unless hasEta type do return .def fix
  return .def (← node (.let none fix (← bind r.type none fun self => do term (← expandingMajor r self))))

/-- A function of all the recursor's arguments that matches on the last, with its rules as the cases. -/
partial def caseAnalysis (r : RecursorVal) (tie : Expr → Expr) : M Ref := do
  declare r.getMajorInduct
  lambdas r.type (r.getMajorIdx + 1) fun xs => do
    let cases ← r.rules.toArray.mapM fun rule => term ((tie rule.rhs).beta (xs.take r.getFirstIndexIdx))
    let motive := (← instantiateForall r.type xs).getAppFn
    node (.match (← term xs.back!) r.getMajorInduct cases (← term motive))

/--
The major premise is erased, so the recursor reduces without it. By proof irrelevance it equals the only constructor
that could have built it. The kernel uses this for `Eq` and its like, and otherwise waits to see that constructor.
-/
partial def proofRecursor (r : RecursorVal) (type : InductiveVal) : M DeclKind := do
  let [rule] := r.rules | return .axiom
  let arity := r.getMajorIdx + 1
  unless type.isRec do return .def (← lambdas r.type arity (proofCase r rule))
  -- As for `Acc`. No argument decreases, so the `fix` takes one more, which is always a constructor.
  let selfType ← forallBoundedTelescope r.type arity fun xs result => mkForallFVars xs (.forallE `go (mkConst ``Nat) result .default)
  let call (self : Expr) : MetaM Expr :=
    forallBoundedTelescope r.type arity fun xs _ => mkLambdaFVars xs (mkAppN self (xs.push (mkRawNatLit 0)))
  bind selfType none (fun self => do
    let again ← call self
    let rule := { rule with rhs := rule.rhs.replace fun e => if e.isConstOf r.name then again else none }
    let body ← lambdas selfType (arity + 1) fun xs => proofCase r rule xs.pop
    return .def (← node (.let none (← node (.fix #[(arity, body)] 0)) (← term again))))

/-- The rule's result for the recursor's arguments `xs`, once the indices are those that the constructor gives. -/
partial def proofCase (r : RecursorVal) (rule : RecursorRule) (xs : Array Expr) : M Ref := do
  let given ← inferType xs.back!
  let params := xs.take r.numParams
  let ctor := mkAppN (.const rule.ctor given.getAppFn.constLevels!) params
  let fields ← forcedFields ctor r.numParams (xs.extract r.getFirstIndexIdx r.getMajorIdx)
  let result ← term (rule.rhs.beta (xs.take r.getFirstIndexIdx ++ fields))
  let wanted ← inferType (mkAppN ctor fields)
  if wanted == given then return result
  let side (e : Expr) := term (if r.numIndices == 1 then e.appArg! else e)
  -- Two stuck casts must agree in their parameters too, which the indices need not show: functions have no domains.
  let motive ← node (.app (#[← relevant given.getAppFn] ++ (← (params.push xs[r.numParams]!).mapM term)))
  node (.when (← side wanted) (← side given) result motive)

end

partial def goal (p : Problem) : M Goal := go #[] p.packed
where go (context : Array (Option String × Option Ref)) : Expr → M Goal
  | .lam name type body _ => do
    let entry := (← binderName name, none)
    bind type none fun x => go (context.push entry) (body.instantiate1 x)
  | .letE name type value body _ => do
    let entry := (← binderName name, some (← term value))
    bind type value fun x => go (context.push entry) (body.instantiate1 x)
  | e => return { context, lhs := ← term e.appFn!.appArg!, rhs := ← term e.appArg! }

/-- Runs a translation. The table declares all that it reaches, except what is `known`. -/
def run (x : M α) (keepNames := true) (known : Name → Bool := fun _ => false) : MetaM (α × Table) := do
  let (result, state) ← likeKernel <| withLCtx {} #[] <| (x.run { keepNames, known }).run {}
  return (result, state.table)
