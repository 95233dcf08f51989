import Lean.Elab.Frontend
import DefeqFix.Mend

/-!
Runs a file's commands in order, each under a budget, and looks for a quicker proof of the slow ones. `defeq fix` starts it,
reads its events, and starts it again if it dies on a command.
-/

open Lean Elab

namespace Defeq.Fix

structure Job where
  path : String
  /-- The file's text, whose line ends are only line feeds. -/
  text : String
  setup : Option ModuleSetup
  threshold : Float
  budget : Nat
  /-- The commands before this position have been examined. -/
  resumeAt : Nat
  /-- Where those of them start that were slow and are not to be run again. -/
  passed : Array Nat
  /-- Whether the last process died on the first run of the command at `resumeAt`. -/
  isFatal : Bool
  deriving FromJson

private def nameOf (site : Site) : String :=
  match site.command.find? (·.isOfKind ``Parser.Command.declId) with
  | some id => id[0].getId.toString
  | none => if (site.command.find? (·.isOfKind ``Parser.Command.example)).isSome then "example" else (site.text.takeWhile (!·.isWhitespace)).toString

/-- Takes a theorem on trust, and skips any other command. -/
private def Site.pass (site : Site) : IO Command.State := do
  if (proofsOf site.command).isEmpty then return site.state
  let command ← mapProofs site.command fun _ => pure (Unhygienic.run `(sorry))
  return (← run site.input site.state command none).state

private def report (input : Parser.InputContext) (error : Message) : IO Unit := do
  emit "error" [("offset", (input.fileMap.ofPosition error.pos).byteIdx), ("message", ← error.data.toString)]

/-- The state after the command, unless that has an error. -/
private def examine (job : Job) (site : Site) : IO (Option Command.State) := do
  let (start, stop) := rangeOf site.command
  if job.passed.contains start then return ← site.pass
  if start < job.resumeAt then return (← run site.input site.state site.command none).state
  let hasProof := !(proofsOf site.command).isEmpty
  -- A declaration's line is that of its name, below its comment.
  let offset := (rangeOf ((site.command.find? (·.isOfKind ``Parser.Command.declId)).getD site.command)).1
  emit "command" [("start", start), ("stop", stop), ("offset", offset), ("name", nameOf site), ("hasProof", hasProof)]
  let first : Run ←
    if job.isFatal && start == job.resumeAt then pure { state := site.state, seconds := 0, kernelShare := 0, isSpent := true, errors := [] }
    else
      let first ← run site.input site.state site.command job.budget
      if let (false, error :: _) := (first.isSpent, first.errors) then report site.input error; return none
      if !first.isSpent && first.seconds < job.threshold then return first.state
      let isKernel ← first.errors.anyM fun error => return (← error.data.toString).startsWith "(kernel)"
      emit "slow" [("seconds", toJson first.seconds), ("finished", !first.isSpent), ("inKernel", isKernel || first.kernelShare > 0.5)]
      pure first
  if hasProof then
    let (diagnosis, fix?) ← site.mend job.threshold (if first.isSpent then job.budget.toFloat else first.seconds / 2) job.budget
    let leanSays ← (first.errors.head?.filter fun _ => fix?.isNone).mapM (·.data.toString)
    let diagnosis := { diagnosis with failure := diagnosis.failure <|> leanSays }
    let fix := fix?.elim Json.null fun (text, run) => Json.mkObj [("text", text), ("seconds", toJson run.seconds)]
    emit "mended" [("diagnosis", toJson diagnosis), ("fix", fix)]
    if let some (_, run) := fix? then return run.state
  if first.isSpent then site.pass else pure first.state

/-- Imports as `lean` does. Lean's profiler tells the kernel's share of a command. -/
private def start (job : Job) (input : Parser.InputContext) : IO (Parser.ModuleParserState × Command.State) := do
  let (header, parser, messages) ← Parser.parseHeader input
  let setup := job.setup.getD { name := `_stdin }
  -- This process has initialised our own modules already, so a file that imports them gets them interpreted.
  let isOurs (library : System.FilePath) := ((library.fileName.getD "").splitOn "Defeq").length > 1
  (setup.dynlibs.filter (!isOurs ·)).forM loadDynlib
  unsafe enableInitializersExecution
  let (env, messages) ← processHeaderCore (HeaderSyntax.startPos header) (setup.imports?.getD (HeaderSyntax.imports header))
    (setup.isModule || HeaderSyntax.isModule header) setup.options.toOptions messages input (trustLevel := 1024) (leakEnv := true)
    (plugins := setup.plugins.filter (!isOurs ·.path)) (mainModule := setup.name) (package? := setup.package?) (arts := setup.importArts)
  let options ← Language.Lean.reparseOptions setup.options.toOptions
  return (parser, Command.mkState env messages (profiler.threshold.set (profiler.set options true) 20))

/-- The argument names a file with the job. -/
def main (args : List String) : IO Unit := do
  let job : Job ← IO.ofExcept (Json.parse (← IO.FS.readFile args.head!) >>= fromJson?)
  let input := Parser.mkInputContext job.text job.path (normalizeLineEndings := false)
  let mut (parser, state) ← start job input
  let mut messages := state.messages
  repeat
    if let some error := messages.toList.find? (·.severity matches .error) then report input error; break
    let (command, next, errors) := parseNext input parser state
    messages := errors
    if errors.hasErrors then continue
    let some after ← examine job { input, parser, state, command } | break
    if Parser.isTerminalCommand command then break
    (parser, state) := (next, after)
  emit "end"
  -- A command that was given up may have left threads behind.
  IO.Process.forceExit 0
