module
public import Defeq.Connection
import Std.Internal.UV.DNS

/-!
One request to the service. Plain HTTP goes over a connection that is kept, since starting a process costs far more than
a small question. `curl` makes the requests that need TLS or a proxy.
-/

public section
open Std.Net

namespace Defeq

structure Service where
  url : String
  key : Option String
  /-- How long to wait for an answer. -/
  patienceMs : Nat
  cancel : Option IO.CancelToken

def Service.cancelled (s : Service) : BaseIO Bool := s.cancel.toList.anyM (·.isSet)

def Service.pause (s : Service) (ms : Nat) : IO Unit := do
  let never : IO.Promise Unit ← IO.Promise.new
  discard (awaitTask s.cancel never.result? ((← IO.monoMsNow) + ms))
  never.resolve ()

private def Service.unreachable (s : Service) (why : String) : IO α :=
  throw (.userError s!"cannot reach the defeq service at {s.url}: {why}\nStart it with `defeq serve`, or set DEFEQ_URL.")

private def Service.viaCurl (s : Service) (route body : String) (loopback : Bool) : IO Response :=
  IO.FS.withTempFile fun file path => do
    file.putStr body
    file.flush
    -- The headers go through standard input, which keeps the key off the command line.
    let args := #["--disable", "--silent", "--show-error", "--globoff", "--connect-timeout", "10",
      "--max-time", toString (s.patienceMs / 1000), "--header", "@-", "--data-binary", s!"@{path}",
      "--write-out", "\n%{http_code} %header{retry-after}", "--url", s.url ++ route] ++ if loopback then #["--noproxy", "*"] else #[]
    let curl ← do
      let (input, curl) ← (← IO.Process.spawn { cmd := "curl", args, stdin := .piped, stdout := .piped, stderr := .piped }).takeStdin
      -- If curl has failed already, its own message says more than a broken pipe would.
      discard <| IO.toEIO id (do
        input.putStr "Content-Type: application/json\nExpect:\n"
        s.key.forM fun key => input.putStr s!"Authorization: Bearer {key}\n"
        input.flush) |>.toBaseIO
      pure curl
    let output ← IO.asTask curl.stdout.readBinToEnd .dedicated
    try discard (awaitTask s.cancel output) catch e =>
      -- After `takeStdin`, Lean 4.33's `kill` can fail and leave the process running.
      try curl.kill catch _ => discard <| IO.Process.output { cmd := "sh", args := #["-c", s!"kill -KILL {curl.pid}"] }
      discard curl.wait
      throw e
    let complaint ← curl.stderr.readToEnd
    if (← curl.wait) != 0 then s.unreachable complaint.trimAscii.toString
    let lines := ((String.fromUTF8? (← IO.ofExcept output.get)).getD "").splitOn "\n"
    let written := (lines.getLast!.splitOn " ").map (·.toNat?)
    return { status := written[0]?.join.getD 0, retryAfter := written[1]?.join, text := "\n".intercalate lines.dropLast }

private structure Url where
  /-- All between the scheme and the path. -/
  authority : String
  host : String
  port : Option Nat
  path : String

private def Url.parse (url : String) : Url :=
  let rest := ((url.dropWhile (· != '/')).drop 2).toString
  let authority := (rest.takeWhile (· != '/')).toString
  let place := (authority.splitOn "@").getLast!
  let (host, port) := match place.splitOn "]" with
    | [host, port] => (host.drop 1, port.drop 1)
    | _ => (place.takeWhile (· != ':'), (place.dropWhile (· != ':')).drop 1)
  { authority, host := host.toString.toLower, port := if port.isEmpty then some 80 else port.toNat?, path := (rest.dropWhile (· != '/')).toString }

private def Url.isLoopback (url : Url) : Bool :=
  let name := (url.host.dropEndWhile '.').toString
  name == "localhost" || name.endsWith ".localhost" || name == "0.0.0.0" ||
    (IPv6Addr.ofString name).any (["::1", "::"].contains ·.toString) ||
    -- This takes in the short forms of an address, such as `127.1`.
    (name.startsWith "127." && name.all fun c => c.isDigit || c == '.')

private def Url.connect (url : Url) (wait : Wait) : IO Connection := do
  let some port := (url.port.filter (· < 65536)).map (·.toUInt16) | throw (.userError "no port")
  (← wait.for (← Std.Internal.UV.DNS.getAddrInfo url.host "" 0)).toList.eraseDups.foldr (init := throw (.userError "no address")) fun ip next =>
    try Connection.open (match ip with | .v4 ip => .v4 ⟨ip, port⟩ | .v6 ip => .v6 ⟨ip, port⟩) wait catch _ => next

/-- The connections that no request is using, each with its URL. -/
private initialize idle : IO.Ref (List (String × Connection)) ← IO.mkRef []

/-- A cancelled request hangs up, at which the service drops its work. -/
def Service.exchange (s : Service) (route body : String) : IO Response := do
  let url := Url.parse s.url
  let proxied ← pure !url.isLoopback <&&> ["http_proxy", "all_proxy", "ALL_PROXY"].anyM fun name =>
    return (← IO.getEnv name).any (!·.isEmpty)
  if proxied || s.url.startsWith "https://" || url.authority.contains '@' || s.url.any (· ≤ ' ') then
    return ← s.viaCurl route body url.isLoopback
  let wait : Wait := { cancel := s.cancel, untilMs := (← IO.monoMsNow) + s.patienceMs }
  let headers := [("Host", url.authority), ("Content-Type", "application/json")] ++ s.key.toList.map ("Authorization", s!"Bearer {·}")
  let over (connection : Connection) : IO Response := do
    let (response, reusable) ← connection.post (url.path ++ route) headers body wait
    if reusable then idle.modify ((s.url, connection) :: ·)
    return response
  if let some connection ← idle.modifyGet fun kept => (kept.lookup s.url, kept.eraseP (·.1 == s.url)) then
    -- The service may have closed it meanwhile. Any request can safely be sent again.
    try return ← over connection catch e => if ← s.cancelled then throw e
  match ← (url.connect { wait with untilMs := (← IO.monoMsNow) + 2000 }).toBaseIO with
  | .ok connection => try over connection catch e => s.unreachable (toString e)
  -- curl knows more forms of address, and says what is wrong with this one.
  | .error _ => s.viaCurl route body url.isLoopback
