module
public import Std.Net.Addr

/-! The service's URL. `Std.Http` could read it, but would add 150 modules to every file that imports us. -/

public section
open Std.Net

namespace Defeq

/-- Where a plain HTTP request goes. -/
structure Place where
  host : String
  port : UInt16
  /-- The value of the `Host` header. -/
  authority : String
  path : String

structure Url where
  /-- All of it, which may hold a password. It goes into no message and onto no command line. -/
  secret : String
  /-- What a message calls it. -/
  shown : String := "DEFEQ_URL"
  /-- False also for a spelling that only `curl` knows. -/
  isLoopback : Bool := false
  /-- `none` if the request needs `curl`. -/
  place : Option Place := none

/-- The unspecified addresses count, since a connection to one stays on this machine. -/
private def isLoopback (host : String) : Bool :=
  let host := (host.dropPrefix "::ffff:").toString
  s!".{host}".endsWith ".localhost" || ["::1", "::", "0.0.0.0"].contains host ||
    -- This takes in the short forms of an address, such as `127.1`.
    (host.startsWith "127." && host.all fun c => c.isDigit || c == '.')

/-- The host, and the port if there is one. `none` for any but the plainest spelling, which is left to `curl`. -/
private def readAuthority (text : String) : Option (String × Option UInt16) := do
  let (host, rest) ← match text.splitOn "]" with
    | [bracketed, rest] => do
      guard (bracketed.startsWith "[" && !bracketed.contains '%')
      pure (toString (← IPv6Addr.ofString (bracketed.drop 1).toString), rest)
    | _ => do
      let name := (text.takeWhile (· != ':')).toString
      guard ((name.splitOn ".").all fun label => !label.isEmpty && label.all fun c => c.isAlphanum || c == '-')
      pure (name.toLower, (text.drop name.length).toString)
  if rest == "" || rest == ":" then return (host, none)
  guard (rest.startsWith ":" && (rest.drop 1).all Char.isDigit)
  return (host, ← ((rest.drop 1).toNat?.filter (· < UInt16.size)).map Nat.toUInt16)

/-- An error says what the text must be, and repeats none of it. -/
def Url.parse (text : String) : Except String Url := do
  unless ["http://", "https://"].any (text.toLower.startsWith ·) do throw "must start with http:// or https://"
  if text.any (· ≤ ' ') then throw "must have no space or control character"
  if text.any (['?', '#'].contains ·) then throw "must have no query or fragment. In a password, write ? as %3F and # as %23"
  let secret := (text.dropEndWhile '/').toString
  let scheme :: _ :: whole :: segments := secret.splitOn "/" | throw "must name a host"
  let path := "/".intercalate ("" :: segments)
  let authority := (whole.splitOn "@").getLast!.toLower
  let some (host, port) := readAuthority authority | return { secret }
  let url : Url := { secret, isLoopback := Defeq.isLoopback host }
  -- After a slash in a password, what came before it has been taken for the host.
  let url := if path.contains '@' then url else { url with shown := s!"{scheme.toLower}//{authority}" }
  if scheme.toLower != "http:" || whole.contains '@' then return url
  return { url with place := some { host, port := port.getD 80, authority, path } }
