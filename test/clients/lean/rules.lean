/-! Rules of the kernel that the translation could lose. A goal's name gives the kernel's verdict. -/
noncomputable section

/-! A predicate whose sort is behind a definition. -/
def Collection (α : Type) := α → Prop
inductive OnlyZero : Collection Nat | intro : OnlyZero 0
def Claim := Prop
inductive Always : Claim | intro
def goal_yes_hidden_predicate : Prop := @OnlyZero.rec (fun _ _ => Nat) 5 0 .intro = 5
def goal_no_hidden_predicate : Prop := ∀ h, @OnlyZero.rec (fun _ _ => Nat) 5 1 h = 5
def goal_yes_hidden_proposition : Prop := ∀ h, @Always.rec (fun _ => Nat) 5 h = 5

/-! Polymorphic code at the level of proofs. -/
def anyTwo (p : Prop) : Setoid p := ⟨fun _ _ => True, fun _ => trivial, fun _ => trivial, fun _ _ => trivial⟩
def constantly {α : Sort u} (s : Setoid α) (n : Nat) (a : α) := Quotient.lift (s := s) (fun _ => n) (fun _ _ _ => rfl) (.mk s a)
def first {α : Sort u} (f : α → Nat) (p : PProd α α) := f p.1
def second {α : Sort u} (f : α → Nat) (p : PProd α α) := f p.2
def goal_yes_quotient_of_proofs : Prop := ∀ p h, constantly (anyTwo p) 4 h = 4
def goal_no_quotient_of_proofs : Prop := ∀ p h, constantly (anyTwo p) 4 h = 5
def goal_yes_proof_fields : Prop := ∀ (q : Prop) (f : q → Nat) p, first f p = second f p
def goal_no_data_fields : Prop := ∀ (f : Bool → Nat) p, first f p = second f p
def goal_no_fields_at_any_level.{u} : Prop := ∀ (α : Sort u) (f : α → Nat) p, first f p = second f p
def goal_yes_recursor_on_proof_fields : Prop := ∀ (q : Prop) (f : q → q → Nat) (p p' : PProd q q),
  PProd.rec (motive := fun _ => Nat) f p = PProd.rec (motive := fun _ => Nat) f p'

/-! A stuck recursor is compared in all its arguments, even those for another type of its block. -/
mutual
inductive Coin | heads | tails
inductive Die | low | high
end
def toss (forDie : Nat) (c : Coin) : Nat := Coin.rec (motive_1 := fun _ => Nat) (motive_2 := fun _ => Nat) 0 1 forDie forDie c
def goal_no_other_cases : Prop := ∀ c, toss 2 c = toss 3 c
def goal_yes_other_cases : Prop := toss 2 .tails = toss 3 .tails
def goal_no_motive : Prop := ∀ b, Bool.rec (motive := fun _ => Nat) 0 1 b = Bool.rec (motive := fun _ => Nat) 0 2 b

/-! η needs a `fun` or a constructor on one side, and a structure that is not recursive and has no index. -/
inductive Endless | next (rest : Endless)
inductive Tagged : Nat → Type | mk : Tagged 0
def goal_no_pairs_of_units : Prop := ∀ p q : Unit × Unit, p = q
def goal_yes_pairs_of_units : Prop := ∀ p q : Unit × Unit, (p.1, p.2) = q
def goal_no_functions_to_unit : Prop := ∀ f g : Nat → Unit, f = g
def goal_no_recursive_eta : Prop := ∀ e, Endless.rec (motive := fun _ => Nat) (fun _ _ => 1) e = 1
def goal_no_indexed_unit : Prop := ∀ a b : Tagged 0, a = b
def goal_yes_constructor_eta : Prop := Nat.succ = fun n => n + 1

/-! Redexes, `let`, and one subterm under binders of different types. -/
def goal_yes_redex_of_proofs : Prop := ∀ (q : Prop) (f : q → Nat) a b, f ((fun h => h) a) = f ((fun _ => b) 0)
def goal_yes_let_type : Prop := ∀ x y : Unit, (let α := Unit; fun f : α → Nat => f x) = fun f => f y
def goal_yes_projected_redex : Prop := ∀ f g : Nat → Nat × Unit, ((fun n => f n) 0).2 = (let n := 1; g n).2
def goal_no_same_indices : Prop :=
  (fun (f : Unit → Nat) x (_ : Unit) => f x, fun (f : Bool → Nat) x (_ : Bool) => f x) = (fun f _ y => f y, fun f _ y => f y)

/-! The bytes of a list of characters, whether or not all are known. -/
def goal_yes_bytes : Prop := ['a', '\x7f', '\x80', '𝔸'].utf8Encode = ⟨#[97, 127, 194, 128, 240, 157, 148, 184]⟩
def goal_no_bytes : Prop := ['\x80'].utf8Encode = ⟨#[128]⟩
def goal_yes_open_list : Prop := ∀ rest, ('a' :: rest).utf8Encode = List.toByteArray.loop (rest.flatMap String.utf8EncodeChar) ⟨#[97]⟩
def goal_yes_open_character : Prop := ∀ c, [c].utf8Encode = ([c].flatMap String.utf8EncodeChar).toByteArray
def goal_no_open_list : Prop := ∀ rest, ('a' :: rest).utf8Encode = ⟨⟨97 :: rest.flatMap String.utf8EncodeChar⟩⟩
