(* An equation that is quick only through sharing, as a chain of lemmas.

   The lazy machine remembers no comparison, so it compares [t + t] with [u + u] by comparing [t] with [u] twice. Here both
   sides are unfolded until they have one head, and the service says whether their arguments agree. Each pair of arguments is
   a lemma, which is proved in the same way and only once. *)

open Constr
open Finish_trial
module Equality = Finish_equality
module Generalize = Finish_generalize

(* The unfoldings of a side within one link, and the links of one proof. *)
let unfoldings = 4
let most_links = 2000

(* The service's steps for a pair of arguments. *)
let fuel = 1_000_000

let spine t = match kind t with App (f, args) -> f, Array.to_list args | _ -> t, []

(* The value of a constant or a local definition. *)
let value context t = match kind t with
  | Var id -> Option.map (settled context) (Environ.named_body id context.env)
  | Const constant -> Environ.constant_opt_value_in context.env constant
  | _ -> None

(* Unfolds the head of a call, and takes the cases that this decides. Recursive calls keep the function's name. *)
let unfold ({ env; sigma; _ } as context) t =
  let head, args = spine t and evaluated t = spine (Compat.head_normal_form env sigma t) in
  let rec reduce t =
    let t = EConstr.Unsafe.to_constr (Reductionops.whd_betaiotazeta env sigma (EConstr.of_constr t)) in
    let head, args = spine t in
    if not (isCase head) then t else
    let c = Compat.expand_case env head in
    let constructor, fields = evaluated c.subject in
    match kind constructor with
    | Construct ((_, i), _) -> reduce (Term.applist (c.branches.(i - 1), CList.skipn c.info.ci_npar fields @ args))
    | _ -> t
  in
  let rec enter self body args = match kind body, args with
    | Lambda (_, _, body), arg :: args -> enter (mkApp (self, [| arg |])) (Vars.subst1 arg body) args
    | Fix (([| on |], _), (_, _, [| body |])), _ ->
      let unfolds = List.length args > on && isConstruct (fst (evaluated (List.nth args on))) in
      if unfolds then Some (reduce (Term.applist (Vars.subst1 self body, args))) else None
    | _ -> Some (reduce (Term.applist (body, args)))
  in
  Option.bind (value context head) (fun body -> Option.flatten (within brief (fun () -> enter head body args)))

(* The call that a loop goes on with, if it passes on the value of a local definition. That gets its name back. *)
let next_turn context t =
  let named argument = Environ.named_context context.env |> List.find_map @@ function
    | Generalize.Hypothesis.LocalDef (x, value, _) when equal argument (settled context value) -> Some (mkVar x.binder_name)
    | _ -> None
  in
  match Option.map spine (unfold context t) with
  | Some (head, args) when equal head (fst (spine t)) ->
    let folded = List.map (fun arg -> if isApp arg then Option.default arg (named arg) else arg) args in
    if List.for_all2 ( == ) args folded then None else Some (Term.applist (head, folded))
  | _ -> None

(* The parts of a call's arguments that its unfolding most likely passes on unseen. *)
let passed_on call unfolded =
  let rec numerals found t = match Finish_plan.numeral t with Some n -> n :: found | None -> Constr.fold numerals found t in
  snd (spine call) |> List.concat_map @@ fun arg -> match Finish_plan.numeral arg, spine arg with
  | Some n, _ ->
    let members = n :: List.filter (fun m -> n - unfoldings <= m && m < n) (numerals [] unfolded) in
    if n <= unfoldings then [] else [Generalize.Numerals (List.fold_left min n members, members)]
  | None, (head, fields) when isConstruct head -> Option.cata (fun last -> [Generalize.Subterm last]) [] (List.nth_opt (List.rev fields) 0)
  | None, _ -> if isVar arg || isInd (fst (spine arg)) then [] else [Generalize.Subterm arg]

type chain = {
  context : context;
  by_plan : constr -> constr option;  (* proves an equation in which sharing plays no part *)
  mutable lemmas : (named_declaration * constr * constr) list;  (* each with its sides, the last first *)
  mutable started : int;
  mutable confirmed : (constr * (int * int)) list;  (* the heads under which arguments have agreed, with the unfoldings before *)
}

exception Broken

let by_plan chain statement = match chain.by_plan statement with Some proof -> proof | None -> raise Broken

(* A proof that a call equals its unfolding. *)
let unfolding ({ context; _ } as chain) typ call unfolded =
  let statement = Equality.equation typ call unfolded in
  if call == unfolded then Equality.refl typ call else
  let general = Generalize.make context (passed_on call unfolded) statement in
  let proof = match kind general.body with
    | App (_, [| typ; _; unfolded |]) -> Generalize.instantiate general (Equality.refl typ unfolded)
    | _ -> raise Broken
  in
  if brief_trial context (cast proof statement) = Accepted then proof else by_plan chain statement

(* From a proof of [a = b'] to one of [a = b], where [b] unfolds to [b']. *)
let back_to chain typ a b b' proof =
  let by = mkApp (Equality.constant "core.eq.sym", [| typ; b; b'; unfolding chain typ b b' |]) in
  Equality.transport chain.context typ (Equality.equation typ a) b' b ~by proof

let known chain a b = List.find_opt (fun (_, lhs, rhs) -> equal a lhs && equal b rhs) chain.lemmas

(* The first unfoldings of two terms that have one head, and arguments that agree. The links of a chain are alike, so the
   service is not asked again about a kind that it has confirmed. *)
let align ({ context; _ } as chain) a b =
  let forms t =
    let rec next = function
      | 0 -> [lazy (Some t)]
      | n -> let earlier = next (n - 1) in lazy (Option.bind (Lazy.force (List.hd earlier)) (unfold context)) :: earlier
    in
    CArray.rev_of_list (next unfoldings)
  in
  let left = forms a and right = forms b in
  let agree unfolded a b =
    let (f, xs), (g, ys) = spine a, spine b and asked = ref [] in
    let holds x y =
      equal x y || Option.has_some (known chain x y) || List.exists (fun (a, b) -> equal a x && equal b y) !asked
      || (asked := (x, y) :: !asked; Finish_plan.holds ~fuel context x y)
    in
    let is_confirmed = List.exists (fun (head, other) -> other = unfolded && equal head f) chain.confirmed in
    let agrees = equal f g && List.compare_lengths xs ys = 0 && (is_confirmed || List.for_all2 holds xs ys) in
    if agrees && not (CList.is_empty !asked) then chain.confirmed <- (f, unfolded) :: chain.confirmed;
    agrees
  in
  let at (i, j) = match Lazy.force left.(i), Lazy.force right.(j) with Some a, Some b when agree (i, j) a b -> Some (a, b) | _ -> None in
  let up_to n = List.concat (List.init n (fun i -> [i, n; n, i])) @ [n, n] in
  List.find_map at (List.concat (List.init (unfoldings + 1) up_to))

(* The lemma for [a = b]. The kernel is asked now and then whether the rest is easy, since each of its stalls takes a while. *)
let rec lemma ({ context; _ } as chain) depth a b = match known chain a b with
  | Some (entry, _, _) -> mkVar (Generalize.Hypothesis.get_id entry)
  | None ->
    chain.started <- chain.started + 1;
    if chain.started > most_links then raise Broken;
    let typ = settled context (type_of context a) in
    let statement = Equality.equation typ a b in
    let seconds = (brief /. 10.) +. for_nodes statement in
    let is_easy = depth mod 8 = 1 && trial context seconds (cast (Equality.refl typ b) statement) = Accepted in
    let proof =
      if is_easy then Equality.refl typ b
      else match align chain a b with
        | Some unfolded -> link chain depth typ (a, b) unfolded
        | None -> match next_turn context a, next_turn context b with
          | None, None -> by_plan chain statement
          | a', b' ->
            let a' = Option.default a a' and b' = Option.default b b' in
            let by = lemma chain (depth + 1) a' b' in
            back_to chain typ a b b' (Equality.transport context typ (Equality.equation typ a) a' b' ~by (unfolding chain typ a a'))
    in
    let id = fresh context (Name (Names.Id.of_string (Printf.sprintf "link_%d_" (List.length chain.lemmas)))) in
    chain.lemmas <- (LocalDef (binder context id statement, proof, statement), a, b) :: chain.lemmas;
    mkVar id

(* Goes from [a] to its unfolding, from there to that of [b] by one argument at a time, and then to [b]. *)
and link ({ context; _ } as chain) depth typ (a, b) (a', b') =
  let (head, xs), (_, ys) = spine a', spine b' in
  let from_a = Equality.equation typ a in
  let argument (proof, before, after) y =
    let x = List.hd after and after = List.tl after in
    let property z = from_a (Term.applist (head, before @ z :: after)) in
    let across () = Equality.transport context (settled context (type_of context x)) property x y ~by:(lemma chain (depth + 1) x y) proof in
    (if equal x y then proof else across ()), before @ [y], after
  in
  let proof, _, _ = List.fold_left argument (unfolding chain typ a a', [], xs) ys in
  back_to chain typ a b b' proof

(* Puts a [let] for each lemma around a term. Each part is walked once, where binding one name at a time would be quadratic. *)
let with_lemmas lemmas t =
  let bound lemmas = Vars.subst_vars (List.map Generalize.Hypothesis.get_id lemmas) in
  let rec wrap t = function
    | Generalize.Hypothesis.LocalDef (x, proof, statement) :: earlier ->
      wrap (mkLetIn (Context.map_annot Names.Name.mk_name x, bound earlier proof, statement, t)) earlier
    | _ -> t
  in
  wrap (bound lemmas t) lemmas

(* A proof of [property rhs] from one of [property lhs], unless the chain breaks or the kernel does not take it. *)
let prove ~by_plan context property lhs rhs proof =
  let chain = { context; by_plan; lemmas = []; started = 0; confirmed = [] } in
  match
    if Option.is_empty (align chain lhs rhs) && Option.is_empty (List.find_map (next_turn context) [lhs; rhs]) then raise Broken;
    let by = lemma chain 0 lhs rhs in
    let last = Equality.transport context (settled context (type_of context lhs)) property lhs rhs ~by proof in
    with_lemmas (List.map (fun (entry, _, _) -> entry) chain.lemmas) (cast last (property rhs))
  with
  | term -> if trial context (limit ()) term = Accepted then Some term else None
  | exception (Broken | Equality.Missing) -> None

(* Whether a statement would be vast with its local definitions written out. *)
let is_vast context statement =
  let vast = 100_000 and sizes = Hashtbl.create 16 and seen = Dag.create () in
  let rec size t = match kind t with
    | Var id ->
      if not (Hashtbl.mem sizes id) then Hashtbl.add sizes id (Option.cata size 1 (Environ.named_body id context.env));
      Hashtbl.find sizes id
    | _ when Finish_plan.numeral t <> None -> 1
    | _ -> Dag.memo seen t 0 (fun () -> Constr.fold (fun sum t -> min vast (sum + size t)) 1 t)
  in
  size statement >= vast && Hashtbl.fold (fun _ size found -> found || size >= vast / 10) sizes false
