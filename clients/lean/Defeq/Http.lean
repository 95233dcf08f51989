module
public import Defeq.Connection
public import Defeq.Url
import Defeq.Curl
import Std.Internal.UV.DNS

/-!
One request to the service. Plain HTTP goes over a connection that is kept, since starting a process costs far more than
a small question. `curl` makes the requests that need TLS or a proxy.
-/

public section
open Std.Net

namespace Defeq

structure Service where
  url : Url
  key : Option String
  /-- How long to wait for an answer. -/
  patienceMs : Nat
  cancel : Option IO.CancelToken

def Service.cancelled (s : Service) : BaseIO Bool := s.cancel.toList.anyM (·.isSet)

def Service.pause (s : Service) (ms : Nat) : IO Unit := do
  let never : IO.Promise Unit ← IO.Promise.new
  discard (awaitTask s.cancel never.result? ((← IO.monoMsNow) + ms))
  never.resolve ()

private def Place.connect (place : Place) (wait : Wait) : IO Connection := do
  (← wait.for (← Std.Internal.UV.DNS.getAddrInfo place.host "" 0)).toList.eraseDups.foldr (init := throw (.userError "no address")) fun ip next =>
    try Connection.open (match ip with | .v4 ip => .v4 ⟨ip, place.port⟩ | .v6 ip => .v6 ⟨ip, place.port⟩) wait catch _ => next

/-- The connections that no request is using, each with its host and port. -/
private initialize idle : IO.Ref (List (String × Connection)) ← IO.mkRef []

private def Service.send (s : Service) (route body : String) : IO Response := do
  let wait : Wait := { cancel := s.cancel, untilMs := (← IO.monoMsNow) + s.patienceMs }
  let headers := ("Content-Type", "application/json") :: s.key.toList.map ("Authorization", s!"Bearer {·}")
  let viaCurl := Curl.post s.url route headers body wait
  let proxied ← pure !s.url.isLoopback <&&> ["http_proxy", "all_proxy", "ALL_PROXY"].anyM fun name =>
    return (← IO.getEnv name).any (!·.isEmpty)
  let some place := s.url.place.filter fun _ => !proxied | viaCurl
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
    throw (.userError s!"cannot reach the defeq service at {s.url.shown}: {e}\nStart it with `defeq serve`, or set DEFEQ_URL.")
