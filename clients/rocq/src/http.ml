(* One HTTP request, which the user can interrupt. *)

exception Failed of string

type response = { status : int; body : string; retry_after : float option  (* in seconds *) }

let header name lines = lines |> List.find_map @@ fun line -> match String.split_on_char ':' line with
  | key :: value when String.lowercase_ascii key = name -> Some (String.trim (String.concat ":" value))
  | _ -> None

let date text = match Curl.getdate text 0. with
  | time when time >= 0. -> Some time
  | _ | exception Failure _ -> None

(* A date counts from the response's own, since the two clocks may differ. *)
let retry_after lines = Option.bind (header "retry-after" lines) @@ fun text ->
  if String.for_all (fun c -> '0' <= c && c <= '9') text then float_of_string_opt text
  else
    let now = Option.default (Unix.time ()) (Option.bind (header "date" lines) date) in
    Option.map (fun time -> time -. now) (date text)

(* Waits in short turns, between which Rocq's interrupts and time-outs arrive as exceptions. *)
let rec finish transfers =
  Control.check_for_interrupt ();
  if Curl.Multi.perform transfers > 0 then (ignore (Curl.Multi.wait ~timeout_ms:50 transfers); finish transfers)

(* However this ends, the connection is closed, which is what cancels the service's work. *)
let post ~headers ~seconds (url : Url.t) route body =
  let handle = Curl.init () and transfers = Curl.Multi.create () in
  let answer = Buffer.create 4096 and lines = Buffer.create 256 in
  (* An exception from a signal handler cannot cross libcurl: it only aborts the transfer. So keep it for later. *)
  let interruption = ref None in
  let into buffer text = try Buffer.add_string buffer text; String.length text with e -> interruption := Some e; 0 in
  Curl.set_url handle (url.secret ^ route);
  Curl.set_protocols handle [Curl.CURLPROTO_HTTP; Curl.CURLPROTO_HTTPS];
  if url.is_loopback then Curl.set_proxy handle "";
  Curl.set_nosignal handle true;
  Curl.set_connecttimeout handle 10;
  Curl.set_timeout handle seconds;
  Curl.set_httpheader handle ("Content-Type: application/json" :: "Expect:" :: headers);
  Curl.set_postfields handle body;
  Curl.set_postfieldsize handle (String.length body);
  Curl.set_writefunction handle (into answer);
  Curl.set_headerfunction handle (into lines);
  Curl.Multi.add transfers handle;
  (* Removing a handle twice frees it twice. *)
  let removed = ref false in
  let close () =
    if not !removed then Curl.Multi.remove transfers handle;
    Curl.Multi.cleanup transfers;
    Curl.cleanup handle
  in
  Fun.protect ~finally:close @@ fun () ->
  finish transfers;
  removed := true;
  let _, outcome = Option.get (Curl.Multi.remove_finished transfers) in
  Option.iter raise !interruption;
  if outcome <> Curl.CURLE_OK then raise (Failed (Curl.strerror outcome));
  { status = Curl.get_responsecode handle; body = Buffer.contents answer;
    retry_after = retry_after (String.split_on_char '\n' (Buffer.contents lines)) }
