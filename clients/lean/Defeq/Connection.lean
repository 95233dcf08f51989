module
public import Defeq.Compat

/-! As much of HTTP/1.1 as a client that posts JSON needs. Lean's library has sockets, but no HTTP client. -/

public section

namespace Defeq

/-- The task's result, or `none` once `IO.monoMsNow` has passed `untilMs`. Throws when `cancel` is set. -/
partial def awaitTask (cancel : Option IO.CancelToken) (task : Task α) (untilMs : Option Nat := none) : IO (Option α) := do
  if ← IO.hasFinished task then return task.get
  if ← cancel.toList.anyM (·.isSet) then throw (.userError "interrupted")
  if untilMs.any (· ≤ (← IO.monoMsNow)) then return none
  Compat.waitAtMost 20 task
  awaitTask cancel task untilMs

/-- What ends a wait for the network. -/
structure Wait where
  cancel : Option IO.CancelToken
  untilMs : Nat

def Wait.for (wait : Wait) (promise : IO.Promise (Except IO.Error α)) : IO α := do
  let some (some outcome) ← awaitTask wait.cancel promise.result? wait.untilMs | throw (.userError "no answer came in time")
  IO.ofExcept outcome

structure Response where
  status : Nat
  /-- These two are the headers' values, or empty. -/
  retryAfter : String
  date : String
  text : String

structure Connection where
  socket : Compat.Socket

def Connection.open (address : Std.Net.SocketAddress) (wait : Wait) : IO Connection := do
  let socket ← Compat.newSocket
  wait.for (← socket.connect address)
  socket.noDelay
  return { socket }

/-- Reads from a source of bytes. The state is what has arrived and has not been read. -/
private abbrev Reader := ReaderT (IO (Option ByteArray)) (StateRefT ByteArray IO)

/-- False at the end of the stream. -/
private def receive : Reader Bool := do
  let some bytes ← (← read) | return false
  modifyGet fun unread => (true, unread ++ bytes)

private def receiveMore : Reader Unit := do
  unless ← receive do throw (.userError "the connection closed before the answer was whole")

private def readBytes (n : Nat) : Reader ByteArray := do
  while (← get).size < n do receiveMore
  modifyGet fun unread => (unread.extract 0 n, unread.extract n unread.size)

private def decode (bytes : ByteArray) : String := (String.fromUTF8? bytes).getD ""

private partial def readLine : Reader String := do
  let some i := (← get).findIdx? (· == '\n'.toUInt8) | receiveMore *> readLine
  return (decode (← readBytes (i + 1))).trimAscii.toString

/-- Names, in lower case, and values. -/
private partial def readHeaders : Reader (List (String × String)) := do
  let name :: value@(_ :: _) := (← readLine).splitOn ":" | return []
  return (name.toLower, (":".intercalate value).trimAscii.toString) :: (← readHeaders)

private partial def readChunks (body : ByteArray) : Reader ByteArray := do
  let digits := ((← readLine).takeWhile (·.isHexDigit)).toString.toLower
  let size := digits.foldl (fun n c => 16 * n + if c.isDigit then c.toNat - '0'.toNat else 10 + c.toNat - 'a'.toNat) 0
  if size == 0 then return ← readHeaders *> pure body
  let chunk ← readBytes size
  readLine *> readChunks (body ++ chunk)

/-- Also says whether the connection may carry another request. -/
private partial def readResponse : Reader (Response × Bool) := do
  let first := (← readLine).splitOn " "
  let some status := (first[1]?.bind (·.toNat?)).filter fun _ => first.head!.startsWith "HTTP/1."
    | throw (.userError "the answer is not HTTP")
  let headers ← readHeaders
  if status / 100 == 1 then return ← readResponse
  let header (name : String) := (headers.lookup name).getD ""
  let (body, delimited) ←
    if (header "transfer-encoding").toLower == "chunked" then pure (← readChunks .empty, true)
    else if let some length := (header "content-length").toNat? then pure (← readBytes length, true)
    else if status == 204 then pure (.empty, true)
    else do
      while ← receive do pure ()
      pure (← get, false)
  let reusable := delimited && first.head! == "HTTP/1.1" && (header "connection").toLower != "close" && (← get).isEmpty
  return ({ status, retryAfter := header "retry-after", date := header "date", text := decode body }, reusable)

/-- The response, and whether the connection may carry another request. If this throws, it has hung up. -/
def Connection.post (c : Connection) (path : String) (headers : List (String × String)) (body : String) (wait : Wait) :
    IO (Response × Bool) := do
  let lines := (("Content-Length", toString body.utf8ByteSize) :: headers).map fun (name, value) => s!"{name}: {value}\r\n"
  try
    -- A refusal may come before all is sent, so only the answer is awaited.
    discard <| c.socket.send #[s!"POST {path} HTTP/1.1\r\n{String.join lines}\r\n".toUTF8, body.toUTF8]
    (readResponse.run (do wait.for (← c.socket.recv? 65536))).run' .empty
  catch e =>
    discard (c.socket.cancelRecv *> c.socket.shutdown).toBaseIO
    throw e
