(* The goals that a file defines. *)

open Names

let goal ({ env; name; body } : Contents.constant) =
  let id = Label.to_string (KerName.label name) in
  let convertible = CString.is_prefix "goal_yes" id in
  if not (convertible || CString.is_prefix "goal_no" id) then None else
    match (match body.const_body with Def value -> Problem.of_equation env value | _ -> None) with
    | None -> Service.fail "%s is not a definition whose body is `forall xs, lhs = rhs`." id
    | Some problem ->
      match Translate.goal ~named:true problem with
      | exception Translate.Unsupported what -> Printf.eprintf "skipped %s: it reaches %s\n%!" id what; None
      | fields -> Some Timed.{ id; kind = None; problem; fields; convertible }

let export library out =
  match List.filter_map goal (Contents.of_library library) with
  | [] -> Service.fail "no usable definition is named goal_yes... or goal_no..."
  | goals -> Timed.save ~round:0.05 out goals
