import Lean.Elab.Command
/-! Goals on which the service and the kernel part. A goal's name gives the kernel's verdict. -/
noncomputable section

structure Both (p q : Prop) : Prop where (left : p) (right : q)
structure Size where (width height : Nat)
def rebuilt (use : True → True → Nat) (h : True ∧ True) : Nat := And.rec use ⟨h.1, h.2⟩
def kept (use : True → True → Nat) (h : True ∧ True) : Nat := And.rec use h

def goal_no_own_predicate : Prop := ∀ p q (h : Both p q), Both.rec (motive := fun _ => Nat) (fun _ _ => 1) h = 1
def goal_no_one_proof_rebuilt : Prop := ∀ use h, rebuilt use h = kept use h
def goal_no_unit_as_proof : Prop := ∀ h : PUnit.{0}, PUnit.casesOn (motive := fun _ => Nat) h 1 = 1
def goal_no_quotient_of_proofs : Prop := ∀ (p : Prop) (s : Setoid p) (f : p → Nat) h q a, Quotient.lift (s := s) f h q = f a
def goal_no_bare_recursor : Prop := ∀ area : Size → Nat, @Size.rec (fun _ => Nat) (fun w h => area ⟨w, h⟩) = area
def goal_no_bare_cast : Prop := ∀ pick : 5 = 5 → Nat, @Eq.rec Nat 5 (fun _ _ => Nat) (pick rfl) 5 = pick

-- The elaborator would simplify these levels.
open Lean in run_meta do
  let small := Level.imax (.param `p) (.param `q)
  let value := mkApp3 (mkConst ``Eq [small.succ.succ]) (.sort small.succ) (.sort small) (.sort (.imax (.param `q) small))
  withOptions (debug.skipKernelTC.set · true) <| addDecl <|
    .defnDecl { name := `goal_no_levels, levelParams := [`p, `q], type := .sort 0, value, hints := .opaque, safety := .safe }

def first {α : Type} (f : α → Nat) (p : α × α) := f p.1
def second {α : Type} (f : α → Nat) (p : α × α) := f p.2
def Family : Bool → Type | true => Unit | false => Nat
def at' (n : Nat) (b : Bool) (f : Family b → Nat) (g : Nat → Family b) := f (g n)

def goal_yes_unit_argument : Prop := ∀ (f : Unit → Nat) p, first f p = second f p
def goal_yes_unit_family : Prop := ∀ f g, at' 0 true f g = at' 1 true f g
