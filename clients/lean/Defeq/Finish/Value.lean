module
public import Lean.Meta.AppBuilder
public import Defeq.Finish.Plan

/-! Values that the service computes, as typed terms. -/

public section
open Lean Meta

namespace Defeq

/-- The nodes in the largest value that is read. -/
private def largest : Nat := 5000

/-- The head of a term and its arguments, with `ref`s looked up. -/
partial def NormalForm.spine (form : NormalForm) (term : Json) : Json × Array Json :=
  if let .ok i := term.getObjValAs? Nat "ref" then form.spine (form.terms.getD i .null)
  else match (term.getObjValAs? (Array Json) "app").toOption.map (·.toList) with
    | some (head :: arguments) => let (head, first) := form.spine head; (head, first ++ arguments)
    | _ => (term, #[])

/-- Reads data of a type. The proofs in it were erased, and are made again by deciding. -/
private partial def NormalForm.read (form : NormalForm) (type : Expr) (term : Json) : OptionT (StateRefT Nat MetaM) Expr := do
  guard ((← modifyGet fun nodes => (nodes, nodes + 1)) < largest)
  let (head, arguments) := form.spine term
  if let some n := (head.getObjValAs? String "nat").toOption.bind (·.toNat?) then return mkRawNatLit n
  if ← isProp type then
    let .some decidable ← trySynthInstance (.app (mkConst ``Decidable) type) | failure
    return mkApp3 (mkConst ``of_decide_eq_true) type decidable (← mkEqRefl (mkConst ``true))
  let type ← withTransparency .all (whnf type)
  let .const name levels := type.getAppFn | failure
  let .inductInfo info ← getConstInfo name | failure
  -- A value of a unit type was erased too.
  let isNamed (ctor : Name) := info.numCtors == 1 || (head.getObjValAs? String "const").toOption == some ctor.toString
  let some ctor := info.ctors.find? isNamed | failure
  guard (arguments.size - info.numParams == (← getConstInfoCtor ctor).numFields)
  (arguments.drop info.numParams).foldlM (init := mkAppN (.const ctor levels) (type.getAppArgs.take info.numParams)) fun built field =>
    return .app built (← form.read (← whnfForall (← inferType built)).bindingDomain! field)

/-- `none` unless the term is small, and made of constructors and numerals alone. -/
def NormalForm.data? (form : NormalForm) (type : Expr) (term := form.term) : MetaM (Option Expr) :=
  withTheReader Core.Context ({ · with maxRecDepth := 10 * largest }) ((form.read type term).run.run' 0)

/-- `none` if the service does not find it in so many steps. -/
def askForValue (e : Expr) (fuel : Nat) : MetaM (Option NormalForm) := do
  let (.ok service, limits) ← currentService fuel | return none
  let problem := Problem.close (← instantiateLCtxMVars (← getLCtx)) e e
  try normalize service problem limits catch e => Core.checkInterrupted *> throw e
