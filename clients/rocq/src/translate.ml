(* Kernel terms and the globals that they reach, as wire terms. *)

open Names
open Declarations
open Wire

exception Unsupported of string

let make fields = Term (node fields)
let var index = make ["var", Int index]
let apply f args = make ["app", Arr (f :: args)]

(* Every inhabitant of a strict proposition. *)
let erased = make ["erased", Raw "true"]
let is_erased = equal erased
let unless_irrelevant relevance translate = if relevance = Sorts.Irrelevant then erased else translate ()

let levels_field = function [] -> [] | levels -> ["levels", Arr levels]
let instance u = List.map Universes.level (Array.to_list (Univ.Instance.to_array u))
let level_parameters context = levels_field (instance (Univ.make_abstract_instance context))
let global name levels = make (("const", name) :: levels_field levels)

(** Inductive types *)

module Inductives = Globals.Memo (Ind.UserOrd)
let inductives = Inductives.create ()

(* The types that are subtypes of their own instances at higher levels, which the service cannot know. *)
let covariant : unit Table.t = Table.create 16

(* The name of a type at index 0, then those of its constructors. Globals go by their canonical names, so that
   module aliases of one stay one. *)
let inductive env ind =
  let block, one = Inductive.lookup_mind_specif env ind in
  Inductives.find inductives ind block @@ fun () ->
  let name id = Globals.path (KerName.modpath (MutInd.canonical (fst ind))) ^ "." ^ Id.to_string id in
  let names = List.map name (one.mind_typename :: Array.to_list one.mind_consnames) in
  let declared = Globals.declare names @@ fun suffix ->
    let ctor i id = Obj ["name", Str (name id ^ suffix); "fields", Int one.mind_consnrealargs.(i)] in
    ["data", Str (name one.mind_typename ^ suffix); "params", Int block.mind_nparams;
     "ctors", Arr (Array.to_list (Array.mapi ctor one.mind_consnames))]
    @ level_parameters (Declareops.inductive_polymorphic_context block)
    @ if Inductive.is_primitive_record (block, one) && block.mind_finite = BiFinite then ["eta", Raw "true"] else []
  in
  if Option.cata (Array.mem Univ.Variance.Covariant) false block.mind_variance then
    Table.replace covariant declared.node ();
  Array.of_list (List.map (fun name -> Globals.mention name declared) names)

(* Of a cumulative type the kernel ignores the irrelevant levels, and of its constructors all. *)
let inductive_instance env ind ~ctor u = match (Environ.lookup_mind (fst ind) env).mind_variance with
  | None -> instance u
  | Some variance ->
    List.mapi (fun i l -> if ctor || variance.(i) = Univ.Variance.Irrelevant then Int 0 else l) (instance u)

let is_registered key t = Constr.isConstruct t && Coqlib.has_ref key && Constr.isRefX (Coqlib.lib_ref key) t

(* The number of successors on top of a term, and what is under them. *)
let rec successors n t = match Constr.kind t with
  | Constr.App (f, [| a |]) when is_registered "num.nat.S" f -> successors (n + 1) a
  | _ -> n, t

let numeral env n zero =
  let (nat, _), _ = Constr.destConstruct zero in
  make ["nat", Str (string_of_int n); "type", (inductive env nat).(0)]

(** Terms *)

type scope = {
  env : Environ.env;
  named : bool;  (* whether binders keep their names, for witnesses *)
  depth : int;
  bound : Sorts.relevance Range.t;  (* the [depth] binders inside the term, innermost first *)
  free : depth:int -> int -> json;  (* the variables outside it, from 1 *)
}

let closed env = { env; named = false; depth = 0; bound = Range.empty; free = (fun ~depth:_ _ -> assert false) }
let under scope x = { scope with depth = scope.depth + 1; bound = Range.cons x.Context.binder_relevance scope.bound }

let name_field ~named = function Name.Name id when named -> ["name", Str (Id.to_string id)] | _ -> []

module Constants = Globals.Memo (Constant.UserOrd)
module Variables = Globals.Memo (Id)
let constants = Constants.create ()
let variables = Variables.create ()

let declare name tag fields =
  Globals.mention name (Globals.declare [name] (fun suffix -> (tag, Str (name ^ suffix)) :: fields))

let rec term scope t =
  let open Constr in
  let env = scope.env in
  let name x = name_field ~named:scope.named x.Context.binder_name in
  match kind t with
  | Rel i when i > scope.depth -> scope.free ~depth:scope.depth (i - scope.depth)
  | Rel i -> unless_irrelevant (Range.get scope.bound (i - 1)) (fun () -> var (i - 1))
  | Var id -> unless_irrelevant (Relevanceops.relevance_of_var env id) (fun () -> global (section_variable env id) [])
  | Sort s -> make (Universes.sort s)
  | Cast (t, _, _) -> term scope t
  | Prod (x, domain, body) -> make (["pi", term scope domain; "to", term (under scope x) body] @ name x)
  | Lambda (x, _, body) ->
    let body = term (under scope x) body in
    if is_erased body then erased else make (("lam", body) :: name x)
  | LetIn (x, value, _, body) ->
    let body = term (under scope x) body in
    if is_erased body then erased else make (["let", term scope value; "in", body] @ name x)
  | App (f, args) ->
    Control.check_for_interrupt ();
    (match successors 0 t with
     | 0, _ -> let f = term scope f in if is_erased f then erased else apply f (terms scope args)
     | n, base when is_registered "num.nat.O" base -> numeral env n base
     | n, base -> let successor = term scope f in Util.iterate (fun t -> apply successor [t]) n (term scope base))
  | Const (c, u) ->
    unless_irrelevant (Relevanceops.relevance_of_constant env c) (fun () -> global (constant env c) (instance u))
  | Ind (ind, u) -> global (inductive env ind).(0) (inductive_instance env ind ~ctor:false u)
  | Construct _ when is_registered "num.nat.O" t -> numeral env 0 t
  | Construct ((ind, i), u) ->
    unless_irrelevant (Relevanceops.relevance_of_constructor env (ind, i)) @@ fun () ->
    global (inductive env ind).(i) (inductive_instance env ind ~ctor:true u)
  | Proj (p, t) ->
    unless_irrelevant (Relevanceops.relevance_of_projection env p) @@ fun () ->
    make ["proj", Wire.Int (Projection.arg p); "of", term scope t]
  | Case (info, _, _, _, _, _, _) -> unless_irrelevant info.ci_relevance (fun () -> case scope (destCase t))
  | Fix ((ons, pick), group) -> recursive scope "fix" pick group (fun i -> ["on", Wire.Int ons.(i)])
  | CoFix (pick, group) -> recursive scope "cofix" pick group (fun _ -> [])
  | Int n -> make ["int63", Str (Uint63.to_string n)]
  | Float _ -> raise (Unsupported Primitives.floats)
  | Array _ -> raise (Unsupported Primitives.arrays)
  | Meta _ | Evar _ -> raise (Unsupported "existential variables")

and terms scope ts = CArray.map_to_list (term scope) ts

and case scope ((_, u, parameters, _, _, _, _) as compact) =
  (* Expansion binds the real fields with lambdas, and a constructor's local definitions with lets. *)
  let info, motive, inversion, subject, cases = Inductive.expand_case scope.env compact in
  let typ = (inductive scope.env info.ci_ind).(0) and motive = term scope motive and cases = terms scope cases in
  match inversion with
  | Constr.CaseInvert { indices } ->
    (* A match on a strict proof of an equation reduces when the indices are those of the one constructor. *)
    let block, one = Inductive.lookup_mind_specif scope.env info.ci_ind in
    let declared = Vars.subst_instance_context u block.mind_params_ctxt in
    let parameters = Vars.subst_of_rel_context_instance declared parameters in
    let result = Vars.substl parameters (Vars.subst_instance_constr u (snd one.mind_nf_lc.(0))) in
    let wanted = Array.sub (snd (Constr.decompose_appvect result)) info.ci_npar (Array.length indices) in
    let guard wanted index body = make ["when", Arr [wanted; index]; "then", body; "motive", motive] in
    List.fold_right2 guard (terms scope wanted) (terms scope indices) (List.hd cases)
  | Constr.NoInvert -> make ["match", term scope subject; "type", typ; "cases", Arr cases; "motive", motive]

and recursive scope tag pick (names, _, bodies) fields =
  unless_irrelevant names.(pick).Context.binder_relevance @@ fun () ->
  let inner = Array.fold_left under scope names in
  let member i body = Obj (fields i @ ("body", body) :: name_field ~named:scope.named names.(i).binder_name) in
  make ((tag, Arr (List.mapi member (terms inner bodies))) :: if pick > 0 then ["pick", Int pick] else [])

and constant env c =
  let original = Constant.make1 (Constant.canonical c) in
  let c = if Environ.mem_constant original env then original else c in
  let body = Environ.lookup_constant c env in
  Constants.find constants c body @@ fun () ->
  let declare tag fields =
    let levels = level_parameters (Declareops.constant_polymorphic_context body) in
    declare (Globals.qualified (Constant.canonical c)) tag (fields @ levels)
  in
  match body.const_body with
  | Def value when not (Constr.isRefX (GlobRef.ConstRef c) value) -> declare "def" ["value", term (closed env) value]
  | Def _ | Undef _ | OpaqueDef _ -> declare "axiom" []
  | Primitive op ->
    match Primitives.describe env op with
    | Primitives.Unsupported what -> raise (Unsupported what)
    | Primitives.Int63 (op, []) -> declare "axiom" ["int63", Obj ["op", Str op]]
    | Primitives.Int63 (op, into) ->
      declare "axiom" ["int63", Obj ["op", Str op; "into", Arr (List.map (term (closed env)) into)]]

(* Global on the wire, because the section's definitions mention it. *)
and section_variable env id =
  let entry = Environ.lookup_named id env in
  Variables.find variables id entry @@ fun () ->
  match Context.Named.Declaration.get_value entry with
  | Some value -> declare (Id.to_string id) "def" ["value", term (closed env) value]
  | None -> declare (Id.to_string id) "axiom" []

(** Goals *)

module Entry = Context.Rel.Declaration

(* The context entries that the two sides depend on, by index. Types do not count, as they are not sent. *)
let needed (p : Problem.t) =
  let found = ref Int.Set.empty in
  (* A term outside the [skip] innermost entries, under [depth] binders of its own. *)
  let rec mark skip depth t = match Constr.kind t with
    | Constr.Rel i ->
      let index = skip + i - depth in
      if i > depth && not (Int.Set.mem index !found) then begin
        found := Int.Set.add index !found;
        Option.iter (mark index 0) (Entry.get_value (Environ.lookup_rel index p.env))
      end
    | Constr.Lambda (_, _, body) -> mark skip (depth + 1) body
    | _ -> Constr.iter_with_binders succ (mark skip) depth t
  in
  mark 0 0 p.lhs;
  mark 0 0 p.rhs;
  Int.Set.elements !found

(* The fields of a goal, but for its id. *)
let goal ~named (p : Problem.t) =
  let needed = needed p in
  let positions = CList.fold_left_i (fun position map index -> Int.Map.add index position map) 0 Int.Map.empty needed in
  (* The scope outside the [skip] innermost entries, of which [sent] are sent. *)
  let outside ~skip ~sent =
    let free ~depth i =
      unless_irrelevant (Relevanceops.relevance_of_rel p.env (skip + i)) @@ fun () ->
      var (depth + Int.Map.find (skip + i) positions - sent)
    in
    { (closed p.env) with named; free }
  in
  let entry position index =
    let entry = Environ.lookup_rel index p.env in
    let value v = ["value", term (outside ~skip:index ~sent:(position + 1)) v] in
    Obj (name_field ~named (Entry.get_name entry) @ Option.cata value [] (Entry.get_value entry))
  in
  let side = term (outside ~skip:0 ~sent:0) in
  ["context", Arr (List.rev (List.mapi entry needed)); "lhs", side p.lhs; "rhs", side p.rhs]
  @ (if p.relation = Reduction.CUMUL then ["relation", Str "le"] else [])
  @ match Universes.assumed p.assumed with [] -> [] | constraints -> ["constraints", Arr constraints]
