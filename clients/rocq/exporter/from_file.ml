(* The goals that a file defines. *)

open Names

let goal (constant : Contents.constant) =
  let id = Label.to_string (KerName.label constant.name) in
  let convertible = CString.is_prefix "goal_yes" id in
  if not (convertible || CString.is_prefix "goal_no" id) then None else
    let value, env, assumed = Contents.enter constant in
    match Option.bind value (Problem.of_equation ?assumed env) with
    | None -> Service.fail "%s is not a definition whose body is `forall xs, lhs = rhs`." id
    | Some problem ->
      match Goal.exact ~named:true problem with
      | exception Translate.Unsupported what -> Printf.eprintf "skipped %s: it reaches %s\n%!" id what; None
      | { fields; _ } -> Some Timed.{ id; kind = None; problem; fields; convertible }

let export library out =
  match List.filter_map goal (Contents.of_library library) with
  | [] -> Service.fail "no usable definition is named goal_yes... or goal_no..."
  | goals -> Timed.save ~round:0.05 out goals
