(* Walking a kernel term once for each of its nodes, however often they are shared.

   Terms carry no identity or hash, and a structural hash cannot tell the nodes of a deep, regular term apart. So a
   table goes by a node's address. The collector may move the node, which then is not found and is walked once more;
   a node is never mistaken for another, as each hit is confirmed by physical equality. *)

module Table = Hashtbl.Make (struct
  type t = int
  let equal = Int.equal
  let hash key = key lxor (key lsr 17)
end)

(* What was found for a node in a context, which the caller numbers. *)
type 'a t = (Constr.t * int * 'a) Table.t

let create () : 'a t = Table.create 32

let key t context = (Nativeint.to_int (Obj.raw_field (Obj.repr (Some t)) 0) lsr 3) + (context * 7919)

let find table t context = match Table.find_opt table (key t context) with
  | Some (known, where, result) when known == t && where = context -> Some result
  | _ -> None

let add table t context result = Table.replace table (key t context) (t, context, result)

let memo table t context compute = match find table t context with
  | Some result -> result
  | None ->
    Control.check_for_interrupt ();
    let result = compute () in
    add table t context result;
    result

(* The greatest de Bruijn index that is free in a term, or 0 if it is closed. *)
let rec loose table t = match Constr.kind t with
  | Rel i -> i
  | Var _ | Sort _ | Const _ | Ind _ | Construct _ -> 0
  (* A numeral can be deeper than the stack. *)
  | App (f, [| a |]) when Constr.isConstruct f -> loose table a
  | _ ->
    memo table t 0 @@ fun () ->
    Constr.fold_constr_with_binders succ (fun depth most t -> max most (loose table t - depth)) 0 0 t
