module
public import Defeq.Problem
public import Defeq.Scope
import Lean.Util.CollectLevelParams

/-! From Lean's kernel terms and constants to the service's. -/

public section
open Lean Meta

namespace Defeq

/-- Makes `x` as blind to attributes as the kernel is, and lets it follow terms of any depth. -/
def likeKernel (x : MetaM α) : MetaM α :=
  withoutExporting <| withOptions (·.setBool `smartUnfolding false) <|
    withTheReader Core.Context ({ · with maxRecDepth := 1000000000 }) <|
      withConfig (fun _ => { transparency := .all }) x

namespace Translate

def unsupported (what : MessageData) : M α := throwError "defeq does not support {what}"

def node (n : Node) : M Ref :=
  modifyGet fun s => let (ref, table) := s.table.intern n; (ref, { s with table })

def warn (caveat : Caveat) : M Unit :=
  modifyWalk fun w => { w with traits.caveats := w.traits.caveats.insert caveat }

/-- Notes that the translation would be another if this level were zero. -/
def unlessZero (level : Level) : M Unit := do
  if level.isNeverZero then return
  modifyWalk fun w => { w with traits.proofLevels := (CollectLevelParams.visitLevel level {}).params.foldr .insert w.traits.proofLevels }

def checkLevels (levels : List Level) : M Unit := do
  if levels.any (·.hasMVar) then unsupported "universe metavariables: give the levels"
  if levels.any fun l => l.hasParam && (l.find? (·.isIMax)).isSome then warn .imax

def binderName (name : Name) : M (Option String) :=
  return if (← read).keepNames then some (name.eraseMacroScopes.toString (escape := false)) else none

/-- One `lam` for each of the first `n` arguments of a function of this type. -/
def lambdas (type : Expr) (n : Nat) (k : Array Expr → M Ref) (xs : Array Expr := #[]) : M Ref :=
  match n with
  | 0 => k xs
  | n + 1 => do
    let body ← bind type.bindingDomain! none fun x => lambdas (type.bindingBody!.instantiate1 x) n k (xs.push x)
    node (.lam (← binderName type.bindingName!) body)

/--
Whether this is one of the definitions that structural recursion is made of. Their `PUnit` only ends a table of earlier
results, and stands for no type of the user's.
-/
def isRecursionTable (name : Name) : Bool :=
  name.anyS fun part => ["below", "brecOn"].contains (part.takeWhile (· != '_')).toString

/-- The operations that the kernel computes on big integers. -/
def nativeOp? : Name → Option String
  | .str ``Nat op =>
    ["add", "sub", "mul", "div", "mod", "gcd", "pow", "land", "lor", "xor", "shiftLeft", "shiftRight", "beq", "ble"].find? (· == op)
  | _ => none

/-- A `fix` waits for a constructor even at an η type, which the kernel does not: expand the major premise. -/
def expandingMajor (r : RecursorVal) (f : Expr) : MetaM Expr := do
  let info ← getConstInfoInduct r.getMajorInduct
  unless ← hasEta info do return f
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

partial def term (e : Expr) : M Ref := cached e do
  checkSystem "defeq"
  -- A `fun`, a `let` or a redex is erased when its body is.
  let around (body : Ref) (wrap : M Node) : M Ref := do
    if (← get).table.nodes[body]! matches .erased then return body else node (← wrap)
  let under (type : Expr) (value : Option Expr) (body : Expr) := bind type value fun _ => term body
  match e with
  | .mdata _ e => term e
  | .sort l => checkLevels [l] *> node (.sort l)
  | .lit (.natVal n) => mention ``Nat *> node (.nat n)
  | .lit (.strVal s) => string s
  | .forallE name type body _ => node (.pi (← binderName name) (← term type) (← under type none body))
  | .lam name type body _ =>
    let body ← under type none body
    around body do return .lam (← binderName name) body
  | .letE name type value body _ =>
    -- The binder needs the value closed. Closing it here spares each `let` inside it another pass.
    let value ← close value
    let body ← under type value body
    around body do return .let (← binderName name) (← term value) body
  | _ =>
    if e.getAppFn matches .lam .. | .letE .. then
      let head ← term e.getAppFn
      around head do return .app (#[head] ++ (← e.getAppArgs.mapM term))
    else if ← isIrrelevant (← typeOf e) then node .erased
    else relevant e

/-- Whether the kernel holds all terms of this type equal: it is a proposition, or unit-like. -/
partial def isIrrelevant (type : Expr) : M Bool := do
  if type.isSort then return false
  let level ← levelOf type
  if level.isAlwaysZero then return true
  unlessZero level
  let inductive? (type : Expr) := do
    let env ← getEnv
    return type.getAppFn.constName?.bind (isInductiveCore? env)
  if type.isForall then return false
  if let some info ← inductive? type then return ← isUnitLike info
  let reduced ← whnf (← close type)
  if let some info ← inductive? reduced then return ← isUnitLike info
  -- A type that is stuck here may compute to a unit type where the code is used.
  if reduced.getAppFn matches .const .. | .proj .. then
    let constants := type.getUsedConstants.filterMap (← getEnv).find?
    for info in constants.filter (· matches .defnInfo _ | .inductInfo _) do
      if (← declare info.name).caveats.contains .units then warn .units
  return false

/-- A string literal, as the kernel expands it: `String.ofList` of its characters. A loop, since it may be long. -/
partial def string (s : String) : M Ref := do
  let char := mkConst ``Char
  let cons := #[← relevant (mkConst ``List.cons [0]), ← term char]
  let mut list ← term (.app (mkConst ``List.nil [0]) char)
  for c in s.toList.reverse do
    list ← node (.app (cons ++ #[← term (.app (mkConst ``Char.ofNat) (mkRawNatLit c.toNat)), list]))
  node (.app #[← relevant (mkConst ``String.ofList), list])

/--
`List.utf8Encode` pushes one byte at a time, which would make every look inside a string quadratic. Where the list of
bytes ends in `nil`, the result is convertible with that list, wrapped. Only other lists go to the `original` value.
-/
partial def linearEncoding (original : Ref) : M Ref := do
  let var (i : Nat) := node (.var i)
  let apply (head : Expr) (arguments : Array Ref) : M Ref := do node (.app (#[← relevant head] ++ arguments))
  let (byte, nought, noMotive) := (mkConst ``UInt8, ← term (mkRawNatLit 0), ← node .erased)
  -- The service computes a native operation on numerals, and otherwise unfolds it. So this is false of a stuck term.
  let atMost := Name.num `Defeq.numeralAtMost 0
  let no ← node (.lam none (← node (.lam none (← relevant (mkConst ``false)))))
  modify fun s => { s with table := s.table.declare { name := atMost, levels := [], kind := .def no "ble" } }
  let ifAtMost (n bound yes no : Ref) : M Ref := do
    node (.match (← node (.app #[← node (.const atMost []), n, bound])) ``Bool #[no, yes] noMotive)
  -- In `cons`, variable 1 is the head, and `again` is the result for the tail.
  let again ← node (.app #[← var 3, ← var 0])
  let fold (list nil cons : Ref) : M Ref := do
    let cases := #[nil, ← node (.lam none (← node (.lam none cons)))]
    node (.app #[← node (.fix #[(0, ← node (.lam none (← node (.match (← var 0) ``List cases noMotive))))] 0), list])
  -- A character wraps its code in four structures. One in ASCII is its own byte.
  let code ← (4).foldM (fun _ _ e => node (.proj 0 e)) (← var 1)
  let cons ← ifAtMost code (← term (mkRawNatLit 127))
    (← apply (mkConst ``List.cons [0]) #[← term byte, ← apply (mkConst ``UInt8.ofNat) #[code], again])
    (← apply (mkConst ``List.append [0]) #[← term byte, ← apply (mkConst ``String.utf8EncodeChar) #[← var 1], again])
  let bytes ← fold (← var 0) (← term (.app (mkConst ``List.nil [0]) byte)) cons
  let wrapped ← apply (mkConst ``ByteArray.mk) #[← apply (mkConst ``Array.mk [0]) #[← term byte, ← var 0]]
  let result ← ifAtMost (← fold (← var 0) nought again) nought wrapped (← node (.app #[original, ← var 1]))
  node (.lam none (← node (.let none bytes result)))

/-- A term that is known not to be erased. -/
partial def relevant : Expr → M Ref
  | .bvar i => node (.var i)
  | .fvar ⟨.num _ bound⟩ => do node (.var ((← depth) - 1 - bound))
  | .const name levels => constant name levels 0
  | .proj _ i e@(.proj ..) => do node (.proj i (← cached e (relevant e)))
  | .proj _ i e => do node (.proj i (← term e))
  | e@(.app ..) => do
    let args := e.getAppArgs
    let head ← if let .const name levels := e.getAppFn then constant name levels args.size else relevant e.getAppFn
    node (.app (#[head] ++ (← args.mapM term)))
  | e@(.mvar _) => unsupported m!"metavariables, such as {e}"
  | e@(.fvar _) => unsupported m!"the variable {e}, which is out of scope"
  | e => term e

/--
A constant that is applied to `given` arguments. At levels that make proofs of some of its parts, it is translated anew
in place, so that those are erased.
-/
partial def constant (name : Name) (levels : List Level) (given : Nat) : M Ref := do
  checkLevels levels
  let info ← getConstInfo name
  if let .recInfo r := info then
    if given ≤ r.getMajorIdx && (r.k || (← hasEta (← getConstInfoInduct r.getMajorInduct))) then warn (.unapplied name)
  let { proofLevels, .. } ← declare name
  let deciding := (info.levelParams.zip levels).filterMap fun (param, l) => if proofLevels.contains param then some l else none
  if deciding.any (·.isAlwaysZero) then
    if let .def value _ ← meaning info levels then return value
  deciding.forM unlessZero
  mention name
  node (.const name levels)

/-- Declares a constant, and counts its traits among those of the term at hand. -/
partial def mention (name : Name) : M Unit := do
  let { caveats, axioms, .. } ← declare name
  caveats.forM warn
  if axioms then modifyWalk ({ · with traits.axioms := true })

partial def declare (name : Name) : M Traits := do
  if let some i := (← get).table.declared[name]? then return (← get).table.decls[i]!.traits
  if let some traits := (← read).known name then return traits
  if (← read).pending.contains name then unsupported m!"`{name}`, an unsafe definition that calls itself"
  if name == `Lean.reduceBool || name == `Lean.reduceNat then unsupported m!"`{name}`, which runs compiled code"
  let info ← getConstInfo name
  if let .ctorInfo c := info then return ← declare c.induct
  if name == ``Quot.mk then return ← declare ``Quot
  let (kind, traits) ← apart <| withReader (fun c => { c with pending := c.pending.insert name }) do
    meaning info (info.levelParams.map .param)
  let traits := if isRecursionTable name then { traits with caveats := traits.caveats.erase .units } else traits
  modifyGet fun s => (traits, { s with table := s.table.declare { name, levels := info.levelParams, kind, traits } })

/-- What a constant is at these levels. -/
partial def meaning (info : ConstantInfo) (levels : List Level) : M DeclKind := do
  match info with
  | .defnInfo d =>
    let value ← term (info.instantiateValueLevelParams! levels)
    return .def (← if d.name == ``List.utf8Encode then linearEncoding value else pure value) (nativeOp? d.name)
  | .inductInfo type =>
    if ← isUnitLike type then warn .units
    return .data type.numParams (← type.ctors.mapM fun c => return (c, (← getConstInfoCtor c).numFields)) (← hasEta type)
  | .recInfo r => recursor r levels
  | .quotInfo { kind := .type, .. } => return .data 2 [(``Quot.mk, 1)] false
  | .quotInfo { kind := .lift, .. } =>
    -- The arguments are α, r, β, f, a proof, and the quotient.
    .def <$> lambdas (info.instantiateTypeLevelParams levels) 6 fun xs => do
      -- A quotient of proofs is erased, so it cannot be matched on.
      if levels.head!.isAlwaysZero then
        warn (.onProof ``Quot.lift false)
        return ← node (.app #[← term xs[3]!, ← node .erased])
      mention ``Quot
      node (.match (← term xs[5]!) ``Quot #[← term xs[3]!] (← term xs[2]!))
  | _ =>
    -- The kernel knows these operations by name, so it computes them even in a module that cannot see their bodies.
    let some op := nativeOp? info.name | modifyWalk ({ · with traits.axioms := true }) *> return .axiom
    [``Nat, ``Bool].forM mention
    warn (.bodiless info.name)
    return .axiom op

partial def recursor (r : RecursorVal) (levels : List Level) : M DeclKind := do
  let atLevels (r : RecursorVal) : RecursorVal := { r with
    type := r.type.instantiateLevelParams r.levelParams levels
    rules := r.rules.map fun rule => { rule with rhs := rule.rhs.instantiateLevelParams r.levelParams levels } }
  let r := atLevels r
  let type ← getConstInfoInduct r.getMajorInduct
  if ← forallBoundedTelescope r.type (some (r.getMajorIdx + 1)) fun xs _ => isProof xs.back! then return ← proofRecursor r type
  let first ← getConstInfoInduct r.all.head!
  -- A stuck `match` would forget the other types' cases, which the kernel compares. A stuck `fix` keeps its arguments.
  if !first.isRec && r.numMotives == 1 then return .def (← caseAnalysis r id)
  let names := r.all.map mkRecName ++ (List.range' 1 first.numNested).map (mkRecName first.name).appendIndexAfter
  let group ← names.mapM (atLevels <$> getConstInfoRec ·)
  let members ← bindAll (group.map (·.type)) fun selves => do
    let calls ← (group.zip selves.toList).mapM fun (r, self) => return (r.name, ← expandingMajor r self)
    let tie (rule : Expr) := rule.replace fun e => e.constName?.bind (List.lookup · calls)
    group.toArray.mapM fun r => return (r.getMajorIdx, ← caseAnalysis r tie)
  let fix ← node (.fix members (names.idxOf r.name))
  unless ← hasEta type do return .def fix
  return .def (← node (.let none fix (← bind r.type none fun self => do term (← expandingMajor r self))))

/-- A function of all the recursor's arguments that matches on the last, with its rules as the cases. -/
partial def caseAnalysis (r : RecursorVal) (tie : Expr → Expr) : M Ref := do
  mention r.getMajorInduct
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
  unless r.k do warn (.onProof r.name type.isRec)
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

/-- The problem as a goal, with the caveats that apply to it. -/
partial def goal (p : Problem) : M Goal := do
  let ((goal, closedData), traits) ← apart (go #[] p.packed)
  let applies : Caveat → Bool
    | .imax => p.packed.hasLevelParam
    | .bodiless _ => !closedData
    -- Two values of a unit type can differ only if they are stuck.
    | .units => !closedData || traits.axioms
    | _ => true
  return { goal with caveats := traits.caveats.filter applies }
where
  /-- Also says whether the sides are data without variables, so that comparing them meets none. -/
  go (context : Array (Option String × Option Ref)) : Expr → M (Goal × Bool)
  | .lam name type body _ => do
    let entry := (← binderName name, none)
    bind type none fun _ => go (context.push entry) body
  | .letE name type value body _ => do
    let entry := (← binderName name, some (← term value))
    bind type value fun _ => go (context.push entry) body
  | e => do
    let (lhs, rhs) := (e.appFn!.appArg!, e.appArg!)
    let closedData ← pure context.isEmpty <&&> do isData (← typeOf lhs)
    return ({ context, lhs := ← term lhs, rhs := ← term rhs }, closedData)

/-- Runs a translation. The table declares all that it reaches, except what is `known`. -/
def run (x : M α) (keepNames := true) (known : Name → Option Traits := fun _ => none) : MetaM (α × Table) := do
  let (result, state) ← likeKernel <| withLCtx {} #[] <| (x.run { keepNames, known }).run {}
  return (result, state.table)
