module
public import Lean.Data.Json

/-! Talking to the service. Lean has no HTTP client, so `curl` makes the requests. -/

public section
open Lean

namespace Defeq

structure Witness where
  text : String
  deriving FromJson

structure Cost where
  name : String
  steps : Nat
  deriving FromJson

structure Profile where
  definitions : Array Cost
  deriving FromJson

/-- A refused request, or the fault in an invalid goal. -/
structure Fault where
  code : String
  detail : String
  deriving FromJson

structure Result where
  verdict : String
  reason : Option String
  error : Option Fault
  steps : Nat
  ms : Float
  witness : Option Witness
  profile : Option Profile
  deriving FromJson

structure Results where
  results : Array Result
  deriving FromJson

/-- `none` for `unknown`, and for any verdict that a later service may add. -/
def Result.convertible? (r : Result) : Option Bool :=
  match r.verdict with
  | "convertible" => some true
  | "not_convertible" => some false
  | _ => none

/-- Three decimals. -/
def showMs (ms : Float) : String :=
  let micros := (ms * 1000).round.toUInt64.toNat
  s!"{micros / 1000}.{(toString (1000 + micros % 1000)).drop 1} ms"

structure Service where
  url : String
  key : Option String
  /-- How long to wait for an answer. -/
  patienceMs : Nat
  cancel : Option IO.CancelToken

/-- The service that `DEFEQ_URL` names, for requests that it should answer within `deadlineMs`. -/
def Service.find (deadlineMs : Nat) (cancel : Option IO.CancelToken := none) : IO Service := do
  let variable? (name : String) := return (← IO.getEnv name).filter (!·.isEmpty)
  let url := (← variable? "DEFEQ_URL").getD "http://127.0.0.1:8080"
  unless url.startsWith "http://" || url.startsWith "https://" do
    throw (.userError s!"DEFEQ_URL must start with http:// or https://, but is '{url}'")
  let key ← variable? "DEFEQ_API_KEY"
  if key.any (·.any (· < ' ')) then throw (.userError "DEFEQ_API_KEY holds a control character")
  return { url := (url.dropEndWhile '/').toString, key, patienceMs := deadlineMs + 30000, cancel }

def Service.cancelled (s : Service) : BaseIO Bool := s.cancel.toList.anyM (·.isSet)

/-- The status and text of the answer. A cancelled request hangs up, at which the service drops its work. -/
private def Service.exchange (s : Service) (route body : String) : IO (Nat × String) :=
  IO.FS.withTempFile fun file path => do
    file.putStr body
    file.flush
    -- The headers go through standard input, which keeps the key off the command line.
    let args := #["--disable", "--silent", "--show-error", "--globoff", "--connect-timeout", "10",
      "--max-time", toString (s.patienceMs / 1000), "--header", "@-", "--data-binary", s!"@{path}",
      "--write-out", "\n%{http_code}", "--url", s.url ++ route]
    let curl ← do
      let (input, curl) ← (← IO.Process.spawn { cmd := "curl", args, stdin := .piped, stdout := .piped, stderr := .piped }).takeStdin
      -- If curl has failed already, its own message says more than a broken pipe would.
      discard <| IO.toEIO id (do
        input.putStr "Content-Type: application/json\nExpect:\n"
        s.key.forM fun key => input.putStr s!"Authorization: Bearer {key}\n"
        input.flush) |>.toBaseIO
      pure curl
    let output ← IO.asTask curl.stdout.readBinToEnd .dedicated
    while !(← IO.hasFinished output) do
      if ← s.cancelled then
        -- After `takeStdin`, Lean 4.33's `kill` can fail and leave the process running.
        try curl.kill catch _ => discard <| IO.Process.output { cmd := "sh", args := #["-c", s!"kill -KILL {curl.pid}"] }
        discard curl.wait
        throw (.userError "interrupted")
      IO.sleep 2
    let complaint ← curl.stderr.readToEnd
    if (← curl.wait) != 0 then
      throw (.userError s!"cannot reach the defeq service at {s.url}: {complaint.trimAscii}\nStart it with `defeq serve`, or set DEFEQ_URL.")
    let lines := ((String.fromUTF8? (← IO.ofExcept output.get)).getD "").splitOn "\n"
    return (lines.getLast!.toNat?.getD 0, "\n".intercalate lines.dropLast)

/-- The service's answer, or its reason for refusing. Throws if neither comes. -/
def Service.post (s : Service) (α : Type) [FromJson α] (route body : String) : IO (Except Fault α) := do
  let (status, text) ← s.exchange route body
  let read (β : Type) [FromJson β] : IO β := do
    let .ok value := Json.parse text >>= fromJson?
      | throw (.userError s!"{s.url} does not answer like a defeq service (HTTP {status}): {(text.take 200).toString.quote}")
    return value
  if status == 401 then throw (.userError s!"the defeq service at {s.url} wants a valid key in DEFEQ_API_KEY")
  if status / 100 == 2 then .ok <$> read α else .error <$> read Fault

def Fault.message (fault : Fault) : String :=
  s!"the defeq service refused the request ({fault.code}): {fault.detail}"
