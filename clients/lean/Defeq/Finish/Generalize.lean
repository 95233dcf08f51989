module
public import Defeq.Finish.Trial

/-! Putting variables in the place of subterms, so far as the statement stays well typed. -/

public section
open Lean Meta

namespace Defeq

/-- A statement over new variables, and what they stand for. -/
structure General where
  /-- The local context, with the variables. -/
  lctx : LocalContext
  variables : Array Expr := #[]
  arguments : Array Expr := #[]
  body : Expr

def General.statement (g : General) : Expr := g.lctx.mkForall g.variables g.body

private structure Job where
  subterms : Std.HashSet Expr
  keepsProofs : Bool

private abbrev M := ReaderT Job (StateRefT (General × Std.HashMap Expr Expr) MetaM)

private def declare (name : Name) (type argument : Expr) : M Expr := do
  let x ← mkFreshFVarId
  modifyGet fun (g, done) => (.fvar x, { g with
    lctx := g.lctx.mkLocalDecl x (g.lctx.getUnusedName name) type
    variables := g.variables.push (.fvar x), arguments := g.arguments.push argument }, done)

/-- A local variable or a proof whose type mentions a replaced subterm becomes a new variable too. -/
private partial def visit (e : Expr) : M Expr := do
  if let some known := (← get).2[e]? then return known
  let result ← if (← read).subterms.contains e then
      let type ← visit (← inferType e)
      declare (if type.isForall then `f else `x) type e
    else match e with
    | .fvar x =>
      let type ← instantiateMVars (← x.getType)
      let general ← visit type
      if general == type then pure e else declare (← x.getUserName).eraseMacroScopes general e
    | .app .. =>
      let (head, args) := (e.getAppFn, e.getAppArgs)
      let args' ← args.mapIdxM fun i arg => do
        unless ← pure (!e.hasLooseBVars && !(← read).keepsProofs) <&&> isProof arg do return ← visit arg
        let expected := (← withTransparency .all <| whnfForall (← inferType (mkAppRange head 0 i args))).bindingDomain!
        let general ← visit expected
        if general == expected then return arg else declare `h general arg
      pure (mkAppN (← visit head) args')
    | .lam _ type body _ => pure (e.updateLambdaE! (← visit type) (← visit body))
    | .forallE _ type body _ => pure (e.updateForallE! (← visit type) (← visit body))
    | .letE _ type value body _ => pure (e.updateLetE! (← visit type) (← visit value) (← visit body))
    | .proj _ _ subject => pure (e.updateProj! (← visit subject))
    | .mdata _ inner => pure (e.updateMData! (← visit inner))
    | _ => pure e
  modify fun (g, done) => (g, done.insert e result)
  return result

/-- Replaces the outermost occurrences of these subterms. The result may be ill typed. With `keepsProofs` they are replaced
inside proofs too, which otherwise become variables. -/
def generalize (statement : Expr) (subterms : Array Expr) (keepsProofs := false) : MetaM General := do
  let start : General := { lctx := ← getLCtx, body := statement }
  let (body, general, _) ← (visit statement).run ⟨.ofArray subterms, keepsProofs⟩ |>.run (start, {})
  return { general with body }

def isWellTyped (steps : Nat) (statement : Expr) : MetaM Bool :=
  return (← trial steps (.sort 0) statement) == .accepted

/-- As many of the candidates as can be taken together, with earlier ones preferred. Mostly that is all, in one test. -/
partial def mostOf (candidates : Array α) (fits : Array α → MetaM Bool) (taken : Array α := #[]) : MetaM (Array α) := do
  if ← pure candidates.isEmpty <||> fits (taken ++ candidates) then return taken ++ candidates
  if candidates.size == 1 then return taken
  let half := candidates.size / 2
  mostOf (candidates.drop half) fits (← mostOf (candidates.take half) fits taken)
