(* A problem as a goal on the wire. *)

open Wire
module Entry = Context.Rel.Declaration

type t = {
  fields : (string * json) list;  (* all but its id *)
  context : int list;  (* the de Bruijn indices of the context entries that are sent, innermost first *)
  outside : int -> Scope.t;  (* the scope of the two sides at 0, and that of an entry's value at its index *)
}

(* The context entries that the two sides depend on, by index. Types do not count, as they are not sent. *)
let needed loose (p : Problem.t) =
  let found = ref Int.Set.empty in
  (* A term outside the [skip] innermost entries. *)
  let rec mark skip t =
    let seen = Dag.create () in
    let rec visit depth t = match Constr.kind t with
      | Rel i ->
        let index = skip + i - depth in
        if i > depth && not (Int.Set.mem index !found) then begin
          found := Int.Set.add index !found;
          Option.iter (mark index) (Entry.get_value (Environ.lookup_rel index p.env))
        end
      | Lambda (_, _, body) -> visit (depth + 1) body
      | App (f, [| a |]) when Constr.isConstruct f -> visit depth a
      | _ when Dag.loose loose t <= depth -> ()
      | _ -> Dag.memo seen t depth (fun () -> Constr.iter_with_binders succ visit depth t)
    in
    visit 0 t
  in
  mark 0 p.lhs;
  mark 0 p.rhs;
  Int.Set.elements !found

(* What a polymorphic constant assumes of the levels that the goal mentions. The declarations that the goal reaches
   may mention any global level, so those all count. *)
let constraints (assumed : Problem.assumed) mentioned =
  let counts l = Univ.Level.Set.mem l mentioned || assumed.is_global l in
  assumed.order (Univ.Level.Set.filter counts assumed.levels)

(* Raises [Translate.Unsupported]. Without [typed_fixpoints] a no is the kernel's, but a yes may not be if the goal has
   the trait [Untyped_fixpoint]. *)
let make ?(typed_fixpoints = false) ~named (p : Problem.t) =
  let mode = Scope.{ one_sort = Environ.type_in_type p.env; typed_fixpoints } and loose = Dag.create () in
  let context = needed loose p in
  let positions = CList.fold_left_i (fun position map index -> Int.Map.add index position map) 0 Int.Map.empty context in
  (* The scope outside the [skip] innermost entries, of which [sent] are sent. *)
  let scope ~skip ~sent =
    let free ~depth i =
      Translate.unless_irrelevant (Entry.get_relevance (Environ.lookup_rel (skip + i) p.env)) @@ fun () ->
      Translate.var (depth + Int.Map.find (skip + i) positions - sent)
    in
    lazy (Scope.make ~named ~free ~loose p.env mode)
  in
  let scopes = Int.Map.mapi (fun index position -> scope ~skip:index ~sent:(position + 1)) positions in
  let scopes = Int.Map.add 0 (scope ~skip:0 ~sent:0) scopes in
  let outside index = Lazy.force (Int.Map.find index scopes) in
  let entry index =
    let entry = Environ.lookup_rel index p.env in
    let value v = ["value", Translate.term (outside index) v] in
    Obj (Translate.name_field ~named (Entry.get_name entry) @ Option.cata value [] (Entry.get_value entry))
  in
  let side = Translate.term (outside 0) in
  let fields =
    ["context", Arr (List.rev_map entry context); "lhs", side p.lhs; "rhs", side p.rhs]
    @ if p.relation = Subtype then ["relation", Str "le"] else []
  in
  let constraints = match p.assumed with
    | Some assumed when has Level (Obj fields) ->
      let add _ scope = if Lazy.is_val scope then Univ.Level.Set.union (Lazy.force scope).Scope.root.levels else Fun.id in
      constraints assumed (Int.Map.fold add scopes Univ.Level.Set.empty)
    | _ -> []
  in
  { fields = (fields @ if CList.is_empty constraints then [] else ["constraints", Arr constraints]); context; outside }

let json goal = Obj goal.fields

(* The goal that needs no second question. *)
let exact ~named problem =
  let goal = make ~named problem in
  if has Untyped_fixpoint (json goal) then make ~typed_fixpoints:true ~named problem else goal
