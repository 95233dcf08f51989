module
public import Lean.Data.Json

/-!
Where Lean's kernel and the service may part. The service has no types and never sees a proof, so a few of the kernel's
rules have no exact counterpart. The translation notes each use of one, and a goal that reaches none has the kernel's verdict.
-/

public section
open Lean

namespace Defeq

inductive Caveat
  /-- An eliminator of proofs. It reduces in the service on any proof, and in the kernel only on a constructor. -/
  | onProof (name : Name) (recursive : Bool)
  /-- A recursor that reduces on a variable, written without its major premise. Only the service η-expands it. -/
  | unapplied (name : Name)
  /-- The service decides the equality of levels, but the kernel's test misses some that hold `imax`. -/
  | imax
  /-- An operation on numerals that has no body. Beside a variable the kernel unfolds such an operation, and so is stuck. -/
  | bodiless (name : Name)
  /-- A unit-like type, whose values cannot be erased in code that takes the type as an argument. -/
  | units
  deriving BEq, Hashable, ToJson, FromJson

/-- The service's verdict that the kernel may not share. -/
def Caveat.doubts (c : Caveat) : Bool := c != .units

def Caveat.reason : Caveat → String
  | .onProof name _ => s!"the kernel reduces `{name}` only when the proof is a constructor"
  | .unapplied name => s!"the kernel does not η-expand `{name}` where it lacks its last argument"
  | .imax => "the kernel does not see all equalities between levels with `imax`"
  | .bodiless name => s!"`{name}` has no body here, and the kernel may not compute it beside a variable"
  | .units => "the service cannot see that two values have a unit type inside a polymorphic definition"

/-- Why the kernel may not share this verdict of the service. -/
def reasonsAgainst (convertible : Bool) (caveats : List Caveat) : Option String :=
  match caveats.filter (·.doubts == convertible) with
  | [] => none
  | doubts => "; ".intercalate (doubts.map (·.reason))

/-- The recursors, such as `Acc.rec`, that may unfold for ever in the service where the kernel is stuck. -/
def endlessRecursors (caveats : List Caveat) : List Name :=
  caveats.filterMap fun | .onProof name true => name | _ => none

/-- What a term or declaration holds, with all that it reaches. -/
structure Traits where
  caveats : List Caveat := []
  /-- Whether it reaches an axiom, on which even a closed term can be stuck. -/
  axioms : Bool := false
  /-- The level parameters that, at zero, may turn a part of it into a proof. -/
  proofLevels : List Name := []
  deriving Inhabited
