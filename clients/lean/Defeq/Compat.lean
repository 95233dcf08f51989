module
public import Std.Internal.UV.TCP
import Std.Internal.UV.DNS
import Std.Internal.UV.Timer

/-!
What the client takes from Lean's internals, which may change in any release, and what it does about faults of a release.
`lakefile.lean` states the least version.
-/

public section
open Std.Internal.UV

namespace Defeq.Compat

abbrev Socket := TCP.Socket

def newSocket : IO Socket := TCP.Socket.new

def addressesOf (host : String) : IO (IO.Promise (Except IO.Error (Array Std.Net.IPAddr))) := DNS.getAddrInfo host "" 0

/-- Waits for the task, but no longer than `ms`. -/
def waitAtMost (ms : UInt64) (task : Task α) : IO Unit := do
  let timer ← Timer.mk ms false
  let tick ← timer.next
  IO.waitAny [task.map (sync := true) fun _ => (), tick.result?.map (sync := true) fun _ => ()]
  timer.stop

/-- After `takeStdin`, Lean 4.33's `kill` can fail and leave the process running. -/
def kill (child : IO.Process.Child config) : IO Unit := do
  try child.kill catch _ => discard <| IO.Process.output { cmd := "sh", args := #["-c", s!"kill -KILL {child.pid}"] }
