/-! Strings, maps, lists and decision procedures, as people write them for `decide` and `rfl`. -/
set_option linter.all false
set_option maxRecDepth 100000
def text30 := "cibeb   jgdb aggia edibfaaajha"
def text300 := "gjdgahd  hdfdjd eaghjbcjebfhghjdeei hgia dggjcfhjfb jhbchgf a aeiiigjcchdadhhdghfif ejhiaghchhdga fihdhg fgfahhiif iadjchicbheajbba aedebicfebccehcjeje f  baegfgdebehdigadagcac hjghdjh dhjagjifjjgaecdaebbeecgiecahaidi cihagdfbdijgid bjgeh afigeacdficfgdejbghfjh hdbabccchdefihefffbedi cihbfagbgccfbii"
def goal_yes_append_30 : Prop := "cibeb   jgdb ag" ++ "gia edibfaaajha" = text30
def goal_yes_append_300 : Prop := "gjdgahd  hdfdjd eaghjbcjebfhghjdeei hgia dggjcfhjfb jhbchgf a aeiiigjcchdadhhdghfif ejhiaghchhdga fihdhg fgfahhiif iadjchicbheajbba aedebicfebccehcjej" ++ "e f  baegfgdebehdigadagcac hjghdjh dhjagjifjjgaecdaebbeecgiecahaidi cihagdfbdijgid bjgeh afigeacdficfgdejbghfjh hdbabccchdefihefffbedi cihbfagbgccfbii" = text300
def goal_yes_length_30 : Prop := text30.length = 30
def goal_yes_length_300 : Prop := text300.length = 300
def goal_yes_distinct_30 : Prop := decide (text30 = "cibeb   jgdb aggia edibfaaajhz") = false
def goal_yes_distinct_300 : Prop := decide (text300 = "gjdgahd  hdfdjd eaghjbcjebfhghjdeei hgia dggjcfhjfb jhbchgf a aeiiigjcchdadhhdghfif ejhiaghchhdga fihdhg fgfahhiif iadjchicbheajbba aedebicfebccehcjeje f  baegfgdebehdigadagcac hjghdjh dhjagjifjjgaecdaebbeecgiecahaidi cihagdfbdijgid bjgeh afigeacdficfgdejbghfjh hdbabccchdefihefffbedi cihbfagbgccfbiz") = false
inductive Tree | leaf | node (l : Tree) (k : Nat) (r : Tree)
def Tree.put : Tree → Nat → Tree
  | .leaf, x => .node .leaf x .leaf
  | .node l k r, x => if x < k then .node (l.put x) k r else if k < x then .node l k (r.put x) else .node l k r
def Tree.size : Tree → Nat | .leaf => 0 | .node l _ r => l.size + 1 + r.size
def goal_yes_tree_40 : Prop := ((List.range 40).foldl (fun (t : Tree) i => t.put (i * 7919 % 10007)) .leaf).size = 40
def goal_yes_tree_400 : Prop := ((List.range 400).foldl (fun (t : Tree) i => t.put (i * 7919 % 10007)) .leaf).size = 400
def goal_yes_array_15 : Prop := ((Array.range 15).foldl (· + ·) 0) = 105
def goal_yes_array_150 : Prop := ((Array.range 150).foldl (· + ·) 0) = 11175
def goal_yes_nodup_15 : Prop := decide (List.range 15).Nodup = true
def goal_yes_nodup_150 : Prop := decide (List.range 150).Nodup = true
def goal_yes_all_fin_6 : Prop := decide (∀ a b : Fin 6, a + b = b + a) = true
def goal_yes_all_fin_20 : Prop := decide (∀ a b : Fin 20, a + b = b + a) = true
def goal_yes_prime_997 : Prop := ((List.range 997).all fun d => d < 2 || 997 % d != 0) = true
def goal_yes_prime_9973 : Prop := ((List.range 9973).all fun d => d < 2 || 9973 % d != 0) = true
def paths : Nat → Nat → Nat | 0, _ => 1 | n + 1, k => (List.range (k + 1)).foldl (fun s j => s + paths n j) 0
def goal_yes_paths_6 : Prop := paths 6 6 = 924
def goal_yes_paths_16 : Prop := paths 16 16 = 601080390
noncomputable def distance : List Char → List Char → Nat
  | [], ys => ys.length
  | x :: xs, ys => List.rec (xs.length + 1) (fun y ys rest => min (distance xs ys + if x = y then 0 else 1) (1 + min rest (distance xs (y :: ys)))) ys
def goal_yes_distance_5 : Prop := distance (List.replicate 5 'a') (List.replicate 5 'b') = 5
def goal_yes_distance_30 : Prop := distance (List.replicate 30 'a') (List.replicate 30 'b') = 30
def goal_yes_open_reverse_100 : Prop := ∀ f : Nat → Nat, ((List.range 100).map f).reverse = (List.range 100).reverse.map f
def goal_yes_open_reverse_1000 : Prop := ∀ f : Nat → Nat, ((List.range 1000).map f).reverse = (List.range 1000).reverse.map f
def goal_yes_wrapped_500 : Prop := Nat.repeat id 500 (Nat.repeat (fun x => x * x % 1000003) (2 ^ 40) 2) = Nat.repeat (fun x => x * x % 1000003) (2 ^ 40) 2
def goal_yes_wrapped_5000 : Prop := Nat.repeat id 5000 (Nat.repeat (fun x => x * x % 1000003) (2 ^ 40) 2) = Nat.repeat (fun x => x * x % 1000003) (2 ^ 40) 2
