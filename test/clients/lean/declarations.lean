/-! One declaration or more for each rule of Lean's kernel. -/
set_option maxRecDepth 100000
set_option genSizeOf false
set_option genInjectivity false
universe u v

mutual
inductive Even : Nat → Prop | zero : Even 0 | next {n} : Odd n → Even (n + 1)
inductive Odd : Nat → Prop | next {n} : Even n → Odd (n + 1)
end
mutual
inductive Tree (α : Type u) | node : α → Forest α → Tree α
inductive Forest (α : Type u) | nil | cons : Tree α → Forest α → Forest α
end
inductive Vec (α : Type u) : Nat → Type u | nil : Vec α 0 | cons {n} : α → Vec α n → Vec α (n + 1)
inductive Ordinal | zero | succ : Ordinal → Ordinal | limit : (Nat → Ordinal) → Ordinal
inductive Rose (α : Type u) | node : α → List (Rose α) → Rose α
/-- Nested in structures, in a nested type, in a mutual one, in an indexed one and under a function. -/
inductive Mixed
  | pairs : Array (Nat × Mixed) → Option Mixed → Mixed
  | roses : Rose Mixed → Forest Mixed → Mixed
  | more (n : Nat) : Vec Mixed n → (Bool → List Mixed) → ((_ : Nat) × Mixed) → Mixed
/-- Where `Levels` nests in this, `List.{max u v}` is simplified to `List.{u}`. -/
inductive Either (α : Type u) (β : Type v) | mk : List (α ⊕ β) → Either α β
inductive Levels (α : Type u) | mk (n : Nat := 0) : Either (Levels α) (Levels α) → List (Levels α ⊕ Levels α) → Levels α
structure Linked where (value : Nat) (next : Option Linked)
structure Both (p q : Prop) : Prop where (left : p) (right : q)
structure Empty2 (α : Type u) where

mutual
def Tree.size {α : Type u} : Tree α → Nat | .node _ rest => rest.size + 1
def Forest.size {α : Type u} : Forest α → Nat | .nil => 0 | .cons t rest => t.size + rest.size
end
theorem sizes : (Tree.node 1 (.cons (.node 2 .nil) .nil)).size = 2 := rfl
noncomputable def Linked.sum (l : Linked) : Nat :=
  Linked.rec (motive_1 := fun _ => Nat) (motive_2 := fun _ => Nat) (fun v _ rest => v + rest) 0 (fun _ s => s) l
theorem sums : Linked.sum ⟨3, some ⟨4, none⟩⟩ = 7 := by decide +kernel
inductive Pairs | leaf | node : Nat × Pairs → Pairs
noncomputable def Pairs.first (p : Pairs) : Nat :=
  Pairs.rec (motive_1 := fun _ => Nat) (motive_2 := fun _ => Nat) 0 (fun _ n => n) (fun n _ _ => n) p
theorem nested_eta (p : Nat × Pairs) : (Pairs.node p).first = p.1 := rfl

theorem irrelevant (p : Prop) (f : p → Nat) (a b : p) : f a = f b := rfl
def pick {α : Sort u} (f : α → Nat) (a _b : α) := f a
theorem irrelevant_inside (p : Prop) (f : p → Nat) (a b : p) : pick f a b = pick f b a := rfl
theorem unit_inside (f : Empty2 Nat → Nat) (a b : Empty2 Nat) : pick f a b = pick f b a := rfl
theorem unit_under_binders : (fun (a _ : Unit) => a) = fun _ b => b := rfl
theorem structure_eta {α : Type u} {β : Type v} (p : α × β) : p = (p.1, p.2) := rfl
theorem function_eta {α : Sort u} {β : Sort v} (f : α → β) : f = fun x => f x := rfl
theorem cast_reduces (n : Nat) (h : n + 0 = n) : @Eq.rec Nat (n + 0) (fun _ _ => Bool) true n h = true := rfl
theorem unit_matches (x : PUnit.{u + 1}) : PUnit.rec (motive := fun _ => Nat) 5 x = 5 := rfl
theorem lifts (f : Nat → Nat) (h : ∀ a b, a = b → f a = f b) : Quot.lift f h (Quot.mk Eq 3) = f 3 := rfl
theorem both : Both True True := ⟨trivial, trivial⟩
theorem unfolds_theorem : Both.rec (motive := fun _ => Nat) (fun _ _ => 1) both = 1 := by decide +kernel
theorem offsets (n : Nat) : n + 300 + 300 = n + 600 := by with_unfolding_all exact rfl
theorem arithmetic : 2 ^ 200 / 3 ^ 20 % 1000 - 7 * 6 = 2 ^ 200 / 3486784401 % 1000 - 42 := by decide +kernel
opaque hidden : Nat := 4
def local_definition : Fin 3 := let n := 2; ⟨n, Nat.lt_succ_self 2⟩
