/- Computations that take Lean's kernel 200 ms or more, and are kept out of all tuning. -/
def nextRow (a : Nat) : List Nat → List Nat → Nat → List Nat
  | b :: bs, diagonal :: up :: rest, left =>
    let here := min (min (up + 1) (left + 1)) (diagonal + if a = b then 0 else 1)
    here :: nextRow a bs (up :: rest) here
  | _, _, _ => []
def distance (xs ys : List Nat) : Nat :=
  (xs.foldl (fun row a => (row.headD 0 + 1) :: nextRow a ys row (row.headD 0 + 1)) (List.range (ys.length + 1))).getLastD 0
def goal_yes_edit_distance : Prop := distance (List.range 50) ((List.range 50).map (· + 3)) = 6

inductive Formula | atom (n : Nat) | not (a : Formula) | xor (a b : Formula)
def Formula.holds (v : List Bool) : Formula → Bool
  | atom n => v.getD n false
  | not a => !a.holds v
  | xor a b => a.holds v != b.holds v
def valid (f : Formula) : Nat → List Bool → Bool
  | 0, v => f.holds v
  | k + 1, v => valid f k (true :: v) && valid f k (false :: v)
def parity (l : List Nat) : Formula := l.foldr (fun n => .xor (.atom n)) (.atom 0)
def goal_yes_tautology : Prop := valid (.not (.xor (parity (List.range 9)) (parity (List.range 9).reverse))) 9 [] = true

def addPoly : List Int → List Int → List Int
  | [], q => q
  | p, [] => p
  | a :: p, b :: q => (a + b) :: addPoly p q
def mulPoly : List Int → List Int → List Int
  | [], _ => []
  | a :: p, q => addPoly (q.map (a * ·)) (0 :: mulPoly p q)
def power (p : List Int) (n : Nat) := Nat.repeat (mulPoly p) n [1]
def goal_yes_polynomials : Prop := (mulPoly (power [3, 1] 24) (power [-3, 1] 24) == power [-9, 0, 1] 24) = true
