import DefeqFix.Probe
import DefeqFix.Run

/-! Looking for another text of a slow command. -/

open Lean Elab

namespace Defeq.Fix

/-- A command in its file, with all that comes before it. -/
structure Site where
  input : Parser.InputContext
  parser : Parser.ModuleParserState
  state : Command.State
  command : Syntax

def parseNext (input : Parser.InputContext) (parser : Parser.ModuleParserState) (state : Command.State) :
    Syntax × Parser.ModuleParserState × MessageLog :=
  let scope := state.scopes.head!
  Parser.parseCommand input { env := state.env, options := scope.opts, currNamespace := scope.currNamespace, openDecls := scope.openDecls } parser {}

def Site.text (site : Site) : String := between site.input.fileMap.source (rangeOf site.command).1 (rangeOf site.command).2

/-- The site with edits in its command, if that is then still one command. -/
def Site.edit (site : Site) (edits : List Edit) : Option Site := do
  let source := site.input.fileMap.source
  let text ← edited source 0 source.utf8ByteSize edits
  let input := Parser.mkInputContext text site.input.fileName
  let (command, _, messages) := parseNext input site.parser site.state
  guard (!messages.hasErrors && (rangeOf command).2 + source.utf8ByteSize == (rangeOf site.command).2 + text.utf8ByteSize)
  return { site with input, command }

def proofsOf (command : Syntax) : Array Syntax := (mapProofs command (fun proof => modifyGet fun all => (proof, all.push proof)) : StateM _ _).run #[] |>.2

/-- Turns each proof that is a term into one by tactics. -/
private def Site.withTactics (site : Site) : Option Site :=
  site.edit <| (proofsOf site.command).toList.filter (!·.isOfKind ``Parser.Term.byTactic) |>.map fun proof =>
    let text := between site.input.fileMap.source (rangeOf proof).1 (rangeOf proof).2
    replacing proof (if text.contains '\n' then s!"by exact ({text})" else s!"by exact {text}")

/-- A search may take a few times the kernel's budget, for the proof and again for its script. -/
private def patience : Nat := 12
/-- About as many thousand allocations as the elaborator makes in a second. -/
private def heartbeatsPerSecond : Float := 5000
private def kernelStepsPerSecond : Nat := 500000

/-- Gives a text only if Lean, with nothing of ours, takes it within `atMost` seconds. -/
def Site.mend (site : Site) (threshold atMost : Float) (budget : Nat) : IO (Diagnosis × Option (String × Run)) := do
  let some site := site.withTactics | return ({}, none)
  let probing : Probing := {
    notes := ← IO.mkRef {}, members := (membersOf site.command).map rangeOf,
    heartbeats := max 200 (heartbeatsPerSecond * threshold / 2).toUInt32.toNat }
  let state := withOptionsOf { site.state with env := probing.install site.state.env } (defeq.kernelSteps.set · (kernelStepsPerSecond * budget))
  discard <| run site.input state (withProbes site.command) (patience * budget)
  let { diagnosis, ways } ← probing.notes.get
  for i in [:ways.foldl (max · ·.length) 0] do
    let some changed := site.edit (ways.toList.flatMap fun way => way.getD i way.head!) | continue
    let tried ← run changed.input site.state changed.command budget
    if tried.succeeded && tried.seconds ≤ atMost then return ({ diagnosis with failure := none }, some (changed.text, tried))
  return (diagnosis, none)
