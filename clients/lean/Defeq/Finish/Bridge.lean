module
public import Defeq.Finish.Draft
import Lean.Util.CollectFVars

/-!
Changes to the text of some tactics, after which their proof needs no repair.

A bridge is a tactic that proves the two sides of a slow conversion equal, and takes the goal or a hypothesis from one to
the other. It goes before the last tactic that starts with such a goal or hypothesis.
-/

public section
open Lean Meta Elab Tactic

namespace Defeq

/-- Positions count bytes. -/
structure Edit where
  start : Nat
  stop : Nat
  text : String
  deriving BEq

def between (source : String) (start stop : Nat) : String := String.Pos.Raw.extract source ⟨start⟩ ⟨stop⟩

/-- A part of the source with edits inside it. `none` if they overlap. -/
def edited (source : String) (start stop : Nat) (edits : List Edit) : Option String := do
  let mut (text, next) := ("", start)
  for edit in edits.eraseDups.mergeSort fun a b => a.start < b.start || a.start == b.start && a.stop ≤ b.stop do
    guard (next ≤ edit.start)
    (text, next) := (text ++ between source next edit.start ++ edit.text, edit.stop)
  return text ++ between source next stop

def rangeOf (stx : Syntax) : Nat × Nat := stx.getRange?.elim (0, 0) fun range => (range.start.byteIdx, range.stop.byteIdx)

def replacing (stx : Syntax) (text : String) : Edit := { start := (rangeOf stx).1, stop := (rangeOf stx).2, text }

private def textOf (stx : Syntax) : CoreM String := return between (← getFileMap).source (rangeOf stx).1 (rangeOf stx).2

/-- A new line, up to the column at which this syntax starts. -/
private def lineFor (stx : Syntax) : CoreM String :=
  return "\n".pushn ' ' ((← getFileMap).toPosition ⟨(rangeOf stx).1⟩).column

/-- A tactic of the source, and the goal that it started with. -/
private structure Spot where
  tactic : Syntax
  goal : MVarId
  /-- Whether it is one of a sequence, where another can stand before it without brackets. -/
  inSequence : Bool

/-- The tactics that are members of a sequence. -/
partial def membersOf (stx : Syntax) : Array Syntax :=
  let own := if stx.isOfKind ``Parser.Tactic.tacticSeq1Indented then stx[0].getSepArgs
    else if stx.isOfKind ``Parser.Tactic.tacticSeqBracketed then stx[1].getSepArgs else #[]
  own ++ stx.getArgs.flatMap membersOf

private partial def runsIn : InfoTree → List TacticInfo
  | .context _ tree => runsIn tree
  | .node info children => (if let .ofTacticInfo run := info then [run] else []) ++ children.toList.flatMap runsIn
  | .hole _ => []

/-- The last comes first. -/
private def spotsOf (tactics : Syntax) (draft : Draft) (inSequence : Bool) : TacticM (List Spot) := do
  let members := membersOf tactics
  let inner : List Spot := (draft.trees.toList.flatMap runsIn).reverse.filterMap fun run => do
    let tactic ← members.find? fun member => rangeOf member == rangeOf run.stx && member.getKind == run.stx.getKind
    return { tactic, goal := ← run.goalsBefore.head?, inSequence := true }
  let known := (← getMCtx).decls
  let first := if tactics.isOfKind ``Parser.Tactic.tacticSeq then members[0]? else none
  return inner.filter (known.contains ·.goal) ++ [{ tactic := first.getD tactics, goal := ← getMainGoal, inSequence }]

/-- Lean's layout counts columns, so a tactic of several lines must stay in its own. -/
private def Spot.before (spot : Spot) (bridge : String) : CoreM Edit := do
  let (start, text) := ((rangeOf spot.tactic).1, ← textOf spot.tactic)
  unless spot.inSequence do return replacing spot.tactic s!"({bridge}; {text})"
  let map ← getFileMap
  let startsLine := (between map.source (map.lineStart (map.toPosition ⟨start⟩).line).byteIdx start).all (· == ' ')
  let line ← lineFor spot.tactic
  return { start, stop := start, text := bridge ++ (if startsLine || text.contains '\n' then line else "; ") }

/-- A term of one context in the context at hand, whose variables have the same names. -/
private def carried (lctx : LocalContext) (e : Expr) : OptionT MetaM Expr := do
  let xs := (collectFVars {} e).fvarIds
  let here ← getLCtx
  let ys ← xs.mapM fun x => do
    if here.contains x then return .fvar x
    let some y := (lctx.find? x).bind (here.findFromUserName? ·.userName) | failure
    return y.toExpr
  return e.replaceFVars (xs.map .fvar) ys

private def isSame (a b : Expr) : MetaM Bool := return (← withoutMData (← instantiateMVars a)).headBeta == (← withoutMData b)

private def equationScript (found expected : Expr) : OptionT TacticM String := do
  let statement ← mkEq found expected
  let some { moves, .. } ← (observing? (prove statement) : MetaM _) | failure
  OptionT.mk (searchScript (← mkFreshExprSyntheticOpaqueMVar statement).mvarId! moves [])

/-- The bridge for the goal at this spot, or else for one of its hypotheses. -/
private def Spot.bridge (spot : Spot) (c : Conversion) (forGoal : Bool) : OptionT TacticM String := spot.goal.withContext do
  let some (found, expected) ← (do return (← carried c.lctx c.found, ← carried c.lctx c.expected) : OptionT MetaM _).run | failure
  let hypothesis? ← (← getLCtx).findDeclRevM? (m := MetaM) fun h => do
    return if ← pure (!forGoal && !h.isImplementationDetail) <&&> isSame h.type found then some h.toExpr else none
  guard (← if forGoal then isSame (← spot.goal.getType) expected else pure hypothesis?.isSome)
  let copy := (← mkFreshExprSyntheticOpaqueMVar (← spot.goal.getType)).mvarId!
  let (named, first) ← withNames copy ([found, expected] ++ hypothesis?.toList)
  named.withContext do
    let script := bare (← equationScript found expected)
    let line ← match hypothesis? with
      | none => pure s!"refine @Eq.mp {← print false found} _ (by {script}) ?_"
      | some h => let name ← print false h; pure s!"replace {name} := @Eq.mp _ {← print false expected} (by {script}) {name}"
    return "; ".intercalate (first ++ [line])

/-- Each conversion's bridge goes before a tactic, or else in its place, as that tactic may have only unfolded. -/
private def bridging (spots : List Spot) (conversions : List Conversion) (goalsFirst : Bool) : OptionT TacticM (List (List Edit)) := do
  let bridges ← conversions.mapM fun c => OptionT.mk <| [goalsFirst, !goalsFirst].findSomeM? fun forGoal =>
    spots.findSomeM? fun spot => ((spot, ·) <$> spot.bridge c forGoal).run
  return [← bridges.mapM fun (spot, bridge) => spot.before bridge,
    bridges.map fun (spot, bridge) => replacing spot.tactic (if spot.inSequence then bridge else s!"({bridge})")]

/-- Runs the same tactics over variables, which is the only way for a conversion of data. -/
private def withVariables (tactics : Syntax) (conversions : List Conversion) : OptionT TacticM String := do
  let lctx ← getLCtx
  let needless := (conversions.flatMap (·.needless.toList)).eraseDups.filter fun e => !e.hasAnyFVar (!lctx.contains ·)
  guard !needless.isEmpty
  let pairs ← needless.zipIdx.mapM fun (e, i) => return s!"{bare (← print false e)} = {lctx.getUnusedName (.mkSimple s!"x{i + 1}")}"
  let affected ← lctx.decls.toList.filterMap id |>.filterM fun h => do
    let type ← instantiateMVars h.type
    return !h.isImplementationDetail && needless.any (·.occurs type)
  let location := if affected.isEmpty then "" else s!" at {" ".intercalate (affected.map (·.userName.toString))} ⊢"
  let (head, text, line) := (s!"generalize {", ".intercalate pairs}{location}", ← textOf tactics, ← lineFor tactics)
  return if text.contains '\n' then s!"{head}{line}as_aux_lemma =>{line}  {text.replace "\n" "\n  "}" else s!"{head}; as_aux_lemma => {text}"

/-- Writes out the proof term, with a lemma for each conversion. -/
private def spellingOut (repair : Repair) (conversions : List Conversion) : OptionT TacticM String := do
  let lctx ← getLCtx
  let rec go (proof : Expr) : List Conversion → OptionT TacticM (List String)
    | [] => do
      let text ← print false (if proof.isAppOfArity ``id 2 then proof.appArg! else proof)
      guard (text.length < 1000)
      return [s!"exact {bare text}"]
    | c :: rest => do
      let statement ← withLCtx' c.lctx (mkEq c.found c.expected)
      guard (c.equation.isSome && !statement.hasAnyFVar (!lctx.contains ·))
      let name := (← getLCtx).getUnusedName `same
      let line := s!"have {name} : {bare (← print false statement)} := (by {bare (← equationScript c.found c.expected)})"
      withLocalDeclD name statement fun h => (line :: ·) <$> go (proof.replace fun e => if e == c.equation then h else none) rest
  guard repair.draft.left.isEmpty
  return "; ".intercalate (← go (← instantiateMVars repair.proof) conversions)

/--
Sets of edits that may spare the tactics their repair, plainest first. None has been tried. The main goal is the one that
the tactics started with.
-/
def editsFor (tactics : Syntax) (repair : Repair) (inSequence := true) : TacticM (List (List Edit)) := uncounted <| withMainContext do
  let conversions := (repair.conversions.getD #[]).toList
  let spots ← spotsOf tactics repair.draft inSequence
  let bridged (goalsFirst : Bool) : OptionT TacticM _ := guard (conversions.all (·.equation.isSome)) *> bridging spots conversions goalsFirst
  let whole (way : OptionT TacticM String) := way <&> fun text =>
    [[replacing tactics (if tactics.isOfKind ``Parser.Tactic.tacticSeq then text else s!"({text})")]]
  let ways := [bridged true, bridged false, whole (withVariables tactics conversions), whole (spellingOut repair conversions)]
  return (← withoutModifyingState (ways.filterMapM (·.run))).flatten.eraseDups

/-- One tactic that does what these do, with a proof that the kernel checks at once. -/
def repairScript (tactics : Syntax) (repair : Repair) : TacticM (Option String) := uncounted <| withMainContext do
  let candidates ← if repair.isNeeded then editsFor tactics repair else pure [[]]
  let (source, statement, line) := ((← getFileMap).source, ← getMainTarget, ← lineFor tactics)
  let steps := defeq.kernelSteps.get (← getOptions) / 10
  candidates.findSomeM? fun edits => withoutModifyingState (m := TacticM) <| OptionT.run do
    let some text := edited source (rangeOf tactics).1 (rangeOf tactics).2 edits | failure
    let text := if text.contains '\n' then s!"({line}{text})" else s!"({text})"
    unless repair.isNeeded do return text
    let draft ← mkFreshExprSyntheticOpaqueMVar statement
    let some left ← withEnableInfoTree (m := MetaM) false (runText patientHeartbeats steps text [draft.mvarId!]) | failure
    let checked ← changeOpenProof statement (← instantiateMVars draft) left fun proof => return (proof, ← acceptedInPlace steps statement proof)
    guard (checked.any (·.2) && left.length == repair.draft.left.length)
    return text
