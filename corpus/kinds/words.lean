/-! Bit vectors and machine words, with variables and large constants. Lean's kernel hangs on several. -/
set_option linter.all false
def goal_no_minus_one_32 : Prop := ∀ x : BitVec 32, x - 1 = x + 4294967295
def goal_no_minus_one_64 : Prop := ∀ x : UInt64, x - 1 = x + 18446744073709551615
def goal_no_near_constant_32 : Prop := ∀ x : UInt32, x + 2654435769 = x + 2654435770
def goal_no_near_constant_64 : Prop := ∀ x : UInt64, x + 11400714819323198485 = x + 11400714819323198486
def goal_yes_folded_constant_32 : Prop := ∀ x : UInt32, (x + (2654435768 + 1)).toNat = (x.toNat + 2654435769) % 2 ^ 32
def goal_yes_folded_constant_64 : Prop := ∀ x : UInt64, (x + (11400714819323198484 + 1)).toNat = (x.toNat + 11400714819323198485) % 2 ^ 64
def goal_no_swapped_32 : Prop := ∀ x : UInt32, x + 4000000000 = 4000000000 + x
def goal_no_swapped_64 : Prop := ∀ x : UInt64, x * 6364136223846793005 + 1442695040888963407 = x + 1442695040888963407
def goal_no_near_factor_32 : Prop := ∀ x : UInt32, x * 1664525 = x * 1664526
def goal_no_near_factor_64 : Prop := ∀ x : UInt64, x * 6364136223846793005 = x * 6364136223846793006
def goal_no_near_bound_32 : Prop := ∀ x : UInt32, decide (x < 4000000000) = decide (x < 4000000001)
def goal_no_near_bound_64 : Prop := ∀ x : UInt64, (x + 9000000000000000000 == 5) = (x + 9000000000000000001 == 5)
def goal_no_near_modulus_32 : Prop := ∀ x : UInt32, x % 1000000007 = x % 1000000009
def goal_no_near_mask_64 : Prop := ∀ x : UInt64, x &&& 0xFFFFFFFF00000000 = x &&& 0xFFFFFFFE00000000
def goal_yes_bound_1000000000 : Prop := ∀ x : Nat, decide (1000000000 ≤ x + 1000000005) = true
def goal_yes_bound_10000000000000000000 : Prop := ∀ x : Nat, decide (10000000000000000000 ≤ x + 10000000000000000005) = true
def goal_yes_cancel_1000000000 : Prop := ∀ x : Nat, x + 1000000007 - 1000000000 = x + 7
def goal_yes_cancel_10000000000000000000 : Prop := ∀ x : Nat, x + 10000000000000000007 - 10000000000000000000 = x + 7
def goal_yes_differ_1000000000 : Prop := ∀ x : Nat, Nat.beq (x + 1000000000) 999999999 = false
def goal_yes_differ_10000000000000000000 : Prop := ∀ x : Nat, Nat.beq (x + 10000000000000000000) 9999999999999999999 = false
def goal_yes_tower_1000 : Prop := ∀ x : Nat, x - 1000 - 1000 = x - 2000
def goal_yes_tower_1000000000 : Prop := ∀ x : Nat, x - 1000000000 - 1000000000 = x - 2000000000
def xorshift (x : UInt64) : UInt64 := let a := x ^^^ (x <<< 13); let b := a ^^^ (a >>> 7); b ^^^ (b <<< 17)
def rounds (f : α → α) : Nat → α → α | 0, x => x | n + 1, x => f (rounds f n x)
def goal_yes_xorshift_20 : Prop := (rounds xorshift 20 1 == 0) = false
def goal_yes_xorshift_200 : Prop := (rounds xorshift 200 1 == 0) = false
def goal_yes_open_rounds_20 : Prop := ∀ x, rounds xorshift 40 x = rounds (fun y => xorshift (xorshift y)) 20 x
def goal_yes_open_rounds_200 : Prop := ∀ x, rounds xorshift 400 x = rounds (fun y => xorshift (xorshift y)) 200 x
def crcStep (c : BitVec 32) : BitVec 32 := if c &&& 1 == 1 then (c >>> 1) ^^^ 0xEDB88320#32 else c >>> 1
def goal_yes_crc_30 : Prop := (rounds crcStep 30 0xFFFFFFFF#32 == 0) = false
def goal_yes_crc_300 : Prop := (rounds crcStep 300 0xFFFFFFFF#32 == 0) = false
