/-! Recurrences, offsets, strings and wrappers, in other spellings than those of `losses`. -/
def trib : Nat → Nat | 0 => 0 | 1 => 0 | 2 => 1 | n + 3 => trib (n + 2) + trib (n + 1) + trib n
def goal_yes_trib_200 : Prop := trib 200 % 1 = 0
noncomputable def stirling (n : Nat) : Nat → Nat := Nat.rec (fun k => Nat.rec 1 (fun _ _ => 0) k) (fun _ ih k => Nat.rec 0 (fun j _ => (j + 1) * ih (j + 1) + ih j) k) n
def goal_yes_stirling_40 : Prop := (stirling 40 20 == 0) = false
def goal_yes_u64_a : Prop := ∀ x : UInt64, x + 18446744073709551615 = x + (18446744073709551614 + 1)
def goal_yes_bv_sub : Prop := ∀ x : BitVec 64, x - 2 = x - (1 + 1)
def goal_no_bv_add : Prop := ∀ x : BitVec 32, x + 4000000000#32 = x + 4000000001#32
def goal_yes_fin : Prop := ∀ x : Fin 4294967296, (x + 4000000000).val = (x.val + 4000000000) % 4294967296
def goal_no_int : Prop := ∀ x : Nat, Int.ofNat (x + 3000000000) = Int.negSucc x
def goal_yes_int_add : Prop := ∀ x : Nat, Int.ofNat x + 3000000000 = Int.ofNat (x + 3000000000)
def goal_yes_int_neg : Prop := ∀ x : Nat, -(Int.ofNat (x + 3000000001)) = Int.negSucc (x + 3000000000)
def goal_yes_succ_mul : Prop := ∀ x y : Nat, x * (y + 2) = x * y + x + x
def goal_yes_pow_open : Prop := ∀ x : Nat, x ^ 300 = x ^ 299 * x
def goal_yes_mul_open : Prop := ∀ x : Nat, x * 1000000 = x * 999999 + x
def goal_yes_shift : Prop := ∀ x : Nat, x <<< 1000 = (2 * x) <<< 999
def goal_yes_replicate : Prop := ∀ a : Nat, List.replicate 1000000 a = a :: List.replicate 999999 a
def goal_yes_range_len : Prop := (List.range 2000).length = 2000
def goal_yes_str_append : Prop := "the quick brown fox jumps over " ++ "the lazy dog again and again" = "the quick brown fox jumps over the lazy dog again and again"
def goal_yes_str_dec : Prop := decide ("the quick brown fox jumps over the lazy dog" < "the quick brown fox jumps over the lazy fox") = true
def goal_yes_repr : Prop := (Nat.repr (10 ^ 100)).length = 101
def spin : Nat → Nat → Nat | 0, x => x + 1 | n + 1, x => spin n (spin n x)
def wrap : Nat → Nat → Nat | 0, x => x | n + 1, x => (wrap n x, n).1
def goal_yes_wrap_proj : Prop := wrap 2000 (spin 50 0) = spin 50 0
def goal_yes_wrap_fold : Prop := (List.range 500).foldl (fun a _ => a) (spin 50 0) = spin 50 0
def goal_yes_state : Prop := ∀ n : Nat, ((List.range 100).forM (fun _ => modify (· + 1)) : StateM Nat Unit).run n = ((), n + 100)
def goal_yes_gcd_fib : Prop := Nat.gcd (7 ^ 90000 - 1) (7 ^ 60000 - 1) = 7 ^ 30000 - 1
def goal_yes_arr : Prop := (Array.range 200).foldl (· + ·) 0 = 19900
