(* The user's private engine: having `defeq engine` start it, and a request over its Unix socket. *)

let start_seconds = 60.

(* All that [source] gives, while [text] is written to it. Waits in short turns, between which Rocq's interrupts and
   time-outs arrive as exceptions. *)
let exchange ~seconds source text =
  let received = Buffer.create 4096 and block = Bytes.create 65536 and until = Unix.gettimeofday () +. seconds in
  let rec turn sent =
    Control.check_for_interrupt ();
    if Unix.gettimeofday () > until then raise (Http.Failed "no answer came in time");
    let left = String.length text - sent in
    match match Unix.select [source] (if left > 0 then [source] else []) [] 0.05 with
      | _ :: _, _, _ -> `Read (Unix.read source block 0 (Bytes.length block))
      | _, _ :: _, _ -> `Wrote (Unix.single_write_substring source text sent left)
      | _ -> `Wrote 0
    with
    | `Read 0 | exception Unix.Unix_error (ECONNRESET, _, _) -> Buffer.contents received
    | `Read n -> Buffer.add_subbytes received block 0 n; turn sent
    | `Wrote n -> turn (sent + n)
    | exception Unix.Unix_error ((EINTR | EAGAIN), _, _) -> turn sent
    (* A refusal may come before all is sent. *)
    | exception Unix.Unix_error (EPIPE, _, _) -> turn (sent + left)
  in
  turn 0

let closing descriptor f = Fun.protect ~finally:(fun () -> Unix.close descriptor) (fun () -> f descriptor)

let rec reap pid = try snd (Unix.waitpid [] pid) with Unix.Unix_error (EINTR, _, _) -> reap pid

(* The socket's path, or why there is none. *)
let launch () =
  let output, writer = Unix.pipe ~cloexec:true () in
  closing output @@ fun output ->
  match closing writer (fun writer -> Unix.create_process "defeq" [| "defeq"; "engine" |] Unix.stdin writer writer) with
  | exception Unix.Unix_error (ENOENT, _, _) -> Error "there is no `defeq` on the PATH"
  | exception Unix.Unix_error (error, _, _) -> Error ("`defeq` cannot be run: " ^ Unix.error_message error)
  | pid ->
    let abandon () = Unix.kill pid Sys.sigkill; ignore (reap pid) in
    match exchange ~seconds:start_seconds output "" with
    | exception Http.Failed _ -> abandon (); Error "`defeq engine` did not finish"
    | exception e -> let raised = Exninfo.capture e in abandon (); Exninfo.iraise raised
    | text ->
      let lines = String.split_on_char '\n' (String.trim text) in
      (* Node's warnings may stand beside the path. *)
      match reap pid, List.find_opt (String.starts_with ~prefix:"/") lines with
      | WEXITED 0, Some path -> Ok path
      | _ -> Error ("`defeq engine` failed: " ^ List.hd lines)

(* The path is trusted for a minute, which is well within the time for which an idle engine stays. *)
let known = ref None

let socket () = match !known with
  | Some (path, since) when Unix.gettimeofday () -. since < 60. -> Ok path
  | _ -> launch () |> Result.map (fun path -> known := Some (path, Unix.gettimeofday ()); path)

(* libcurl's bindings know no Unix sockets. In HTTP/1.0 an answer is all that comes before the connection closes.
   However this ends, the connection is closed, which is what cancels the engine's work. *)
let post_to path ~seconds route body : Http.response =
  let head = Printf.sprintf "POST %s HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n" in
  let handler = Sys.signal Sys.sigpipe Sys.Signal_ignore in
  let answer = Fun.protect ~finally:(fun () -> Sys.set_signal Sys.sigpipe handler) @@ fun () ->
    try
      closing (Unix.socket ~cloexec:true PF_UNIX SOCK_STREAM 0) @@ fun socket ->
      Unix.connect socket (ADDR_UNIX path);
      Unix.set_nonblock socket;
      exchange ~seconds:(float seconds) socket (head route (String.length body) ^ body)
    with Unix.Unix_error (error, _, _) -> raise (Http.Failed (Unix.error_message error))
  in
  match Str.bounded_split_delim (Str.regexp_string "\r\n\r\n") answer 2 with
  | [head; body] ->
    { status = Scanf.sscanf head "HTTP/%_s %d" Fun.id; body; retry_after = Http.retry_after (String.split_on_char '\n' head) }
  | _ -> raise (Http.Failed "it ended before it answered")

(* An engine that has ended is replaced, once. Any request can safely be sent again. *)
let post ~seconds route body =
  let attempt () = match socket () with Ok path -> post_to path ~seconds route body | Error why -> raise (Http.Failed why) in
  try attempt () with Http.Failed _ -> known := None; attempt ()
