(* Following the service's plans to a proof that the kernel checks within its budget.

   The service lists the ways to try. Their steps state the conversion over variables, unfold what hides more, and ask
   again or have the kernel check. Such a proof is made of casts and redexes
   around one constructor or identity function, so it works for any equality and computes as reflexivity does. What the
   kernel cannot do in one piece is cut into lemmas, by [Finish_links] and [Finish_numerals]. *)

open Constr
open Finish_trial
module Generalize = Finish_generalize

(* What a statement asks for. [through] makes its proof from a term that both sides are convertible with. *)
type conversion = { relation : Compat.relation; lhs : constr; rhs : constr; through : constr -> constr }

let equation context statement = Problem.sides context.env statement |> Option.map @@ fun (lhs, rhs) ->
  let family, args = destApp statement in
  let (ind, _) as instance = destInd family and n = Array.length args in
  let block, one = Inductive.lookup_mind_specif context.env ind in
  (* The constructor's last argument is the side, be it a parameter or the only field. *)
  let before = Array.sub args 0 (min (n - 2) (block.mind_nparams + one.mind_consnrealargs.(0) - 1)) in
  { relation = Equal; lhs; rhs; through = fun side -> mkApp (mkConstructUi (instance, 1), Array.append before [| side |]) }

(* Reads [found -> expected]. *)
let coercion context statement = match kind statement with
  | Prod (_, lhs, rhs) ->
    Some { relation = Subtype; lhs; rhs; through = fun typ -> mkLambda (binder context Names.Anonymous typ, typ, mkRel 1) }
  | _ -> None

type meeting = Left | Right | Value of constr | Machine | Links

(* What a script has to do. *)
type move =
  | Intro of Names.Id.t
  | Unfold of constr
  | Change of constr
  | Reflexive of constr  (* the goal's relation between one side and itself, from which the goal follows *)
  | Generalize of Generalize.t
  | Compared of Names.Id.t  (* a hypothesis about two numbers, which the virtual machine has compared *)
  | Meet of meeting * constr  (* with the proof that it gives *)

(* Each move has the context of its terms. *)
type proof = { term : constr; moves : (context * move) list }

type search = {
  read : context -> constr -> conversion option;
  mutable wasted : float;  (* the budgets of the tries that have stalled, together *)
  mutable failed : (constr * float) list;  (* terms that were not accepted, and the largest budget that would not help *)
}

let search read = { read; wasted = 0.; failed = [] }
let ( let* ) = Option.bind
let rec first_of = function [] -> None | attempt :: others -> match attempt () with None -> first_of others | found -> found
let after context move back proof = Some { term = back proof.term; moves = (context, move) :: proof.moves }

(* How often a proof may ask again. Each time reaches one definition deeper. *)
let rounds = 16

(* The seconds that the lazy machine and the virtual machine take for each step of the service, with room to spare. *)
let lazy_step = 2e-6
let machine_step = 2e-7

(* The service's steps for a first question, which take a few hundredths of a second. *)
let first_fuel = 1_000_000

let accepted search context seconds term =
  not (List.exists (fun (other, spent) -> spent >= seconds && equal term other) search.failed)
  && match trial context seconds term with
  | Accepted -> true
  | Refused -> search.failed <- (term, infinity) :: search.failed; false
  | Stalled -> search.failed <- (term, seconds) :: search.failed; search.wasted <- search.wasted +. seconds; false

(* The kernel unfolds one side first, so it matters which the proof names. With their normal form it cannot start by
   comparing their arguments. *)
let meet search meetings seconds context statement =
  let* conversion = search.read context statement in
  let seconds = min seconds (limit ()) +. for_nodes statement in
  let attempt meeting side kind =
    let proof = conversion.through side in
    let term = mkCast (proof, kind, statement) in
    if accepted search context seconds term then Some { term; moves = [context, Meet (meeting, proof)] } else None
  in
  let by_way way () = match way with
    | `Left -> attempt Left conversion.lhs DEFAULTcast
    | `Right -> attempt Right conversion.rhs DEFAULTcast
    | `Machine -> attempt Machine conversion.rhs VMcast
    | `Value ->
      let normalize () = Reductionops.nf_all context.env context.sigma (EConstr.of_constr conversion.lhs) in
      let* value = Option.map EConstr.Unsafe.to_constr (within seconds normalize) in
      let is_new = not (equal value conversion.lhs || equal value conversion.rhs) in
      if is_new && to_check value < 2. *. brief then attempt (Value value) value DEFAULTcast else None
  in
  first_of (List.map by_way meetings)

let lazily = [`Right; `Left; `Value]

(* Makes variables of as many holes as the types allow. A type is worth none. *)
let over_variables holes rest context statement =
  let is_type t = Reductionops.is_arity context.env context.sigma (EConstr.of_constr (type_of context t)) in
  match Generalize.most context (List.filter (function Generalize.Subterm t -> not (is_type t) | _ -> true) holes) statement with
  | { variables = []; _ } -> rest context statement
  | general ->
    let* proof = rest general.context general.body in
    after context (Generalize general) (Generalize.instantiate general) proof

(* Goes on with a convertible statement if the kernel takes a proof of it for one of the old at once, or else gives up. *)
let change search context move old statement =
  let coercion = mkLambda (binder context Names.Anonymous statement, statement, cast (mkRel 1) old) in
  let back t = cast (stated context t statement) old in
  if equal old statement || not (accepted search context (to_check statement) coercion) then None
  else Some (fun rest -> let* proof = rest context statement in after context move back proof)

(* Unfolds a constant or a local definition wherever it occurs. *)
let unfold search context head statement =
  let is_head t = match kind t, kind head with
    | Const (a, _), Const (b, _) -> Names.Constant.CanOrd.equal a b
    | _ -> isVar t && equal t head
  in
  let known = Dag.create () in
  let rec visit t = Dag.memo known t 0 @@ fun () ->
    if is_head t then Option.default t (Finish_links.value context t) else if Finish_plan.numeral t <> None then t else Constr.map visit t
  in
  change search context (Unfold head) statement (visit statement)

(* Unfolds each head that the kernel lets it, and passes over the others. *)
let rec unfolding search heads rest context statement = match heads with
  | [] -> rest context statement
  | head :: others -> match unfold search context head statement with
    | Some step -> step (unfolding search others rest)
    | None -> unfolding search others rest context statement

let ask ?fuel search context statement =
  Option.map (fun c -> Finish_plan.ask ?fuel context c.relation c.lhs c.rhs) (search.read context statement)

(* Tries the plan's ways in their order. With no rounds left it passes over those that ask again. *)
let rec following search (plan : Finish_plan.t) rounds context statement =
  let rec take (way : Finish_plan.step list) context statement =
    let if_changed ~otherwise steps context changed = if changed == statement then otherwise () else take steps context changed in
    match way with
    | Generalize holes :: steps -> over_variables holes (take steps) context statement
    | Occurrences holes :: steps -> over_variables holes (if_changed steps ~otherwise:(Fun.const None)) context statement
    | Unfold (heads :: others) :: steps ->
      unfolding search heads (if_changed steps ~otherwise:(fun () -> take (Unfold others :: steps) context statement)) context statement
    | Check steps :: _ -> meet search lazily (brief +. (lazy_step *. float steps)) context statement
    | Ask { fuel; last } :: _ -> by_plan ~fuel search (if last then 0 else rounds - 1) context statement
    | Unfold [] :: _ | [] -> None
  in
  let asks = List.exists (function Finish_plan.Ask _ -> true | _ -> false) in
  plan.ways |> List.find_map @@ fun way ->
  if asks way && (rounds = 0 || search.wasted >= limit ()) then None else take way context statement

and by_plan ~fuel search rounds context statement = match ask ~fuel search context statement with
  | Some { result = { verdict = Convertible; _ }; plan; _ } -> following search plan rounds context statement
  | _ -> None

(* Follows the plan of a conversion for which nothing is worth a long try or an error. *)
let by_plan_alone search context statement =
  try by_plan ~fuel:first_fuel search rounds context statement with CErrors.UserError _ -> None

let by_links outer context statement =
  let* { lhs; rhs; through; _ } = outer.read context statement in
  let property side = match kind statement with
    | App (family, args) -> mkApp (family, Array.mapi (fun i arg -> if i = Array.length args - 1 then side else arg) args)
    | _ -> mkProd (binder context Names.Anonymous lhs, lhs, Vars.lift 1 side)
  in
  let by_plan statement = Option.map (fun proof -> proof.term) (by_plan_alone (search equation) context statement) in
  match Finish_links.prove ~by_plan context property lhs rhs (through lhs) with
  | Some term -> Some { term; moves = [context, Meet (Links, term)] }
  | None | exception CErrors.UserError _ -> None

let by_near_numbers search context statement =
  let* { lhs; rhs; _ } = search.read context statement in
  let* { general; equations; statement = rest; back } = Finish_numerals.find context statement lhs rhs in
  let* proof = by_plan_alone search general.context rest in
  let moves = (context, Generalize general) :: List.map (fun id -> general.context, Compared id) equations in
  Some { term = Generalize.instantiate general (back proof.term); moves = moves @ proof.moves }

let failure search ({ result; plan; doubt } : Finish_plan.answer) =
  let advice =
    if result.verdict <> Convertible then []
    else if search.wasted = 0. then ["The kernel refuses every form of the proof."]
    else ["The kernel accepted no form of the proof " ^ beyond (limit ());
          Printf.sprintf "The computation takes the service about %d steps." plan.steps]
  in
  let lines = Question.describe result @ advice @ Option.List.cons (Option.map Question.may_differ doubt) [] in
  CErrors.user_err Pp.(v 0 (prlist_with_sep cut str lines))

let has_data_side search context statement =
  let is_data t = match kind t with
    | App (f, _) -> isConstruct f
    | Construct _ | Int _ | Float _ -> true
    | _ -> false
  in
  Option.cata (fun { lhs; rhs; _ } -> is_data lhs || is_data rhs) false (search.read context statement)

(* Asks the service, and follows its plan. Fails with the reason if that leads to no proof. *)
let by_service search context statement =
  let plainly ways seconds () = meet search ways seconds context statement and some = limit () /. 20. in
  let near = lazy (by_near_numbers search context statement) in
  let near () = Lazy.force near in
  let tries ({ result; plan; doubt } : Finish_plan.answer) =
    let generally ways seconds () = over_variables (Finish_plan.unused plan) (meet search ways seconds) context statement in
    let steps = float plan.steps in
    match result.verdict with
    | Convertible ->
      (* A long path is mostly computation, at which the virtual machine is the best. But that computes both sides
         whole, so unless one is a constructor's, the lazy machine first gets a short while to skip what they share. *)
      let shortcut = if has_data_side search context statement then [] else [generally [`Right; `Left] (2. *. some)] in
      let machine = generally [`Machine] (5. *. brief +. (machine_step *. steps)) in
      (if lazy_step *. steps > brief then shortcut @ [machine; near] else [])
      @ [(fun () -> following search plan rounds context statement); plainly [`Right; `Left] some;
         (fun () -> by_links search context statement); near; generally [`Machine; `Right] (limit ()); plainly [`Left] (limit ())]
    | Not_convertible -> if doubt = None then [] else [plainly [`Right; `Left] some]
    | Unknown _ -> [plainly [`Right; `Machine] (limit ())]
  in
  let follow answer = match first_of (tries answer) with None -> failure search answer | found -> found in
  match ask ~fuel:first_fuel search context statement with
  | Some { result = { verdict = Unknown _; _ }; _ } ->
    (* The prover may well be the quicker at a computation. *)
    first_of [near; plainly [`Machine; `Right] some; fun () -> Option.bind (ask search context statement) follow]
  | answer -> Option.bind answer follow
  | exception (CErrors.UserError _ as unanswered) ->
    (* Without the service the tactic is still as good as reflexivity. *)
    let unanswered = Exninfo.capture unanswered in
    match plainly [`Right; `Left] (limit () /. 2.) () with None -> Exninfo.iraise unanswered | found -> found

(* Proves a conversion. An easy one needs no service. For the others, local definitions are unfolded, the innermost
   first, so that a plan can point into their values. Those that are vast stay folded. *)
let convert search context statement =
  let locals = List.filter Context.Named.Declaration.is_local_def (Environ.named_context context.env) in
  let is_vast = Finish_links.is_vast context statement in
  let heads = if is_vast then [] else List.map (fun x -> mkVar (Context.Named.Declaration.get_id x)) locals in
  match meet search [`Right; `Left] brief context statement with
  | None when is_vast -> first_of [(fun () -> by_links search context statement); fun () -> by_service search context statement]
  | None -> unfolding search heads (by_service search) context statement
  | Some { moves = [_, Meet (_, proof)]; _ } as easy when is_fragile context proof statement ->
    let search = { search with failed = [] } in
    (match unfolding search heads (by_plan_alone search) (without_strategies context) statement with
     | Some { term; _ } as sturdy when brief_trial context term = Accepted -> sturdy
     | _ -> easy)
  | easy -> easy

(* Proves [R a b] from [R a a], which is left to [reflexive]: that gives a proof, and a context with its universes. *)
let by_relation reflexive context statement = match kind statement with
  | App (relation, args) when Array.length args >= 2 ->
    let n = Array.length args in
    let diagonal = mkApp (relation, Array.mapi (fun i arg -> if i = n - 1 then args.(n - 2) else arg) args) in
    let* context, same = if brief_trial context diagonal = Accepted then reflexive context diagonal else None in
    let conversion = mkProd (binder context Names.Anonymous diagonal, diagonal, statement) in
    let* proof = convert (search coercion) context conversion in
    after context (Reflexive diagonal) (fun t -> mkApp (stated context t conversion, [| same |])) proof
  | _ -> None

(* Proves the equation or the reflexive relation in a statement, under its binders and behind definitions. [None] if there
   is neither. *)
let rec by_reflexivity reflexive search context statement =
  let introducing name entry body =
    let id = fresh context name in
    let entry = entry id in
    let* proof = by_reflexivity reflexive search (push entry context) (Vars.subst1 (mkVar id) body) in
    after context (Intro id) (Term.mkNamedLambda_or_LetIn entry) proof
  in
  let renamed x id = Context.map_annot (fun _ -> id) x in
  match kind statement with
  | Cast (statement, _, _) -> by_reflexivity reflexive search context statement
  | Prod (x, typ, body) -> introducing x.binder_name (fun id -> LocalAssum (renamed x id, typ)) body
  | LetIn (x, value, typ, body) -> introducing x.binder_name (fun id -> LocalDef (renamed x id, value, typ)) body
  | _ when Option.has_some (equation context statement) -> convert search context statement
  | _ ->
    let unfolded () =
      let* reduced = within (limit ()) (fun () -> Compat.head_normal_form context.env context.sigma statement) in
      let* step = change search context (Change reduced) statement reduced in
      step (by_reflexivity reflexive search)
    in
    first_of [unfolded; (fun () -> by_relation reflexive context statement)]
