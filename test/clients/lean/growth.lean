import Lean.Elab.Command
/-! The allocations that translating takes, for families of terms at two sizes. -/
open Lean

def nat := mkConst ``Nat
def add := mkApp2 (mkConst ``Nat.add)
def lam (body : Expr) : Expr := .lam `x nat body .default
def sumOfVariables (n : Nat) := (List.range n).foldl (add · <| .bvar ·) (mkRawNatLit 0)
/-- `fun x => wrap (wrap (… x))` -/
def nest (wrap : Expr → Expr) (n : Nat) := lam (n.repeat wrap (.bvar 0))

def families : List (String × (Nat → Expr)) := [
  ("redexes", fun n => n.repeat (fun body => .app (lam body) (mkRawNatLit 1)) (sumOfVariables n)),
  ("lets", fun n => n.repeat (.letE `x nat (mkRawNatLit 1) · false) (sumOfVariables n)),
  ("binders", fun n => n.repeat lam (sumOfVariables n)),
  ("redexes in arguments", nest (.app (lam (.bvar 0)))),
  ("lets in values", nest (.letE `y nat · (.bvar 0) false)),
  ("doubling", nest fun e => add e e),
  ("projections", nest fun e => .proj ``Prod 0 (mkApp4 (mkConst ``Prod.mk [0, 0]) nat nat e e)),
  ("conditions", nest fun e =>
    mkApp5 (mkConst ``ite [1]) nat (mkApp3 (mkConst ``Eq [1]) nat e e) (mkApp2 (mkConst ``Nat.decEq) e e) e (.bvar 0))]

run_meta for (name, family) in families do
  let cost (n : Nat) : MetaM Nat := do
    let before ← IO.getNumHeartbeats
    discard <| Defeq.Translate.run (Defeq.Translate.goal (.close {} (family n) (family n)))
    return (← IO.getNumHeartbeats) - before
  logInfo (json% { name: $name, small: $(← cost 400), fourTimes: $(← cost 1600) }).compress
