/-! Hierarchies with diamonds: classes that extend two others, and calls that are equal though written differently. -/
set_option linter.all false
structure Ops (α : Type u) where
  op : α → α → α
def join (a b : Ops α) : Ops α := ⟨fun x y => a.op (b.op x y) y⟩
def flipped (a : Ops α) : Ops α := ⟨fun x y => a.op y x⟩
def oldA0 (o : Ops α) := o
def oldB0 (o : Ops α) := flipped o
def oldA1 {α : Type u} (o : Ops α) := join (oldA0 (flipped o)) (oldB0 (flipped o))
def oldB1 {β : Type v} (o : Ops β) := (fun p => join (oldB0 p) (oldA0 p)) (flipped o)
def oldA2 {α : Type u} (o : Ops α) := join (oldA1 (flipped o)) (oldB1 (flipped o))
def oldB2 {β : Type v} (o : Ops β) := (fun p => join (oldB1 p) (oldA1 p)) (flipped o)
def oldA3 {α : Type u} (o : Ops α) := join (oldA2 (flipped o)) (oldB2 (flipped o))
def oldB3 {β : Type v} (o : Ops β) := (fun p => join (oldB2 p) (oldA2 p)) (flipped o)
def oldA4 {α : Type u} (o : Ops α) := join (oldA3 (flipped o)) (oldB3 (flipped o))
def oldB4 {β : Type v} (o : Ops β) := (fun p => join (oldB3 p) (oldA3 p)) (flipped o)
def oldA5 {α : Type u} (o : Ops α) := join (oldA4 (flipped o)) (oldB4 (flipped o))
def oldB5 {β : Type v} (o : Ops β) := (fun p => join (oldB4 p) (oldA4 p)) (flipped o)
def oldA6 {α : Type u} (o : Ops α) := join (oldA5 (flipped o)) (oldB5 (flipped o))
def oldB6 {β : Type v} (o : Ops β) := (fun p => join (oldB5 p) (oldA5 p)) (flipped o)
def oldA7 {α : Type u} (o : Ops α) := join (oldA6 (flipped o)) (oldB6 (flipped o))
def oldB7 {β : Type v} (o : Ops β) := (fun p => join (oldB6 p) (oldA6 p)) (flipped o)
def oldA8 {α : Type u} (o : Ops α) := join (oldA7 (flipped o)) (oldB7 (flipped o))
def oldB8 {β : Type v} (o : Ops β) := (fun p => join (oldB7 p) (oldA7 p)) (flipped o)
def oldA9 {α : Type u} (o : Ops α) := join (oldA8 (flipped o)) (oldB8 (flipped o))
def oldB9 {β : Type v} (o : Ops β) := (fun p => join (oldB8 p) (oldA8 p)) (flipped o)
def oldA10 {α : Type u} (o : Ops α) := join (oldA9 (flipped o)) (oldB9 (flipped o))
def oldB10 {β : Type v} (o : Ops β) := (fun p => join (oldB9 p) (oldA9 p)) (flipped o)
def oldA11 {α : Type u} (o : Ops α) := join (oldA10 (flipped o)) (oldB10 (flipped o))
def oldB11 {β : Type v} (o : Ops β) := (fun p => join (oldB10 p) (oldA10 p)) (flipped o)
def oldA12 {α : Type u} (o : Ops α) := join (oldA11 (flipped o)) (oldB11 (flipped o))
def oldB12 {β : Type v} (o : Ops β) := (fun p => join (oldB11 p) (oldA11 p)) (flipped o)
def oldA13 {α : Type u} (o : Ops α) := join (oldA12 (flipped o)) (oldB12 (flipped o))
def oldB13 {β : Type v} (o : Ops β) := (fun p => join (oldB12 p) (oldA12 p)) (flipped o)
def oldA14 {α : Type u} (o : Ops α) := join (oldA13 (flipped o)) (oldB13 (flipped o))
def oldB14 {β : Type v} (o : Ops β) := (fun p => join (oldB13 p) (oldA13 p)) (flipped o)
def oldA15 {α : Type u} (o : Ops α) := join (oldA14 (flipped o)) (oldB14 (flipped o))
def oldB15 {β : Type v} (o : Ops β) := (fun p => join (oldB14 p) (oldA14 p)) (flipped o)
def oldA16 {α : Type u} (o : Ops α) := join (oldA15 (flipped o)) (oldB15 (flipped o))
def oldB16 {β : Type v} (o : Ops β) := (fun p => join (oldB15 p) (oldA15 p)) (flipped o)
def oldA17 {α : Type u} (o : Ops α) := join (oldA16 (flipped o)) (oldB16 (flipped o))
def oldB17 {β : Type v} (o : Ops β) := (fun p => join (oldB16 p) (oldA16 p)) (flipped o)
def oldA18 {α : Type u} (o : Ops α) := join (oldA17 (flipped o)) (oldB17 (flipped o))
def oldB18 {β : Type v} (o : Ops β) := (fun p => join (oldB17 p) (oldA17 p)) (flipped o)
def oldA19 {α : Type u} (o : Ops α) := join (oldA18 (flipped o)) (oldB18 (flipped o))
def oldB19 {β : Type v} (o : Ops β) := (fun p => join (oldB18 p) (oldA18 p)) (flipped o)
def oldA20 {α : Type u} (o : Ops α) := join (oldA19 (flipped o)) (oldB19 (flipped o))
def oldB20 {β : Type v} (o : Ops β) := (fun p => join (oldB19 p) (oldA19 p)) (flipped o)
def oldA21 {α : Type u} (o : Ops α) := join (oldA20 (flipped o)) (oldB20 (flipped o))
def oldB21 {β : Type v} (o : Ops β) := (fun p => join (oldB20 p) (oldA20 p)) (flipped o)
def oldA22 {α : Type u} (o : Ops α) := join (oldA21 (flipped o)) (oldB21 (flipped o))
def oldB22 {β : Type v} (o : Ops β) := (fun p => join (oldB21 p) (oldA21 p)) (flipped o)
def oldA23 {α : Type u} (o : Ops α) := join (oldA22 (flipped o)) (oldB22 (flipped o))
def oldB23 {β : Type v} (o : Ops β) := (fun p => join (oldB22 p) (oldA22 p)) (flipped o)
def oldA24 {α : Type u} (o : Ops α) := join (oldA23 (flipped o)) (oldB23 (flipped o))
def oldB24 {β : Type v} (o : Ops β) := (fun p => join (oldB23 p) (oldA23 p)) (flipped o)
def oldA25 {α : Type u} (o : Ops α) := join (oldA24 (flipped o)) (oldB24 (flipped o))
def oldB25 {β : Type v} (o : Ops β) := (fun p => join (oldB24 p) (oldA24 p)) (flipped o)
def oldA26 {α : Type u} (o : Ops α) := join (oldA25 (flipped o)) (oldB25 (flipped o))
def oldB26 {β : Type v} (o : Ops β) := (fun p => join (oldB25 p) (oldA25 p)) (flipped o)
def oldA27 {α : Type u} (o : Ops α) := join (oldA26 (flipped o)) (oldB26 (flipped o))
def oldB27 {β : Type v} (o : Ops β) := (fun p => join (oldB26 p) (oldA26 p)) (flipped o)
def oldA28 {α : Type u} (o : Ops α) := join (oldA27 (flipped o)) (oldB27 (flipped o))
def oldB28 {β : Type v} (o : Ops β) := (fun p => join (oldB27 p) (oldA27 p)) (flipped o)
def oldA29 {α : Type u} (o : Ops α) := join (oldA28 (flipped o)) (oldB28 (flipped o))
def oldB29 {β : Type v} (o : Ops β) := (fun p => join (oldB28 p) (oldA28 p)) (flipped o)
def oldA30 {α : Type u} (o : Ops α) := join (oldA29 (flipped o)) (oldB29 (flipped o))
def oldB30 {β : Type v} (o : Ops β) := (fun p => join (oldB29 p) (oldA29 p)) (flipped o)
def oldA31 {α : Type u} (o : Ops α) := join (oldA30 (flipped o)) (oldB30 (flipped o))
def oldB31 {β : Type v} (o : Ops β) := (fun p => join (oldB30 p) (oldA30 p)) (flipped o)
def oldA32 {α : Type u} (o : Ops α) := join (oldA31 (flipped o)) (oldB31 (flipped o))
def oldB32 {β : Type v} (o : Ops β) := (fun p => join (oldB31 p) (oldA31 p)) (flipped o)
def oldA33 {α : Type u} (o : Ops α) := join (oldA32 (flipped o)) (oldB32 (flipped o))
def oldB33 {β : Type v} (o : Ops β) := (fun p => join (oldB32 p) (oldA32 p)) (flipped o)
def oldA34 {α : Type u} (o : Ops α) := join (oldA33 (flipped o)) (oldB33 (flipped o))
def oldB34 {β : Type v} (o : Ops β) := (fun p => join (oldB33 p) (oldA33 p)) (flipped o)
def oldA35 {α : Type u} (o : Ops α) := join (oldA34 (flipped o)) (oldB34 (flipped o))
def oldB35 {β : Type v} (o : Ops β) := (fun p => join (oldB34 p) (oldA34 p)) (flipped o)
def oldA36 {α : Type u} (o : Ops α) := join (oldA35 (flipped o)) (oldB35 (flipped o))
def oldB36 {β : Type v} (o : Ops β) := (fun p => join (oldB35 p) (oldA35 p)) (flipped o)
def oldA37 {α : Type u} (o : Ops α) := join (oldA36 (flipped o)) (oldB36 (flipped o))
def oldB37 {β : Type v} (o : Ops β) := (fun p => join (oldB36 p) (oldA36 p)) (flipped o)
def oldA38 {α : Type u} (o : Ops α) := join (oldA37 (flipped o)) (oldB37 (flipped o))
def oldB38 {β : Type v} (o : Ops β) := (fun p => join (oldB37 p) (oldA37 p)) (flipped o)
def oldA39 {α : Type u} (o : Ops α) := join (oldA38 (flipped o)) (oldB38 (flipped o))
def oldB39 {β : Type v} (o : Ops β) := (fun p => join (oldB38 p) (oldA38 p)) (flipped o)
def oldA40 {α : Type u} (o : Ops α) := join (oldA39 (flipped o)) (oldB39 (flipped o))
def oldB40 {β : Type v} (o : Ops β) := (fun p => join (oldB39 p) (oldA39 p)) (flipped o)
def newA0 (o : Ops α) := o
def newB0 (o : Ops α) := flipped o
def newA1 {α : Type u} (o : Ops α) := join (newA0 (flipped o)) (newB0 (flipped o))
def newB1 {β : Type v} (o : Ops β) := (fun p => join (newB0 p) (newA0 p)) (flipped o)
def newA2 {α : Type u} (o : Ops α) := join (newA1 (flipped o)) (newB1 (flipped o))
def newB2 {β : Type v} (o : Ops β) := (fun p => join (newB1 p) (newA1 p)) (flipped o)
def newA3 {α : Type u} (o : Ops α) := join (newA2 (flipped o)) (newB2 (flipped o))
def newB3 {β : Type v} (o : Ops β) := (fun p => join (newB2 p) (newA2 p)) (flipped o)
def newA4 {α : Type u} (o : Ops α) := join (newA3 (flipped o)) (newB3 (flipped o))
def newB4 {β : Type v} (o : Ops β) := (fun p => join (newB3 p) (newA3 p)) (flipped o)
def newA5 {α : Type u} (o : Ops α) := join (newA4 (flipped o)) (newB4 (flipped o))
def newB5 {β : Type v} (o : Ops β) := (fun p => join (newB4 p) (newA4 p)) (flipped o)
def newA6 {α : Type u} (o : Ops α) := join (newA5 (flipped o)) (newB5 (flipped o))
def newB6 {β : Type v} (o : Ops β) := (fun p => join (newB5 p) (newA5 p)) (flipped o)
def newA7 {α : Type u} (o : Ops α) := join (newA6 (flipped o)) (newB6 (flipped o))
def newB7 {β : Type v} (o : Ops β) := (fun p => join (newB6 p) (newA6 p)) (flipped o)
def newA8 {α : Type u} (o : Ops α) := join (newA7 (flipped o)) (newB7 (flipped o))
def newB8 {β : Type v} (o : Ops β) := (fun p => join (newB7 p) (newA7 p)) (flipped o)
def newA9 {α : Type u} (o : Ops α) := join (newA8 (flipped o)) (newB8 (flipped o))
def newB9 {β : Type v} (o : Ops β) := (fun p => join (newB8 p) (newA8 p)) (flipped o)
def newA10 {α : Type u} (o : Ops α) := join (newA9 (flipped o)) (newB9 (flipped o))
def newB10 {β : Type v} (o : Ops β) := (fun p => join (newB9 p) (newA9 p)) (flipped o)
def newA11 {α : Type u} (o : Ops α) := join (newA10 (flipped o)) (newB10 (flipped o))
def newB11 {β : Type v} (o : Ops β) := (fun p => join (newB10 p) (newA10 p)) (flipped o)
def newA12 {α : Type u} (o : Ops α) := join (newA11 (flipped o)) (newB11 (flipped o))
def newB12 {β : Type v} (o : Ops β) := (fun p => join (newB11 p) (newA11 p)) (flipped o)
def newA13 {α : Type u} (o : Ops α) := join (newA12 (flipped o)) (newB12 (flipped o))
def newB13 {β : Type v} (o : Ops β) := (fun p => join (newB12 p) (newA12 p)) (flipped o)
def newA14 {α : Type u} (o : Ops α) := join (newA13 (flipped o)) (newB13 (flipped o))
def newB14 {β : Type v} (o : Ops β) := (fun p => join (newB13 p) (newA13 p)) (flipped o)
def newA15 {α : Type u} (o : Ops α) := join (newA14 (flipped o)) (newB14 (flipped o))
def newB15 {β : Type v} (o : Ops β) := (fun p => join (newB14 p) (newA14 p)) (flipped o)
def newA16 {α : Type u} (o : Ops α) := join (newA15 (flipped o)) (newB15 (flipped o))
def newB16 {β : Type v} (o : Ops β) := (fun p => join (newB15 p) (newA15 p)) (flipped o)
def newA17 {α : Type u} (o : Ops α) := join (newA16 (flipped o)) (newB16 (flipped o))
def newB17 {β : Type v} (o : Ops β) := (fun p => join (newB16 p) (newA16 p)) (flipped o)
def newA18 {α : Type u} (o : Ops α) := join (newA17 (flipped o)) (newB17 (flipped o))
def newB18 {β : Type v} (o : Ops β) := (fun p => join (newB17 p) (newA17 p)) (flipped o)
def newA19 {α : Type u} (o : Ops α) := join (newA18 (flipped o)) (newB18 (flipped o))
def newB19 {β : Type v} (o : Ops β) := (fun p => join (newB18 p) (newA18 p)) (flipped o)
def newA20 {α : Type u} (o : Ops α) := join (newA19 (flipped o)) (newB19 (flipped o))
def newB20 {β : Type v} (o : Ops β) := (fun p => join (newB19 p) (newA19 p)) (flipped o)
def newA21 {α : Type u} (o : Ops α) := join (newA20 (flipped o)) (newB20 (flipped o))
def newB21 {β : Type v} (o : Ops β) := (fun p => join (newB20 p) (newA20 p)) (flipped o)
def newA22 {α : Type u} (o : Ops α) := join (newA21 (flipped o)) (newB21 (flipped o))
def newB22 {β : Type v} (o : Ops β) := (fun p => join (newB21 p) (newA21 p)) (flipped o)
def newA23 {α : Type u} (o : Ops α) := join (newA22 (flipped o)) (newB22 (flipped o))
def newB23 {β : Type v} (o : Ops β) := (fun p => join (newB22 p) (newA22 p)) (flipped o)
def newA24 {α : Type u} (o : Ops α) := join (newA23 (flipped o)) (newB23 (flipped o))
def newB24 {β : Type v} (o : Ops β) := (fun p => join (newB23 p) (newA23 p)) (flipped o)
def newA25 {α : Type u} (o : Ops α) := join (newA24 (flipped o)) (newB24 (flipped o))
def newB25 {β : Type v} (o : Ops β) := (fun p => join (newB24 p) (newA24 p)) (flipped o)
def newA26 {α : Type u} (o : Ops α) := join (newA25 (flipped o)) (newB25 (flipped o))
def newB26 {β : Type v} (o : Ops β) := (fun p => join (newB25 p) (newA25 p)) (flipped o)
def newA27 {α : Type u} (o : Ops α) := join (newA26 (flipped o)) (newB26 (flipped o))
def newB27 {β : Type v} (o : Ops β) := (fun p => join (newB26 p) (newA26 p)) (flipped o)
def newA28 {α : Type u} (o : Ops α) := join (newA27 (flipped o)) (newB27 (flipped o))
def newB28 {β : Type v} (o : Ops β) := (fun p => join (newB27 p) (newA27 p)) (flipped o)
def newA29 {α : Type u} (o : Ops α) := join (newA28 (flipped o)) (newB28 (flipped o))
def newB29 {β : Type v} (o : Ops β) := (fun p => join (newB28 p) (newA28 p)) (flipped o)
def newA30 {α : Type u} (o : Ops α) := join (newA29 (flipped o)) (newB29 (flipped o))
def newB30 {β : Type v} (o : Ops β) := (fun p => join (newB29 p) (newA29 p)) (flipped o)
def newA31 {α : Type u} (o : Ops α) := join (newA30 (flipped o)) (newB30 (flipped o))
def newB31 {β : Type v} (o : Ops β) := (fun p => join (newB30 p) (newA30 p)) (flipped o)
def newA32 {α : Type u} (o : Ops α) := join (newA31 (flipped o)) (newB31 (flipped o))
def newB32 {β : Type v} (o : Ops β) := (fun p => join (newB31 p) (newA31 p)) (flipped o)
def newA33 {α : Type u} (o : Ops α) := join (newA32 (flipped o)) (newB32 (flipped o))
def newB33 {β : Type v} (o : Ops β) := (fun p => join (newB32 p) (newA32 p)) (flipped o)
def newA34 {α : Type u} (o : Ops α) := join (newA33 (flipped o)) (newB33 (flipped o))
def newB34 {β : Type v} (o : Ops β) := (fun p => join (newB33 p) (newA33 p)) (flipped o)
def newA35 {α : Type u} (o : Ops α) := join (newA34 (flipped o)) (newB34 (flipped o))
def newB35 {β : Type v} (o : Ops β) := (fun p => join (newB34 p) (newA34 p)) (flipped o)
def newA36 {α : Type u} (o : Ops α) := join (newA35 (flipped o)) (newB35 (flipped o))
def newB36 {β : Type v} (o : Ops β) := (fun p => join (newB35 p) (newA35 p)) (flipped o)
def newA37 {α : Type u} (o : Ops α) := join (newA36 (flipped o)) (newB36 (flipped o))
def newB37 {β : Type v} (o : Ops β) := (fun p => join (newB36 p) (newA36 p)) (flipped o)
def newA38 {α : Type u} (o : Ops α) := join (newA37 (flipped o)) (newB37 (flipped o))
def newB38 {β : Type v} (o : Ops β) := (fun p => join (newB37 p) (newA37 p)) (flipped o)
def newA39 {α : Type u} (o : Ops α) := join (newA38 (flipped o)) (newB38 (flipped o))
def newB39 {β : Type v} (o : Ops β) := (fun p => join (newB38 p) (newA38 p)) (flipped o)
def newA40 {α : Type u} (o : Ops α) := join (newA39 (flipped o)) (newB39 (flipped o))
def newB40 {β : Type v} (o : Ops β) := (fun p => join (newB39 p) (newA39 p)) (flipped o)
def goal_yes_derived_10 : Prop := ∀ o : Ops Nat, oldA10 o = newA10 o
def goal_yes_derived_40 : Prop := ∀ o : Ops Nat, oldA40 o = newA40 o
class C0 (α : Type) where
  one : α
class L1 (α : Type) extends C0 α where
  l1 : α → α
class R1 (α : Type) extends C0 α where
  r1 : α → α
class C1 (α : Type) extends L1 α, R1 α
class L2 (α : Type) extends C1 α where
  l2 : α → α
class R2 (α : Type) extends C1 α where
  r2 : α → α
class C2 (α : Type) extends L2 α, R2 α
class L3 (α : Type) extends C2 α where
  l3 : α → α
class R3 (α : Type) extends C2 α where
  r3 : α → α
class C3 (α : Type) extends L3 α, R3 α
class L4 (α : Type) extends C3 α where
  l4 : α → α
class R4 (α : Type) extends C3 α where
  r4 : α → α
class C4 (α : Type) extends L4 α, R4 α
class L5 (α : Type) extends C4 α where
  l5 : α → α
class R5 (α : Type) extends C4 α where
  r5 : α → α
class C5 (α : Type) extends L5 α, R5 α
class L6 (α : Type) extends C5 α where
  l6 : α → α
class R6 (α : Type) extends C5 α where
  r6 : α → α
class C6 (α : Type) extends L6 α, R6 α
class L7 (α : Type) extends C6 α where
  l7 : α → α
class R7 (α : Type) extends C6 α where
  r7 : α → α
class C7 (α : Type) extends L7 α, R7 α
class L8 (α : Type) extends C7 α where
  l8 : α → α
class R8 (α : Type) extends C7 α where
  r8 : α → α
class C8 (α : Type) extends L8 α, R8 α
class L9 (α : Type) extends C8 α where
  l9 : α → α
class R9 (α : Type) extends C8 α where
  r9 : α → α
class C9 (α : Type) extends L9 α, R9 α
class L10 (α : Type) extends C9 α where
  l10 : α → α
class R10 (α : Type) extends C9 α where
  r10 : α → α
class C10 (α : Type) extends L10 α, R10 α
class L11 (α : Type) extends C10 α where
  l11 : α → α
class R11 (α : Type) extends C10 α where
  r11 : α → α
class C11 (α : Type) extends L11 α, R11 α
class L12 (α : Type) extends C11 α where
  l12 : α → α
class R12 (α : Type) extends C11 α where
  r12 : α → α
class C12 (α : Type) extends L12 α, R12 α
def goal_yes_two_paths_3 : Prop := ∀ (α : Type) (c : C3 α), (@L1.toC0 α (@C1.toL1 α (@L2.toC1 α (@C2.toL2 α (@L3.toC2 α (@C3.toL3 α c)))))) = (@R1.toC0 α (@C1.toR1 α (@R2.toC1 α (@C2.toR2 α (@R3.toC2 α (@C3.toR3 α c))))))
def goal_yes_two_paths_12 : Prop := ∀ (α : Type) (c : C12 α), (@L1.toC0 α (@C1.toL1 α (@L2.toC1 α (@C2.toL2 α (@L3.toC2 α (@C3.toL3 α (@L4.toC3 α (@C4.toL4 α (@L5.toC4 α (@C5.toL5 α (@L6.toC5 α (@C6.toL6 α (@L7.toC6 α (@C7.toL7 α (@L8.toC7 α (@C8.toL8 α (@L9.toC8 α (@C9.toL9 α (@L10.toC9 α (@C10.toL10 α (@L11.toC10 α (@C11.toL11 α (@L12.toC11 α (@C12.toL12 α c)))))))))))))))))))))))) = (@R1.toC0 α (@C1.toR1 α (@R2.toC1 α (@C2.toR2 α (@R3.toC2 α (@C3.toR3 α (@R4.toC3 α (@C4.toR4 α (@R5.toC4 α (@C5.toR5 α (@R6.toC5 α (@C6.toR6 α (@R7.toC6 α (@C7.toR7 α (@R8.toC7 α (@C8.toR8 α (@R9.toC8 α (@C9.toR9 α (@R10.toC9 α (@C10.toR10 α (@R11.toC10 α (@C11.toR11 α (@R12.toC11 α (@C12.toR12 α c))))))))))))))))))))))))
