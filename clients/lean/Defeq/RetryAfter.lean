module
public import Defeq.Connection
import Std.Time.Format.Basic

/-! How long a response asks its client to wait. -/

open Std.Time

namespace Defeq

/-- A date in any of HTTP's three forms, in seconds since 1970. -/
private def readDate (text : String) : Option Int :=
  ["EEE, dd MMM uuuu HH:mm:ss 'GMT'", "EEEE, dd-MMM-uu HH:mm:ss 'GMT'", "EEE MMM d HH:mm:ss uuuu"].findSome? fun form =>
    ((GenericFormat.spec! form : GenericFormat (.only .GMT)).parse (text.replace "  " " ")).toOption.map
      (·.toTimestamp.toSecondsSinceUnixEpoch.val)

/-- The seconds in `Retry-After`. A date counts from the response's own, since the two clocks may differ. -/
public def Response.secondsToWait (response : Response) : IO (Option Nat) := do
  if let some seconds := response.retryAfter.toNat? then return seconds
  let now := (readDate response.date).getD (← Timestamp.now).toSecondsSinceUnixEpoch.val
  return (readDate response.retryAfter).map fun date => (date - now).toNat
