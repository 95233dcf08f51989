(* Talking to the service: its routes, its errors, and the chain of environments that it holds for us. *)

open Wire
module Json = Yojson.Safe.Util

let fail format = Printf.ksprintf (fun message -> CErrors.user_err (Pp.str ("defeq: " ^ message))) format

exception Refused of { status : int; code : string; detail : string }

let text key json = Option.default "" (Json.to_string_option (Json.member key json))

(* The service keeps to its deadline; this bounds the wait for one that has stopped answering. *)
let patience () = max 0 (Option.default 600 (Settings.timeout ())) + 30

let rec pause seconds =
  Control.check_for_interrupt ();
  if seconds > 0. then (Unix.sleepf 0.05; pause (seconds -. 0.05))

(* The longest that one request waits, in all, for a service that is busy. *)
let retry_seconds = 30.

(* Sends a request again for as long as the service says that it is busy. *)
let rec when_free ?(waited = 0.) send =
  let response : Http.response = send () in
  (* The pauses double if they are short, so that a busy service is not asked many times. *)
  let seconds = max (Option.default 1. response.retry_after) (max 0.1 waited) in
  if List.mem response.status [429; 503] && waited +. seconds <= retry_seconds then begin
    pause seconds;
    when_free ~waited:(waited +. seconds) send
  end else response

(** Where the service is *)

(* [DEFEQ_URL] is not set, no engine could be started for this reason, and none answers at the usual address. *)
exception No_engine of string

let how_to_get_engine why =
  [Printf.sprintf "defeq: this needs an engine, but %s." why;
   "Install Node.js and put defeq's npm package on the PATH (docs/rocq.md), or set DEFEQ_URL."]

type place = { shown : string; advice : string; send : seconds:int -> string -> string -> Http.response }

let at_url text =
  let url = match Url.parse text with Ok url -> url | Error rule -> fail "DEFEQ_URL %s." rule in
  let headers = match Settings.api_key () with
    | Some key when String.exists (fun c -> c < ' ') key -> fail "DEFEQ_API_KEY holds a control character."
    | Some key -> ["Authorization: Bearer " ^ key]
    | None -> []
  in
  { shown = url.shown; advice = "Start it, or set DEFEQ_URL."; send = fun ~seconds -> Http.post ~headers ~seconds url }

(* Many programs use the usual port, so it is first asked a question that has no terms. *)
let is_service place = match place.send ~seconds:5 "/v1/convert" {|{"goals":[]}|} with
  | exception Http.Failed _ -> false
  | { body; _ } ->
    try let keys = Json.keys (Yojson.Safe.from_string body) in List.mem "results" keys || (List.mem "code" keys && List.mem "detail" keys)
    with Yojson.Json_error _ | Json.Type_error _ -> false

let place () = match Settings.url () with
  | Some text -> at_url text
  | None -> match Engine.socket () with
    | Ok path -> { shown = "unix:" ^ path; advice = "It is the private engine, and may have run out of memory."; send = Engine.post }
    | Error why -> let usual = at_url "http://127.0.0.1:8080" in if is_service usual then usual else raise (No_engine why)

(* [read] takes the answer apart, and may raise Yojson's errors. *)
let post route body read =
  let { shown; advice; send } = place () in
  match when_free (fun () -> send ~seconds:(patience ()) route body) with
  | exception Http.Failed why -> fail "no answer from the service at %s (%s). %s" shown why advice
  | { status; body; _ } ->
    try
      let json = Yojson.Safe.from_string body in
      if status / 100 = 2 then read json
      else raise (Refused { status; code = Json.to_string (Json.member "code" json); detail = text "detail" json })
    with Yojson.Json_error _ | Json.Type_error _ ->
      fail "the answer from %s (HTTP %d) is not the service's. Check DEFEQ_URL." shown status

(** The chain of environments *)

(* The newest environment, and all that it and its parents declare. *)
type chain = { id : string option; held : Int.Set.t; levels : Univ.Level.Set.t }

let no_chain = { id = None; held = Int.Set.empty; levels = Univ.Level.Set.empty }
let chain = ref no_chain

let missing chain (reach : reach) = List.filter (fun (d : node) -> not (Int.Set.mem d.id chain.held)) reach.declarations
let contents = CList.map (fun d -> d.json)
let optional key f value = Option.cata (fun v -> [key, f v]) [] value

let link parent (reach : reach) = match missing parent reach with
  | [] -> parent
  | fresh ->
    let levels = Univ.Level.Set.diff reach.universes parent.levels in
    let declarations = Universes.declaration levels :: contents fresh in
    let body = body (optional "parent" (fun id -> Str id) parent.id @ ["declarations", Arr declarations]) in
    { id = Some (post "/v1/environments" body (fun json -> Json.to_string (Json.member "id" json)));
      held = List.fold_left (fun held (d : node) -> Int.Set.add d.id held) parent.held fresh;
      levels = Univ.Level.Set.union levels parent.levels }

(* A chain that has outgrown the service's cache starts afresh, with only what is needed now. *)
let extend parent reach =
  try link parent reach with Refused { status = 413; _ } when parent.id <> None -> link no_chain reach

(* A request that declares whatever [chain] does not. *)
let request chain order (reach : reach) fields =
  let preamble = Universes.preamble order ~declared:chain.levels reach.universes in
  let declarations = preamble :: contents (missing chain reach) in
  body (optional "environment" (fun id -> Str id) chain.id @ ("declarations", Arr declarations) :: fields)

let standalone order goals = request no_chain order (reach goals) ["goals", Arr goals]

(** Conversion *)

type verdict = Convertible | Not_convertible | Unknown of string

type result = {
  verdict : verdict;
  steps : int;
  ms : float;
  witness : string option;
  costliest : (string * int) list;  (* definitions, with their steps *)
  omitted : (string * string) list;  (* the evidence that the service could not finish, with the reasons *)
  json : Yojson.Safe.t;  (* all that the service said of the goal *)
  no_engine : string option;  (* why there was no service to ask *)
}

(* A tactic treats this as any [Unknown], and leaves the goal to the kernel. *)
let unanswered why =
  { verdict = Unknown "no engine"; steps = 0; ms = 0.; witness = None; costliest = []; omitted = []; json = `Assoc [];
    no_engine = Some why }

let read_result json =
  let within key read absent = match Json.member key json with `Null -> absent | value -> read value in
  let steps json = Json.to_int (Json.member "steps" json) in
  let definitions profile =
    List.map (fun d -> text "name" d, steps d) (Json.to_list (Json.member "definitions" profile))
  in
  let reasons omitted = List.map (fun kind -> kind, text kind omitted) (Json.keys omitted) in
  let verdict = match text "verdict" json with
    | "convertible" -> Convertible
    | "not_convertible" -> Not_convertible
    | _ -> Unknown (text "reason" json ^ within "error" (fun error -> ": " ^ text "detail" error) "")
  in
  { verdict; steps = steps json; ms = Json.to_number (Json.member "ms" json);
    witness = within "witness" (fun witness -> Some (text "text" witness)) None;
    costliest = within "profile" definitions []; omitted = within "omitted" reasons []; json;
    no_engine = None }

let convert ?(explain = false) ?(options = []) ?(seconds = Settings.timeout ()) ?(fuel = Settings.fuel ())
    order goals =
  let reach = reach goals in
  let limits = optional "deadlineMs" (fun s -> Int (1000 * s)) seconds @ optional "goalFuel" (fun n -> Int n) fuel in
  let options = ("explain", Raw (string_of_bool explain)) :: options in
  let fields = ["goals", Arr goals; "options", Obj options; "limits", Obj limits] in
  let ask chain = post "/v1/convert" (request chain order reach fields) @@ fun json ->
    let results = CList.map read_result (Json.to_list (Json.member "results" json)) in
    if List.compare_lengths results goals <> 0 then raise (Json.Type_error ("one result for each goal", json));
    results
  in
  (* Environments are a cache. If ours is gone, start another; if that goes too, do without. *)
  let rec attempt n =
    try chain := extend !chain reach; ask !chain with
    | Refused { code = "unknown_environment"; _ } -> chain := no_chain; if n > 1 then attempt (n - 1) else ask no_chain
  in
  attempt 2

let () = CErrors.register_handler @@ function
  | Refused { status; code; detail } ->
    let hint = if status = 401 then " Set DEFEQ_API_KEY." else "" in
    Some (Pp.str (Printf.sprintf "defeq: the service refused the request (%d %s): %s%s" status code detail hint))
  | No_engine why -> Some Pp.(v 0 (prlist_with_sep cut str (how_to_get_engine why)))
  | _ -> None
