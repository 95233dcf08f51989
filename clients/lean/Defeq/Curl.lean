module
public import Defeq.Connection
public import Defeq.Url

/-! One request by the `curl` program. -/

public section

namespace Defeq

/-- The hosts that get no proxy: loopback, and those that the user names. `curl` compares them with the host that it parses. -/
private def unproxied (url : Url) : IO String := do
  let own ← ["no_proxy", "NO_PROXY"].findSomeM? fun name => return (← IO.getEnv name).filter (!·.isEmpty)
  if url.isLoopback || own == some "*" then return "*"
  return ",".intercalate (["localhost", "127.0.0.1", "127.0.0.0/8", "0.0.0.0"] ++ own.toList)

/-- A line of `curl`'s configuration. -/
private def setting (name value : String) : String :=
  s!"{name} = \"{(value.replace "\\" "\\\\").replace "\"" "\\\""}\"\n"

/-- What an exit code means. `curl`'s own messages may quote a URL with its password, the proxy's too. -/
private def failure (code : UInt32) : String :=
  match code with
  | 3 => "curl finds the URL malformed. In a password, percent-encode punctuation"
  | 5 => "curl cannot find the proxy"
  | 6 => "curl cannot find the host"
  | 7 => "curl cannot connect"
  | 28 => "curl got no answer in time"
  | 35 => "curl's TLS handshake failed"
  | 18 | 52 | 55 | 56 => "curl lost the connection before the answer was whole"
  | 60 => "curl does not trust the certificate"
  | 255 => "curl cannot be run"
  | _ => s!"curl ended with exit code {code}"

/-- With `socket`, the request goes to that Unix socket, whatever host the URL names. -/
def Curl.post (url : Url) (route : String) (headers : List (String × String)) (body : String) (wait : Wait)
    (socket : Option String := none) : IO Response :=
  IO.FS.withTempFile fun file path => do
    file.putStr body
    file.flush
    let seconds := (wait.untilMs - (← IO.monoMsNow)) / 1000 + 1
    let args := #["--disable", "--silent", "--globoff", "--connect-timeout", "10", "--max-time", toString seconds,
      "--noproxy", ← unproxied url, "--header", "Expect:", "--data-binary", s!"@{path}", "--config", "-",
      "--write-out", "\n%{http_code}\n%header{retry-after}\n%header{date}"] ++ socket.elim #[] (#["--unix-socket", ·])
    -- Every user of the machine can read a command line, so what may be secret goes through standard input.
    let secrets := setting "url" (url.secret ++ route) :: headers.map fun (name, value) => setting "header" s!"{name}: {value}"
    let curl ← do
      let (input, curl) ← (← IO.Process.spawn { cmd := "curl", args, stdin := .piped, stdout := .piped, stderr := .null }).takeStdin
      -- If curl has failed already, its exit code says more than a broken pipe would.
      discard (input.putStr (String.join secrets) *> input.flush).toBaseIO
      pure curl
    let output ← IO.asTask curl.stdout.readBinToEnd .dedicated
    try discard (awaitTask wait.cancel output) catch e =>
      Compat.kill curl
      discard curl.wait
      throw e
    let code ← curl.wait
    if code != 0 then throw (.userError (failure code))
    let date :: retryAfter :: status :: lines := (((String.fromUTF8? (← IO.ofExcept output.get)).getD "").splitOn "\n").reverse
      | throw (.userError "the answer is not UTF-8")
    return { status := status.toNat?.getD 0, retryAfter, date, text := "\n".intercalate lines.reverse }
