/- Computations that take Lean's kernel 200 ms or more, as its users write them. -/
def place (x : Nat) : List Nat → List Nat
  | [] => [x]
  | y :: r => if x ≤ y then x :: y :: r else y :: place x r
def isort (l : List Nat) := l.foldr place []
def noise : Nat → Nat → List Nat
  | 0, _ => []
  | n + 1, seed => seed :: noise n ((seed * 75 + 74) % 65537)
def goal_yes_insertion_sort : Prop := isort (noise 150 1) = isort (noise 150 1).reverse

def safe (q d : Nat) : List Nat → Bool
  | [] => true
  | c :: r => !(q == c || q == c + d || q + d == c) && safe q (d + 1) r
def queens (size : Nat) : Nat → List (List Nat)
  | 0 => [[]]
  | k + 1 => (queens size k).flatMap fun l => ((List.range size).filter (safe · 1 l)).map (· :: l)
def goal_yes_queens : Prop := (queens 7 7).length = 40

def isPrime (n : Nat) : Bool := 2 ≤ n && (List.range (n - 2)).all fun d => n % (d + 2) != 0
def goal_yes_primes : Prop := ((List.range 300).filter isPrime).length = 62

def goal_yes_decide_fin : Prop := decide (∀ a b c : Fin 12, a * (b + c) = a * b + a * c) = true

inductive Tree | leaf | node (left : Tree) (key : Nat) (right : Tree)
def Tree.insert (x : Nat) : Tree → Tree
  | leaf => node leaf x leaf
  | node l k r => if x < k then node (l.insert x) k r else if k < x then node l k (r.insert x) else node l k r
def Tree.size : Tree → Nat
  | leaf => 0
  | node l _ r => l.size + 1 + r.size
def goal_yes_search_tree : Prop := ((noise 600 1).foldr Tree.insert .leaf).size = 600

def shuffle (x : UInt32) : UInt32 := let x := x ^^^ (x <<< 13); let x := x ^^^ (x >>> 17); x ^^^ (x <<< 5)
def goal_no_xorshift : Prop := (Nat.repeat shuffle 600 2463534242).toNat = 0
