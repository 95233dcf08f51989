/-! Theorems that need each way of finishing a proof, one a line. -/
def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0
def tag (_cost x : Nat) := x
def inner (x : Nat) := tag (sumTo 2000000) x
def middle (x : Nat) := inner x + 1
def outer (x : Nat) := middle x * 2
def other (x : Nat) := (tag (sumTo 2000001) x + 1) * 2
def spin : Nat → Nat → Nat | 0, z => z | n + 1, z => spin n (3 * z % 1009)
def mix (h b : UInt32) := (h ^^^ b) * 16777619 + 2654435769
def hashAll (h : UInt32) : List UInt32 → UInt32 | [] => h | b :: bs => hashAll (mix h b) bs
def parity (h : UInt32) := if h.toNat % 2 = 0 then 0 else 1
attribute [refl] Nat.le_refl
def fuel := 5000000
def checksum := sumTo 3000000 % 65521
structure Table where (rows : List Nat) (title : String)
def table (n : Nat) : Table := ⟨(List.range n).map sumTo, "totals"⟩
def size (_ : Fin n) := 3
def statement := ∀ x, tag (sumTo 1000000) x = tag (sumTo 1000001) x
inductive Chain | last | link (rest : Chain)
noncomputable def Chain.append (front back : Chain) : Chain := Chain.rec back (fun _ rest => .link rest) front
noncomputable def appended (n : Nat) : Chain := Nat.rec .last (fun _ chain => chain.append (.link .last)) n
noncomputable def prepended (n : Nat) : Chain := Nat.rec .last (fun _ chain => .link chain) n

theorem deep_behind (x : Nat) : outer x = other x := by defeq_rfl
theorem word_step (h a b : UInt32) : parity (hashAll h [a, b]) = parity (hashAll (mix h a) [b]) := by defeq_rfl
theorem computed_fuel (z : Nat) : spin (10 ^ 7) z = spin (10 ^ 7 - 1) (3 * z % 1009) := by defeq_rfl
theorem named_fuel : spin fuel 1 = spin 4999998 9 := by defeq_rfl
theorem open_fuel (k : Nat) : spin (k + 1000000) 1 = spin (k + 999999) 3 := by defeq_rfl
theorem closed_remainder : checksum = sumTo 3000000 % 65521 := by defeq_rfl
theorem closed_on_the_right : sumTo 3000000 % 65521 + 1 = checksum + 1 := by defeq_rfl
theorem unread_rows : (table 100000).title.length = (table 100001).title.length := by defeq_rfl
theorem in_a_type (i : Fin (sumTo 1000000)) : tag (sumTo 1000000) (size i) = tag (sumTo 1000001) 3 := by defeq_rfl
theorem local_definition : let big := sumTo 1000000; tag big 3 = tag (sumTo 1000001) 3 := by intro big; defeq_rfl
theorem behind_a_statement : statement := by defeq_rfl
theorem equivalence (x : Nat) : tag (sumTo 1000000) x < 5 ↔ tag (sumTo 1000001) x < 5 := by defeq_rfl
theorem relation (x : Nat) : tag (sumTo 1000000) x ≤ tag (sumTo 1000001) x := by defeq_rfl
theorem heterogeneous (x : Nat) : tag (sumTo 1000000) x ≍ tag (sumTo 1000001) x := by defeq_rfl
theorem decided : tag (sumTo 1000000) 3 < tag (sumTo 1000001) 4 + 1 := by defeq_rfl
theorem all_decided : ∀ i : Fin 5, i.val * i.val < 17 := by defeq_rfl
theorem computation : sumTo 1000 = 499500 := by defeq_rfl
theorem functions : (fun x => tag (sumTo (x + 1000000)) x) = (fun x => tag (sumTo (x + 1000001)) x) := by defeq_rfl
theorem offsets (t : Nat) : t + 2000000000 + 2000000000 = t + 4000000000 := by defeq_rfl
theorem inaccessible : ∀ z, spin 1000000 z = spin 999999 (3 * z % 1009) := by intros; defeq_rfl
theorem polymorphic {α : Type u} (a : α) : ((List.replicate 1000000 a).head?, sumTo 1000000).1 = (List.replicate 1000001 a).head? := by defeq_rfl
theorem slow_to_elaborate : prepended 1000 = appended 1000 := by defeq_rfl
theorem metavariable : ∃ n : Nat, n = 3 := by apply Exists.intro; defeq_rfl
theorem repair_argument (P : Nat → Prop) (f : ∀ n, P n → True) (h : P (tag (sumTo 1000000) 0)) : True := by defeq_repair (apply f (tag (sumTo 1000001) 0); dsimp only [tag] at *; exact h)
theorem repair_simp (z : Nat) : spin 1000000 z = spin 999999 (3 * z % 1009) := by defeq_repair (rw [spin])
theorem repair_unfold (h : sumTo 3000000 % 65521 < 65521) : checksum < 65521 := by defeq_repair (unfold checksum; exact h)
theorem repair_cases (b : Bool) (h : tag (sumTo 1000000) 3 < 5) : b = b ∧ tag (sumTo 1000001) 3 < 5 := by defeq_repair (cases b <;> constructor <;> first | rfl | (dsimp only [tag] at *; exact h))
theorem repair_nothing (n : Nat) : 0 + n = n := by defeq_repair (omega)

def climb (a b : Nat) : Nat := if b ≠ 0 then climb a (b - 1) else if a ≠ 0 then climb (a - 1) 2 else 7
termination_by (a, b)
theorem well_founded : climb 1 1 = 7 := by defeq_rfl
