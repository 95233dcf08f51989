(* Timing a list of goals in the kernel, and saving them with their times. *)

type goal = {
  id : string;
  kind : string option;
  problem : Problem.t;
  fields : (string * Wire.json) list;
  convertible : bool;
}

let timing goal engine = function
  | Measure.Answer (answer, ms) when answer = goal.convertible -> [engine ^ "Ms", Batch.milliseconds ms]
  | Measure.Answer _ -> [engine ^ "Ms", `Null; engine, `String "disagrees"]
  | Measure.Failed why -> [engine ^ "Ms", `Null; engine, `String why]

(* The lazy machine has the last word: the virtual one lacks record η and proof irrelevance, among others. *)
let confirm goal kernel vm = match kernel, vm with
  | Measure.Answer (answer, _), _ | _, Measure.Answer (answer, _) ->
    if answer <> goal.convertible then
      Service.fail "the kernel contradicts %s: it answers %s." goal.id (Batch.verdict answer)
  | Measure.Failed _, Measure.Failed _ -> ()

let save ~round out goals =
  let timeout = Option.cata float_of_string 10. (Sys.getenv_opt "TIMEOUT") in
  let measure engine test =
    Printf.eprintf "timing %d goals: %s\n%!" (List.length goals) engine;
    Measure.all ~timeout ~round (List.map (fun g -> test g.problem) goals)
  in
  let kernel = measure "kernel" Ask.lazily in
  let vm = measure "vm" Ask.by_vm in
  let entry g kernel vm =
    confirm g kernel vm;
    let times = timing g "kernel" kernel @ timing g "vm" vm in
    let kind = Option.cata (fun k -> ["kind", `String k]) [] g.kind in
    Batch.{ id = g.id; fields = g.fields; expected = (("verdict", `String (verdict g.convertible)) :: times) @ kind }
  in
  Batch.save out (Universes.implied (Global.universes ())) (CList.map3 entry goals kernel vm)
