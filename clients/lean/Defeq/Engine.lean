module
public import Defeq.Connection

/-! Having `defeq engine` find or start the user's private engine. -/

public section
open System

namespace Defeq.Engine

private def startMs : Nat := 60000

/-- The command of the checkout whose client is on `LEAN_PATH`, if it is built. -/
private def inCheckout : IO (Option FilePath) := do
  let client := ["clients", "lean", ".lake", "build", "lib", "lean"]
  (SearchPath.parse ((← IO.getEnv "LEAN_PATH").getD "")).findSomeM? fun entry => do
    let .ok entry ← (IO.FS.realPath entry).toBaseIO | return none
    unless client.isSuffixOf entry.components do return none
    let command := client.foldl (fun path _ => path.parent.getD path) entry / "dist" / "src" / "cli.js"
    return if ← (entry / "Defeq.olean").pathExists <&&> command.pathExists then some command else none

/-- The socket's path, or the first line of the complaint. `none` if there is no such program. -/
private def run (cmd : String) (args : Array String) : IO (Option (Except String String)) := do
  let .ok { exitCode, stdout, stderr } ← (IO.Process.output { cmd, args := args.push "engine" }).toBaseIO | return none
  if exitCode == 255 then return none
  if let (0, some path) := (exitCode, (stdout.splitOn "\n").find? (·.startsWith "/")) then return some (.ok path)
  return some (.error s!"`defeq engine` failed: {(stderr.trimAscii.toString.splitOn "\n").head!}")

private def launch : IO String := do
  let onPath ← run "defeq" #[]
  if let some (.ok path) := onPath then return path
  let some command ← inCheckout
    | IO.ofExcept (onPath.getD (.error "there is no `defeq` on the PATH, and none is built in the package"))
  IO.ofExcept ((← run "node" #[command.toString]).getD (.error "there is no `node` on the PATH"))

/-- The last launch and its time. Proofs that are elaborated in parallel wait for the same one. -/
private initialize known : IO.Ref (Option (Task (Except IO.Error String) × Nat)) ← IO.mkRef none

def forget : BaseIO Unit := known.set none

/-- The socket of an engine that runs. Throws the reason if none can be started. -/
def socket (cancel : Option IO.CancelToken) : IO String := do
  let now ← IO.monoMsNow
  -- A path is trusted for a minute, which is well within the time for which an idle engine stays.
  let (task, _) ← ((← known.get).filter (now < ·.2 + 60000)).getDM do
    let launched := (← IO.asTask launch .dedicated, now)
    known.set (some launched)
    return launched
  match ← awaitTask cancel task (now + startMs) with
  | some (.ok path) => return path
  | some (.error why) => forget; throw why
  | none => forget; throw (.userError "`defeq engine` did not finish")
