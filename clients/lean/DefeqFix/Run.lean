import Lean.Elab.Command
import Defeq.Finish.Trial

/-! Running one command under a budget. -/

open Lean Elab

namespace Defeq.Fix

/-- Tells `defeq fix` of an event, on a line of its own. -/
def emit (event : String) (fields : List (String × Json) := []) : IO Unit := do
  IO.println ("\n" ++ (Json.mkObj (("event", event) :: fields)).compress)
  (← IO.getStdout).flush

structure Run where
  state : Command.State
  seconds : Float
  /-- The part of the time that went to the kernel, from 0 to 1. -/
  kernelShare : Float
  /-- Whether it was stopped, or ran into one of Lean's own limits. -/
  isSpent : Bool
  errors : List Message

def Run.succeeded (run : Run) : Bool := !run.isSpent && run.errors.isEmpty

/-- The megabytes by which one command may grow the process. -/
private def room : Nat := 3000
/-- How long a command may take to stop. -/
private def graceMs : Nat := 2000

/-- The processor time of this process, or the clock's on a system that does not tell it as Linux does. -/
private def workedMs : BaseIO Nat := do
  let fields := ((((← (IO.FS.readFile "/proc/self/stat").toBaseIO).toOption.getD "").splitOn ") ").getLast!.splitOn " ").map (·.toNat?)
  let (some (some user), some (some system)) := (fields[11]?, fields[12]?) | IO.monoMsNow
  return 10 * (user + system)

/-- Sums lines such as `type checking took 1.2s` and `type checking took 350ms`. -/
private def kernelSecondsIn (output : String) : Float :=
  let seconds (line : String) : Option Float := do
    let [_, time] := line.splitOn "type checking took " | none
    let number ← (Json.parse (time.takeWhile fun c => c.isDigit || c == '.').toString >>= Json.getNum?).toOption
    return number.toFloat / if time.endsWith "ms" then 1000 else 1
  ((output.splitOn "\n").filterMap seconds).foldl (· + ·) 0

private def isLimit (message : Message) : BaseIO Bool := do
  let text ← message.data.toString
  return ["maximum recursion depth", "deterministic) timeout", "deterministic timeout", "deep recursion", "excessive memory"].any
    fun words => (text.splitOn words).length > 1

def withOptionsOf (state : Command.State) (change : Options → Options) : Command.State :=
  { state with scopes := state.scopes.modifyHead fun scope => { scope with opts := change scope.opts } }

/-- Ends the process if the command cannot be stopped. -/
def run (input : Parser.InputContext) (state : Command.State) (command : Syntax) (seconds : Option Nat) : IO Run := do
  let (cancel, started, worked, memory) := (← IO.CancelToken.new, ← IO.monoMsNow, ← workedMs, ← residentMegabytes)
  let context : Command.Context :=
    { cmdPos := command.getPos?.getD 0, fileName := input.fileName, fileMap := input.fileMap, snap? := none, cancelTk? := cancel }
  let task ← IO.asTask (prio := .dedicated) <| IO.FS.withIsolatedStreams do
    let after ← IO.mkRef { state with snapshotTasks := #[], traceState := {} }
    discard <| (withLogging (Command.elabCommandTopLevel command #[]) context after).toBaseIO
    let state ← after.get
    let later := state.snapshotTasks.flatMap (·.get.getAll.map (·.diagnostics.msgLog))
    return { state with messages := later.foldl (· ++ ·) state.messages }
  while (← awaitTask none task (some ((← IO.monoMsNow) + 100))).isNone do
    let elapsed := (← IO.monoMsNow) - started
    unless seconds.any (1000 * · ≤ elapsed) || (seconds.isSome && (← residentMegabytes) > memory + room) do continue
    cancel.set
    if (← awaitTask none task (some (started + elapsed + graceMs))).isNone then IO.Process.forceExit 1
  let (output, state) ← IO.ofExcept task.get
  let errors := state.messages.toList.filter (·.severity matches .error)
  return { state, errors, seconds := ((← workedMs) - worked).toFloat / 1000,
           kernelShare := 1000 * kernelSecondsIn output / ((← IO.monoMsNow) + 1 - started).toFloat,
           isSpent := (← cancel.isSet) || (← errors.anyM (isLimit ·)) }
