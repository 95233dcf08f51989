(* The service's URL, as libcurl reads it. *)

type t = {
  secret : string;  (* all of it, which may hold a password and is for libcurl alone *)
  shown : string;  (* what a message calls it *)
  is_loopback : bool;
}

type part = Scheme | Host | Port | Path

external part : string -> part -> string = "defeq_url_part"

(* The unspecified addresses count, since a connection to one stays on this machine. *)
let is_loopback_address address =
  let text = Unix.string_of_inet_addr address in
  List.mem text ["::1"; "::"; "0.0.0.0"; "::ffff:0.0.0.0"]
  || List.exists (fun prefix -> String.starts_with ~prefix text) ["127."; "::ffff:127."]

let is_loopback host =
  let host = Str.global_replace (Str.regexp {|[][]\|\.$|}) "" (String.lowercase_ascii host) in
  String.ends_with ~suffix:".localhost" ("." ^ host)
  || Unix.getaddrinfo host "" [AI_NUMERICHOST] |> List.exists @@ function
    | { Unix.ai_addr = ADDR_INET (address, _); _ } -> is_loopback_address address
    | _ -> false

(* An error says what the text must be, and repeats none of it. *)
let parse text =
  let part = part text in
  if String.contains text '?' || String.contains text '#' then
    Error "must have no query or fragment. In a password, write ? as %3F and # as %23"
  else if not (List.mem (part Scheme) ["http"; "https"]) then
    Error "must be an HTTP or HTTPS URL, such as http://127.0.0.1:8080. In a password, percent-encode punctuation"
  else
    let origin = part Scheme ^ "://" ^ part Host ^ (match part Port with "" -> "" | port -> ":" ^ port) in
    (* After a slash in a password, the parser has taken what came before it for the host. *)
    let shown = if String.contains (part Path) '@' then "DEFEQ_URL" else origin in
    Ok { secret = Str.replace_first (Str.regexp "/+$") "" text; shown; is_loopback = is_loopback (part Host) }
