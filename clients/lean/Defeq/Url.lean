module
public import Std.Net.Addr
import Std.Http.Data.URI

/-! The service's URL. -/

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

/-- An error says what the text must be, and repeats none of it. -/
def Url.parse (text : String) : Except String Url := do
  unless ["http://", "https://"].any (text.toLower.startsWith ·) do throw "must start with http:// or https://"
  if text.any (· ≤ ' ') then throw "must have no space or control character"
  if text.any (['?', '#'].contains ·) then throw "must have no query or fragment. In a password, write ? as %3F and # as %23"
  let secret := (text.dropEndWhile '/').toString
  let _ :: _ :: whole :: segments := secret.splitOn "/" | throw "must name a host"
  let path := "/".intercalate ("" :: segments)
  -- Lean's parser is stricter than `curl`'s. So it gets no password or path, and a host that it refuses is left to `curl`.
  let origin := s!"{secret.takeWhile (· != '/')}//{(whole.splitOn "@").getLast!}"
  let some { scheme, authority := some authority, .. } := Std.Http.URI.parse? origin | return { secret }
  let host := match authority.host with | .ipv6 ip => toString ip | host => toString host
  let port := match authority.port with | .value port => port | _ => 80
  let url : Url := { secret, isLoopback := Defeq.isLoopback host }
  -- After a slash in a password, what came before it has been taken for the host.
  let url := if path.contains '@' then url else { url with shown := s!"{scheme.val}://{authority}" }
  if scheme.val != "http" || whole.contains '@' then return url
  return { url with place := some { host, port, authority := toString authority, path } }
