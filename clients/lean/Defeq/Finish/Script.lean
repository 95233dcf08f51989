module
public import Lean.Elab.Tactic.Basic
public import Defeq.Finish.Moves

/-!
A script of Lean's own tactics that makes the moves of a proof.

Printing a term and reading it back can fail, and the elaborator guesses as the kernel does. So each move has several
spellings, and a script is given out only after it has been run and the kernel has accepted its proof.
-/

public section
open Lean Meta Elab

namespace Defeq

/-- A term as an argument, on one line. -/
def print (explicit : Bool) (e : Expr) : MetaM String := do
  let settings := [(`pp.proofs, true), (`pp.deepTerms, true), (`pp.funBinderTypes, true), (`pp.coercions.types, true),
    (`pp.match, false), (`pp.natLit, true), (`pp.explicit, explicit), (`pp.numericTypes, explicit), (`pp.fieldNotation, !explicit)]
  let format ← withOptions (fun o => settings.foldl (fun o (k, v) => o.setBool k v) (o.set `pp.maxSteps 100000)) (ppExpr e)
  let text := " ".intercalate ((format.pretty 1000000).splitOn "\n" |>.map (·.trimAscii.toString))
  return if text.contains ' ' then s!"({text})" else text

def bare (text : String) : String := if text.startsWith "(" then (text.drop 1 |>.dropEnd 1).toString else text

private def closers (isKept : Bool) : List String :=
  -- `generalize` alone leaves no trace in the proof term, so the kernel would meet the subterms after all.
  let keep := if isKept then "as_aux_lemma => " else ""
  [keep ++ "rfl", keep ++ "with_unfolding_all rfl", "decide +kernel",
    "set_option maxRecDepth 1000000 in decide +kernel",
    "set_option maxRecDepth 1000000 in set_option smartUnfolding false in as_aux_lemma => with_unfolding_all rfl"]

def patientEvaluation := "set_option maxRecDepth 1000000 in set_option cbv.maxSteps 100000000 in cbv"

/-- The ways to spell a move, plainest first. -/
private def spellings (isKept : Bool) (move : Move) : MetaM (List String) := do
  let both (spell : (Expr → MetaM String) → MetaM (List String)) := return (← spell (print false)) ++ (← spell (print true))
  match move with
  | .intro name => return [s!"intro {name}"]
  | .decide => return ["apply of_decide_eq_true"]
  | .relate relation lhs => both fun show' => do
    let (relation, lhs) := (← show' relation, ← show' lhs)
    return [s!"refine Eq.subst (motive := {relation} {lhs}) (a := {lhs}) ?_ (by rfl)"]
  | .unfold (.const name _) => return [s!"delta {← unresolveNameGlobalAvoidingLocals name}"]
  | .unfold head => return [s!"unfold {← head.fvarId!.getUserName}"]
  | .change statement => both fun show' => return [s!"show {bare (← show' statement)}"]
  | .rewrite old new none => both fun show' => do
    let equation := s!"[show {← show' old} = {← show' new} from rfl]"
    return [s!"rewrite {equation}", s!"(set_option smartUnfolding false in rewrite -offsetCnstrs {equation})"]
  | .rewrite old new (some detour) => both fun show' => do
    let name := (← getLCtx).getUnusedName `u
    let middle ← withLocalDeclD name (mkConst ``Unit) fun u => show' (detour.bindingBody!.instantiate1 u)
    let (old, new) := (← show' old, ← show' new)
    return [s!"have same ({name} : Unit) : {old} = {new} := Eq.trans (b := {middle}) rfl rfl; rewrite [same ()]"]
  | .reassociate a b c => both fun show' => return [s!"rewrite -offsetCnstrs [Nat.add_assoc {← show' a} {← show' b} {← show' c}]"]
  | .generalize general => both fun show' => do
    let names := general.variables.map (general.lctx.getFVar! · |>.userName.toString)
    let arguments ← general.arguments.mapM fun e => do if ← isProof e then pure "_" else show' e
    let stated := s!"suffices general : {bare (← show' general.statement)}"
    let intro := s!"intro {" ".intercalate names.toList}"
    let pairs := (arguments.zip names).toList.map fun (argument, name) => s!"{bare argument} = {name}"
    return [s!"generalize {", ".intercalate pairs}", s!"{stated} from general {" ".intercalate arguments.toList}; {intro}",
      s!"({stated} by apply general); {intro}"]
  | .meet value => both fun show' => do
    let value ← show' value
    return [s!"refine Eq.trans (b := {bare value}) ?_ ?_", s!"refine Iff.trans (b := {bare value}) ?_ ?_"]
  | .refl _ => return closers isKept
  -- A script cannot cut, so its last line has the whole computation.
  | .cut => return ["skip"]
  | .evaluate => return ["cbv", patientEvaluation]

/-- The thousands of allocations for one line of a script, or a few tenths of a second. -/
private def lineHeartbeats : Nat := 1000
/-- The same for a last line in a patient search: a quarter of what Lean allows a whole command by default. -/
def patientHeartbeats : Nat := 50000
/-- The lines that are run before the search for a script is given up. -/
private def linesToTry : Nat := 40

/-- What a line may spend: the elaborator's thousands of allocations, the kernel's steps, and its part of `linesToTry`. -/
private structure Budget where
  heartbeats : Nat := lineHeartbeats
  steps : Nat
  lines : Nat := 1

/-- `decide +kernel` may be far slower than the reflexivity that it spells, so only a patient search gives it all of `limit`. -/
private def budgetFor (isPatient : Bool) (limit : Nat) : Move → Budget
  | .refl steps => if isPatient then { heartbeats := patientHeartbeats, steps := limit, lines := 5 } else { steps := min limit (2 * steps) }
  | .evaluate => { heartbeats := patientHeartbeats, steps := limit }
  | _ => { steps := limit }

/-- Runs a tactic on each goal, for so many thousand allocations. The lemmas that it makes are checked at once, within `steps`. -/
def runText (heartbeats steps : Nat) (text : String) (goals : List MVarId) : MetaM (Option (List MVarId)) := do
  let .ok tactic := Parser.runParserCategory (← getEnv) `tactic text | return none
  withOptions (fun o => maxHeartbeats.set (o.setBool `Elab.async false) (steps / 1000 + 1)) <| withinHeartbeats heartbeats do
    Core.resetMessageLog
    let run (goal : MVarId) := Term.withoutErrToSorry <| Tactic.run goal (Tactic.withoutRecover (Tactic.evalTactic tactic))
    let left ← (goals.flatMapM run).run'
    if ← MonadLog.hasErrors then failure
    return left

private partial def explore (root : MVarId) (isPatient isKept : Bool) (goals : List MVarId) :
    List (LocalContext × Move) → StateRefT Nat MetaM (Option (List String))
  | [] => root.withContext do
    let proof ← instantiateMVars (.mvar root)
    let accepted ← pure goals.isEmpty <&&> do acceptedInPlace (defeq.kernelSteps.get (← getOptions) / 10) (← instantiateMVars (← root.getType)) proof
    return if accepted then some [] else none
  | (lctx, move) :: moves => do
    let budget := budgetFor isPatient (defeq.kernelSteps.get (← getOptions)) move
    for line in (← withLCtx' lctx (spellings isKept move)).eraseDups do
      if (← modifyGet fun tried => (tried, tried + budget.lines)) ≥ linesToTry then break
      let saved ← Meta.saveState
      if let some left ← runText budget.heartbeats budget.steps s!"({line})" goals then
        if let some lines ← explore root isPatient (isKept || line.startsWith "generalize") left moves then
          return some ((if goals.length > 1 then s!"all_goals {line}" else line) :: lines)
      saved.restore
    return none

/-- The plainest spelling of each move, which has not been run. -/
def outline (moves : List (LocalContext × Move)) : MetaM (List String) :=
  moves.filterMapM fun (lctx, move) => return (← withLCtx' lctx (spellings true move)).head?

/--
A script that proves the goal by these moves, as one tactic. The goal and the environment stay as they were.
A patient search also accepts a last line that takes seconds.
-/
def scriptFor (goal : MVarId) (moves : List (LocalContext × Move)) (prelude : List String) (isPatient := false) :
    MetaM (Option String) := do
  let saved ← Meta.saveState
  try goal.withContext do
    let root := (← mkFreshExprSyntheticOpaqueMVar (← goal.getType)).mvarId!
    let some lines ← withEnableInfoTree false <| (explore root isPatient false [root] moves).run' 0 | return none
    let script := "; ".intercalate (prelude ++ lines)
    return if script.contains ';' then s!"({script})" else script
  finally saved.restore
