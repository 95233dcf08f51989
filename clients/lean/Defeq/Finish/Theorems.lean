module
public import Lean.Parser.Command

/-! The parts of a command's syntax in which a slow conversion can be mended. -/

public section
open Lean Parser

register_option defeq.repair : Bool := {
  defValue := false
  descr := "repair the conversions that would make a theorem or an example slow, as `defeq_repair` does"
}

namespace Defeq

/-- Changes the proof of each theorem or example, or each of its equations. Other code may compute with a definition. -/
def mapProofs [Monad m] (command : Syntax) (change : Syntax → m Syntax) : m Syntax :=
  let at' (i : Nat) (stx : Syntax) (f : Syntax → m Syntax) := stx.setArg i <$> f stx[i]
  command.replaceM fun declaration => do
    -- Libraries have their own `lemma`.
    unless [``Command.theorem, ``Command.example, `lemma].contains declaration.getKind do return none
    some <$> declaration.replaceM fun part =>
      if part.isOfKind ``Command.declValSimple then some <$> at' 1 part change
      else if part.isOfKind ``Command.declValEqns then
        some <$> part.replaceM fun arm => if arm.isOfKind ``Term.matchAlt then some <$> at' 3 arm change else pure none
      else pure none

/-- Whether `defeq_rfl` can stand for this tactic. -/
def isReflexivity : Syntax → Bool
  | `(tactic| rfl) | `(tactic| eq_refl) | `(tactic| decide) | `(tactic| decide +kernel) | `(tactic| trivial) => true
  | `(tactic| exact $term) | `(tactic| apply $term) =>
    let head := if term.raw.isOfKind ``Term.app then term.raw[0] else term.raw
    [`rfl, `Eq.refl, `Iff.rfl, `Iff.refl, `HEq.rfl].contains head.getId.eraseMacroScopes
  | _ => false

/-- Whether this tactic compares the goal with the type of a term. -/
def meetsGoal (tactic : Syntax) : Bool := [``Tactic.exact, ``Tactic.apply, ``Tactic.refine].contains tactic.getKind

/-- Wraps each tactic that is one of those two kinds, from the inside out. -/
partial def wrapConversions (wrap : Syntax → Syntax) (stx : Syntax) : Syntax :=
  if stx.isQuot then stx else
  let inner := stx.modifyArgs (·.map (wrapConversions wrap))
  if isReflexivity stx || meetsGoal stx then wrap inner else inner
