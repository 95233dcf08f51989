module
public import Lean.Data.Json
public import Defeq.Http
import Defeq.Engine
import Defeq.RetryAfter

/-! The service's answers, and how to get one. -/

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
  plan : Option Json
  /-- The evidence that the service could not finish, with the reasons. -/
  omitted : Option (Std.TreeMap String String)
  /-- What to tell the user if there was no service to ask. -/
  noEngine : Option String := none
  deriving FromJson

/-- A tactic treats this as any `unknown`, and leaves the goal to the kernel. -/
def Result.unanswered (why : String) : Result :=
  { verdict := "unknown", reason := none, error := none, steps := 0, ms := 0, witness := none, profile := none, plan := none,
    omitted := none, noEngine := why }

structure Results where
  results : Array Result
  deriving FromJson

/-- `none` for `unknown`, and for any verdict that a later service may add. -/
def Result.convertible? (r : Result) : Option Bool :=
  match r.verdict with
  | "convertible" => some true
  | "not_convertible" => some false
  | _ => none

/-- A sentence for each piece of evidence that was left out. -/
def Result.omissions (r : Result) : List String :=
  (r.omitted.elim [] (·.toList)).map fun (kind, reason) => s!"The service could not finish the {kind} ({reason})."

/-- Three decimals. -/
def showMs (ms : Float) : String :=
  let micros := (ms * 1000).round.toUInt64.toNat
  s!"{micros / 1000}.{(toString (1000 + micros % 1000)).drop 1} ms"

/-- Many programs use the usual port, so it is first asked a question that has no terms. -/
private def Service.answers (s : Service) : BaseIO Bool := do
  let .ok { text, .. } ← ({ s with patienceMs := 5000 }.exchange "/v1/convert" "{\"goals\":[]}").toBaseIO | return false
  let .ok json := Json.parse text | return false
  return (fromJson? json : Except _ Results).isOk || (fromJson? json : Except _ Fault).isOk

/--
The service for requests that it should answer within `deadlineMs`: the one that `DEFEQ_URL` names, or else the private
engine, or else one at the usual address. If there is none, the text says why, and how to get one.
-/
def Service.find? (deadlineMs : Nat) (cancel : Option IO.CancelToken := none) : IO (Except String Service) := do
  let variable? (name : String) := return (← IO.getEnv name).filter (!·.isEmpty)
  let engine : Service := { url := none, key := none, patienceMs := deadlineMs + 30000, cancel }
  let atUrl (text : String) : IO Service := do
    let url ← IO.ofExcept <| (Url.parse text).mapError (s!"DEFEQ_URL {·}")
    let key ← variable? "DEFEQ_API_KEY"
    if key.any (·.any (· < ' ')) then throw (.userError "DEFEQ_API_KEY holds a control character")
    return { engine with url := some url, key }
  if let some text ← variable? "DEFEQ_URL" then return .ok (← atUrl text)
  let .error why ← (Engine.socket cancel).toBaseIO | return .ok engine
  if ← engine.cancelled then throw why
  let usual ← atUrl "http://127.0.0.1:8080"
  if ← usual.answers then return .ok usual
  return .error s!"this needs a defeq engine, but {why}.\n\
    Install Node.js 20.19 or later and run `lake build` again, or put `defeq` on the PATH, or set DEFEQ_URL."

def Service.find (deadlineMs : Nat) (cancel : Option IO.CancelToken := none) : IO Service := do
  IO.ofExcept (← Service.find? deadlineMs cancel)

/-- The longest that one request waits, in all, for a service that is busy. -/
private def retryMs : Nat := 30000

/-- Sends a request again for as long as the service says that it is busy. -/
private partial def Service.exchangeWhenFree (s : Service) (route body : String) (waitedMs := 0) : IO Response := do
  let response ← s.exchange route body
  unless response.status == 429 || response.status == 503 do return response
  -- The pauses double if they are short, so that a busy service is not asked many times.
  let pauseMs := max (1000 * response.secondsToWait.getD 1) (max 100 waitedMs)
  if waitedMs + pauseMs > retryMs then return response
  s.pause pauseMs
  s.exchangeWhenFree route body (waitedMs + pauseMs)

/-- The service's answer, or its reason for refusing. Throws if neither comes. -/
def Service.post (s : Service) (α : Type) [FromJson α] (route body : String) : IO (Except Fault α) := do
  let { status, text, .. } ← s.exchangeWhenFree route body
  let read (β : Type) [FromJson β] : IO β := do
    -- The text is not shown: a proxy's error page may repeat the request, with its key.
    let .ok value := Json.parse text >>= fromJson?
      | throw (.userError s!"{s.shown} does not answer like a defeq service (HTTP {status})")
    return value
  if status == 401 then throw (.userError s!"the defeq service at {s.shown} wants a valid key in DEFEQ_API_KEY")
  if status / 100 == 2 then .ok <$> read α else .error <$> read Fault

def Fault.message (fault : Fault) : String :=
  s!"the defeq service refused the request ({fault.code}): {fault.detail}"
