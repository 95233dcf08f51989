module
public import Defeq.Connection
public import Defeq.Url
import Defeq.Curl
import Defeq.Engine

/-!
One request to the service. Plain HTTP goes over a connection that is kept, since starting a process costs far more than
a small question. `curl` makes the requests that need TLS, a proxy or a Unix socket, which Lean lacks.
-/

public section
open Std.Net

namespace Defeq

structure Service where
  /-- `none` for the user's private engine. -/
  url : Option Url
  key : Option String
  /-- How long to wait for an answer. -/
  patienceMs : Nat
  cancel : Option IO.CancelToken

def Service.shown (s : Service) : String := s.url.elim "the private engine's socket" (·.shown)

def Service.cancelled (s : Service) : BaseIO Bool := s.cancel.toList.anyM (·.isSet)

def Service.pause (s : Service) (ms : Nat) : IO Unit := do
  let never : IO.Promise Unit ← IO.Promise.new
  discard (awaitTask s.cancel never.result? ((← IO.monoMsNow) + ms))
  never.resolve ()

private def Place.connect (place : Place) (wait : Wait) : IO Connection := do
  (← wait.for (← Compat.addressesOf place.host)).toList.eraseDups.foldr (init := throw (.userError "no address")) fun ip next =>
    try Connection.open (match ip with | .v4 ip => .v4 ⟨ip, place.port⟩ | .v6 ip => .v6 ⟨ip, place.port⟩) wait catch _ => next

/-- The connections that no request is using, each with its host and port. -/
private initialize idle : IO.Ref (List (String × Connection)) ← IO.mkRef []

/-- An engine that has ended is replaced, once. Any request can safely be sent again. -/
private def sendToEngine (route : String) (headers : List (String × String)) (body : String) (wait : Wait) : IO Response := do
  let attempt : IO Response := do
    Curl.post { secret := "http://localhost", isLoopback := true } route headers body wait (← Engine.socket wait.cancel)
  try attempt catch e =>
    if ← wait.cancel.toList.anyM (·.isSet) then throw e
    Engine.forget
    attempt

private def Service.send (s : Service) (route body : String) : IO Response := do
  let wait : Wait := { cancel := s.cancel, untilMs := (← IO.monoMsNow) + s.patienceMs }
  let headers := ("Content-Type", "application/json") :: s.key.toList.map ("Authorization", s!"Bearer {·}")
  let some url := s.url | sendToEngine route headers body wait
  let viaCurl := Curl.post url route headers body wait
  let proxied ← pure !url.isLoopback <&&> ["http_proxy", "all_proxy", "ALL_PROXY"].anyM fun name =>
    return (← IO.getEnv name).any (!·.isEmpty)
  let some place := url.place.filter fun _ => !proxied | viaCurl
  let over (connection : Connection) : IO Response := do
    let (response, reusable) ← connection.post (place.path ++ route) (("Host", place.authority) :: headers) body wait
    if reusable then idle.modify ((place.authority, connection) :: ·)
    return response
  if let some connection ← idle.modifyGet fun kept => (kept.lookup place.authority, kept.eraseP (·.1 == place.authority)) then
    -- The service may have closed it meanwhile. Any request can safely be sent again.
    try return ← over connection catch e => if ← s.cancelled then throw e
  match ← (place.connect { wait with untilMs := (← IO.monoMsNow) + 2000 }).toBaseIO with
  | .ok connection => over connection
  -- curl knows more forms of address, and says what is wrong with this one.
  | .error _ => viaCurl

/-- A cancelled request hangs up, at which the service drops its work. -/
def Service.exchange (s : Service) (route body : String) : IO Response := do
  try s.send route body catch e =>
    if ← s.cancelled then throw e
    let advice := if s.url.isSome then "\nStart it with `defeq serve`, or set DEFEQ_URL." else ""
    throw (.userError s!"cannot reach the defeq service at {s.shown}: {e}{advice}")
