(* Puts the conversions of some modules to both the kernel and the service. *)

type goal = {
  id : string;
  kind : Harvest.kind;
  problem : Problem.t;
  fields : (string * Wire.json) list;
  kernel : bool option;  (* none if the kernel was given up on *)
  kernel_ms : float;
}

let batch_size = 2000
let default_fuel = 100_000_000

let ask_kernel kind problem =
  let start = Sys.time () in
  let budget = if kind = Harvest.Near_miss then Ask.second /. 20. else Ask.second in
  let answer = Ask.within budget ((if kind = Harvest.Vm_cast then Ask.by_vm else Ask.lazily) problem) in
  let ms = (Sys.time () -. start) *. 1e3 in
  (* The kernel did finish a required problem once: when it accepted the constant. *)
  (match answer with Some (holds, _) -> Some holds | None when Harvest.is_required kind -> Some true | None -> None), ms

(* Why the service's verdict may be the opposite of the kernel's. *)
let caveat goal =
  Option.bind goal.kernel @@ fun holds -> Caveat.against ~convertible:(not holds) goal.problem (Wire.Obj goal.fields)

let judge tally goal (result : Service.result) =
  let note label =
    Tally.count tally label;
    let heading = Printf.sprintf "%s (%s): %s" goal.id (Harvest.kind_name goal.kind) label in
    Feedback.msg_notice Pp.(v 2 (str heading ++ cut () ++ Problem.print goal.problem))
  in
  Tally.time tally goal.id ~kernel:goal.kernel_ms ~service:result.ms;
  match result.verdict, goal.kernel with
  | Unknown reason, _ -> note ("unknown: " ^ reason)
  | _, None -> Tally.count tally "decided by the service alone"
  | Convertible, Some true -> Tally.count tally Tally.agreed_yes
  | Not_convertible, Some false -> Tally.count tally Tally.agreed_no
  | _, Some holds ->
    match caveat goal with
    | Some reason -> note ("flagged, as the kernel may differ: " ^ reason)
    | None -> note (if holds then Tally.false_no else Tally.false_yes)

let rec send tally order goals =
  let fuel = Some (Option.default default_fuel (Settings.fuel ())) in
  match Service.convert ~fuel order (List.map (fun g -> Wire.Obj g.fields) goals) with
  | results -> List.iter2 (judge tally) goals results
  | exception Service.Refused { status = 413; _ } ->
    match goals with
    | [_] -> Tally.count tally "unsupported: larger than the service accepts"
    | _ -> let first, rest = CList.chop (List.length goals / 2) goals in send tally order first; send tally order rest

let save out order goals =
  let entry g =
    let answer = Option.cata Batch.verdict "unknown" g.kernel in
    let kind = Harvest.kind_name g.kind in
    let expected = ["verdict", `String answer; "kernelMs", Batch.milliseconds g.kernel_ms; "kind", `String kind] in
    let expected = expected @ Option.cata (fun reason -> ["caveat", `String reason]) [] (caveat g) in
    Batch.{ id = g.id; fields = g.fields; expected }
  in
  Batch.save out order (List.map entry goals)

let audit_module tally order path =
  let pending = Queue.create () and batches = ref 0 and seen = Wire.Table.create 4096 in
  let flush () =
    let goals = List.of_seq (Queue.to_seq pending) in
    Queue.clear pending;
    incr batches;
    let file directory = Filename.concat directory (Printf.sprintf "%s-%d" (Globals.path path) !batches) in
    Option.iter (fun directory -> save (file directory) order goals) (Settings.save ());
    send tally order goals
  in
  let meet id kind problem = match Tally.timed tally (fun () -> Goal.exact ~named:false problem) with
    | exception Translate.Unsupported what -> Tally.count tally Tally.goals; Tally.count tally ("unsupported: " ^ what)
    | { fields; _ } ->
      let key = Wire.node fields in
      if not (Wire.Table.mem seen key) then begin
        Wire.Table.add seen key ();
        match ask_kernel kind problem with
        (* A near miss is there only to be checked against the kernel. *)
        | None, _ when kind = Harvest.Near_miss -> ()
        | kernel, kernel_ms ->
          Tally.count tally Tally.goals;
          Queue.add { id = id (); kind; problem; fields; kernel; kernel_ms } pending;
          if Queue.length pending = batch_size then flush ()
      end
  in
  let harvest (constant : Contents.constant) =
    let n = ref 0 in
    Tally.count tally Tally.constants;
    Harvest.iter (meet (fun () -> incr n; Printf.sprintf "%s#%d" (Globals.qualified constant.name) !n)) constant
  in
  List.iter harvest (Contents.of_path path);
  if not (Queue.is_empty pending) then flush ()

let locate name =
  match Nametab.locate_module name with
  | path when Option.has_some (Compat.find_module path) -> path
  | _ | (exception Not_found) ->
    Service.fail "no finished module is named %s. Require it first." (Libnames.string_of_qualid name)

let command names =
  let paths = List.map locate names and tally = Tally.create () in
  let order = Universes.implied (Global.universes ()) in
  Ask.watched (fun () -> List.iter (audit_module tally order) paths);
  Feedback.msg_notice Pp.(v 0 (prlist_with_sep cut str (Tally.report tally)))
