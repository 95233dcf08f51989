module
public import Lean.LocalContext
import Lean.Util.CollectFVars
import Lean.Util.Recognizers

/-! A conversion problem, in Lean's terms. -/

public section
open Lean

namespace Defeq

/-- A closed term `fun xs => sides lhs rhs`, whose `fun` and `let` binders are the context. -/
structure Problem where
  packed : Expr
  deriving BEq, Hashable, Inhabited

def Problem.sides (lhs rhs : Expr) : Expr := mkApp2 (.const `sides []) lhs rhs

/-- Reads `∀ xs, lhs = rhs`. -/
partial def Problem.ofEquation? (statement : Expr) : Option Problem := Problem.mk <$> go statement
where go
  | .forallE name type body info => (.lam name type · info) <$> go body
  | .letE name type value body _ => (.letE name type value · false) <$> go body
  | .mdata _ e => go e
  | e => e.eq?.map fun (_, lhs, rhs) => sides lhs rhs

/-- Closes two terms over just those variables of `lctx` that they depend on. -/
partial def Problem.close (lctx : LocalContext) (lhs rhs : Expr) : Problem :=
  let body := sides lhs rhs
  let decls := (needed (collectFVars {} body) 0).map lctx.get! |>.qsort (·.index < ·.index)
  let xs := decls.map (·.toExpr)
  .mk <| decls.zipIdx.foldr (init := body.abstract xs) fun (d, i) body =>
    match d.value? with
    | some value => .letE d.userName (d.type.abstractRange i xs) (value.abstractRange i xs) body false
    | none => .lam d.userName (d.type.abstractRange i xs) body .default
where
  needed (s : CollectFVars.State) (i : Nat) : Array FVarId :=
    match s.fvarIds[i]?.map lctx.get! with
    | some d => needed ((d.type :: d.value?.toList).foldl collectFVars s) (i + 1)
    | none => s.fvarIds

structure Problem.Opened where
  lctx : LocalContext
  lhs : Expr
  rhs : Expr
  deriving Inhabited

/-- The form the kernel takes, maximally shared, as the exported table is. -/
partial def Problem.open (p : Problem) : Opened := go {} #[] p.packed
where go (lctx : LocalContext) (xs : Array Expr) (e : Expr) : Opened :=
  let x : FVarId := ⟨.num `context xs.size⟩
  match e with
  | .lam name type body _ => go (lctx.mkLocalDecl x name (type.instantiateRev xs)) (xs.push (.fvar x)) body
  | .letE name type value body _ =>
    go (lctx.mkLetDecl x name (type.instantiateRev xs) (value.instantiateRev xs)) (xs.push (.fvar x)) body
  | _ => let e := ShareCommon.shareCommon' (e.instantiateRev xs); ⟨lctx, e.appFn!.appArg!, e.appArg!⟩
