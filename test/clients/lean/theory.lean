/-! Each feature of Lean's kernel, with a near miss. A goal's name gives the kernel's verdict. -/
noncomputable section

/-! Quotients. -/
def Parity := Quot fun a b : Nat => a % 2 = b % 2
def Parity.bit : Parity → Nat := Quot.lift (· % 2) fun _ _ h => h
def goal_yes_quot_lift : Prop := Parity.bit (Quot.mk _ 7) = 1
def goal_no_quot_lift : Prop := Parity.bit (Quot.mk _ 7) = 0
def goal_no_quot_related : Prop := (Quot.mk _ 7 : Parity) = Quot.mk _ 9
def goal_no_quot_stuck : Prop := ∀ p q : Parity, p.bit = q.bit
def goal_yes_quot_rec : Prop := ∀ (f : Nat → Nat) (r : Nat → Nat → Prop) h,
  Quot.rec (motive := fun _ => Nat) f h (Quot.mk r 3) = f 3
def goal_yes_quot_of_proofs : Prop := ∀ (p : Prop) (r : p → p → Prop) (f : p → Nat) h a, Quot.lift f h (Quot.mk r a) = f a

/-! String literals. -/
def goal_yes_string_chars : Prop := "hé∀" = String.ofList ['h', 'é', '∀']
def goal_yes_string_append : Prop := "ab" ++ "c" = "abc"
def goal_yes_string_bytes : Prop := "é\n\"".toByteArray.size = 4
def goal_yes_string_match : Prop := (match "b" with | "a" => 0 | "b" => 1 | _ => 2) = 1
def goal_yes_string_empty : Prop := "" = String.ofList []
def goal_no_string : Prop := "abc" = "abd"

/-! Unit-like η, structure η and proof irrelevance. -/
structure Marker (n : Nat)
@[irreducible] def Hidden := Unit
def Family : Bool → Type | true => Unit | false => Nat
def goal_yes_unit : Prop := ∀ x y : Unit, x = y
def goal_yes_unit_like : Prop := ∀ (f : Marker 3 → Nat) x y, f x = f y
def goal_yes_unit_irreducible : Prop := ∀ x y : Hidden, x = y
def goal_yes_unit_computed : Prop := ∀ x y : Family true, x = y
def goal_no_unit_computed : Prop := ∀ x y : Family false, x = y
def goal_yes_unit_field : Prop := ∀ p : Nat × Unit, p = (p.1, ())
def goal_yes_unit_function : Prop := ∀ f : Nat → Unit, f = fun _ => ()
def goal_yes_pair_eta : Prop := ∀ p : Nat × Nat, (match p with | (a, b) => (a, b)) = p
def goal_no_pair_eta : Prop := ∀ p : Nat × Nat, (p.2, p.1) = p
def goal_yes_proofs : Prop := ∀ (n : Nat) (h k : n < 5), Fin.mk n h = Fin.mk n k

/-! Casts. -/
def goal_yes_cast : Prop := ∀ (h : Fin (1 + 1) = Fin 2) x, cast h x = x
def goal_no_cast_stuck : Prop := ∀ (n : Nat) (h : n = 0), Eq.rec (motive := fun _ _ => Nat) 5 h = 5
def goal_yes_heq_cast : Prop := ∀ (n : Nat) (h : n ≍ n + 0), HEq.rec (motive := fun _ _ => Nat) 5 h = 5
def goal_no_cast_domains : Prop := ∀ (h : (fun _ : Nat => 0) = fun _ => 1) (k : (fun _ : Bool => 0) = fun _ => 1),
  Eq.rec (motive := fun _ _ => Nat) 5 h = Eq.rec (motive := fun _ _ => Nat) 5 k

/-! Other predicates that eliminate into types. -/
inductive Positive : Bool → Nat → Prop | mk (n : Nat) (h : 0 < n) : Positive true n
def goal_yes_and_rec : Prop := ∀ (p q : Prop) (a : p) (b : q), And.rec (motive := fun _ => Nat) (fun _ _ => 1) (And.intro a b) = 1
def goal_yes_forced_field : Prop := ∀ h, Positive.rec (motive := fun _ _ _ => Nat) (fun n _ => n + 1) (.mk 4 h) = 5
def goal_no_forced_index : Prop := ∀ h : Positive false 4, Positive.rec (motive := fun _ _ _ => Nat) (fun n _ => n + 1) h = 5
def goal_yes_acc : Prop := ∀ (r : Nat → Nat → Prop) h, Acc.rec (r := r) (motive := fun _ _ => Nat) (fun x _ _ => x) (.intro 3 h) = 3
def goal_no_acc : Prop := ∀ (r : Nat → Nat → Prop) h, Acc.rec (r := r) (motive := fun _ _ => Nat) (fun x _ _ => x) (.intro 3 h) = 4
def goal_yes_well_founded_step : Prop := ∀ (r : Nat → Nat → Prop) (F : ∀ x, (∀ y, r y x → Nat) → Nat) x h,
  WellFounded.fixF (C := fun _ => Nat) F x (.intro x h) = F x fun y p => WellFounded.fixF (C := fun _ => Nat) F y (h y p)

/-! Mutual and nested inductive types. -/
mutual
inductive Tree | node (label : Nat) (children : Forest)
inductive Forest | nil | cons (first : Tree) (rest : Forest)
end
mutual
def Tree.sum : Tree → Nat | .node n f => f.sum + n
def Forest.sum : Forest → Nat | .nil => 0 | .cons t f => t.sum + f.sum
end
def goal_yes_mutual : Prop := (Tree.node 1 (.cons (.node 2 .nil) (.cons (.node 3 .nil) .nil))).sum = 6
def goal_yes_mutual_open : Prop := ∀ t f, (Forest.cons t f).sum = t.sum + f.sum
def goal_no_mutual_open : Prop := ∀ t f, (Forest.cons t f).sum = f.sum + t.sum

inductive Rose (α : Type u) | node (children : List (α × Rose α))
def Rose.size (t : Rose α) : Nat :=
  Rose.rec (motive_1 := fun _ => Nat) (motive_2 := fun _ => Nat) (motive_3 := fun _ => Nat)
    (fun _ n => n + 1) 0 (fun _ _ a b => a + b) (fun _ _ n => n) t
def goal_yes_nested : Prop := (Rose.node [('a', .node []), ('b', .node [('c', .node [])])]).size = 4
def goal_no_nested : Prop := (Rose.node [('a', .node [])]).size = 4
def goal_yes_nested_pair_eta : Prop := ∀ p : Char × Rose Char, (Rose.node [p]).size = p.2.size + 1

inductive Doc | text (n : Nat) | group (parts : Array Doc)
def Doc.depth : Doc → Nat :=
  Doc.rec (motive_1 := fun _ => Nat) (motive_2 := fun _ => Nat) (motive_3 := fun _ => Nat)
    (fun _ => 0) (fun _ n => n + 1) (fun _ n => n) 0 (fun _ _ a b => max a b)
def goal_yes_nested_array : Prop := (Doc.group #[.text 1, .group #[]]).depth = 2

/-! Universes, numerals and what never unfolds. -/
opaque secret : Nat := 1
def goal_yes_levels.{u, v} : Prop := Sort (max u v) = Sort (max v u)
def goal_no_levels.{u, v} : Prop := PUnit.{max u v + 1} = ULift.{v} PUnit.{u + 1}
def goal_yes_big_numerals : Prop := 2 ^ 200 / 2 ^ 136 = 18446744073709551616
def goal_yes_log2 : Prop := Nat.log2 (2 ^ 100) = 100
def goal_yes_open_numeral : Prop := ∀ n : Nat, n + 2 = n.succ.succ
def goal_no_open_numeral : Prop := ∀ n : Nat, 0 + n = n
def goal_yes_word : Prop := (200 + 100 : UInt8) = 44
def goal_no_opaque : Prop := secret = 1
