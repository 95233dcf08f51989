(* Kernel terms and the globals that they reach, as wire terms. *)

open Names
open Declarations
open Scope
open Wire

exception Unsupported of string

let make ?traits fields = Term (node ?traits fields)
let var index = make ["var", Int index]
let apply f args = if CList.is_empty args then f else make ["app", Arr (f :: args)]

(* Every inhabitant of a strict proposition. *)
let erased = make ~traits:[Erased] ["erased", Raw "true"]
let is_erased = equal erased
let unless_irrelevant relevance translate = if relevance = Sorts.Irrelevant then erased else translate ()

let levels_field = function [] -> [] | levels -> ["levels", Arr levels]
let global name levels = make (("const", name) :: levels_field levels)
let name_field ~named = function Name.Name id when named -> ["name", Str (Id.to_string id)] | _ -> []

let declare ?traits name tag fields =
  Globals.mention name (Globals.declare ?traits [name] (fun suffix -> (tag, Str (name ^ suffix)) :: fields))

(** Universes *)

let level { root; _ } l = root.levels <- Univ.Level.Set.add l root.levels; Universe l
let instance scope u = if scope.root.mode.one_sort then [] else List.map (level scope) (Compat.levels u)
let level_parameters scope u = levels_field (instance (closed scope) (Compat.with_bound_levels u))

let sort scope s =
  let at u =
    let parts = Univ.Universe.repr u in
    List.iter (fun (l, _) -> ignore (level scope l)) parts;
    make ~traits:(Trait.only_if (List.exists (fun (_, n) -> n > 1) parts) Trait.Far_successor)
      ["sort", Universes.algebraic u]
  in
  match if scope.root.mode.one_sort then Compat.Prop else Compat.sort s with
  | SProp -> make ~traits:[SProp] ["sprop", Raw "true"]
  | Prop -> make ["sort", Int 0]
  | Type u -> at u
  (* Two such sorts are related when their variables are the same and their levels are related, as two products are. *)
  | Quality (variable, u) -> make ["pi", global (declare ("sort " ^ variable) "axiom" []) []; "to", at u]

(* A sort-polymorphic global is declared once for each list of qualities at which it is used. *)
let quality_suffix u = match Compat.qualities u with [] -> "" | names -> "@{" ^ String.concat " " names ^ "}"

let variant scope u = mode_name scope.root.mode ^ quality_suffix u

(** Inductive types *)

module Inductives = Globals.Memo (Ind.UserOrd)
let inductives = Inductives.create ()

let variance_name = function
  | Compat.Irrelevant -> Str "irrelevant"
  | Covariant -> Str "covariant"
  | Invariant -> Str "invariant"

(* The name of a type at index 0, then those of its constructors. Globals go by their canonical names, so that
   module aliases of one stay one. *)
let inductive scope ind u =
  let env = scope.root.env in
  let block, one = Inductive.lookup_mind_specif env ind in
  Inductives.find inductives (ind, variant scope u) block @@ fun () ->
  let path = Globals.path (KerName.modpath (MutInd.canonical (fst ind))) in
  let name id = path ^ "." ^ Id.to_string id ^ quality_suffix u in
  let names = List.map name (one.mind_typename :: Array.to_list one.mind_consnames) in
  let traits, subtyping = match Compat.variances block with
    | None | Some [] -> [], []
    | Some _ when scope.root.mode.one_sort -> [Trait.Cumulative], []
    | Some variances ->
      Trait.only_if (Shape.has_varying_domain env one variances) Trait.Varying_domain,
      if not (List.mem Compat.Covariant variances) then []
      else ["variances", Arr (List.map variance_name variances); "indices", Int one.mind_nrealargs]
  in
  let declared = Globals.declare ~traits names @@ fun suffix ->
    let ctor i id = Obj ["name", Str (name id ^ suffix); "fields", Int one.mind_consnrealargs.(i)] in
    ["data", Str (name one.mind_typename ^ suffix); "params", Int block.mind_nparams;
     "ctors", Arr (Array.to_list (Array.mapi ctor one.mind_consnames))]
    @ level_parameters scope u @ subtyping @ if Compat.has_eta env ind then ["eta", Raw "true"] else []
  in
  Array.of_list (List.map (fun name -> Globals.mention name declared) names)

let variances scope (block, _) = Compat.variances (Environ.lookup_mind block scope.root.env)

(* Of a cumulative type the kernel ignores the irrelevant levels, and of its constructors all. *)
let inductive_instance scope ind ~ctor u = match variances scope ind with
  | Some variances when not scope.root.mode.one_sort ->
    let keep variance l = if ctor || variance = Compat.Irrelevant then Int 0 else level scope l in
    List.map2 keep variances (Compat.levels u)
  | _ -> instance scope u

let is_registered key =
  let registered = Compat.registered key in
  fun t -> match registered, Constr.kind t with
    | Some (ConstructRef a), Construct (b, _) -> Construct.CanOrd.equal a b
    | _ -> false

(* The number of successors on top of a term, and what is under them. *)
let successors t =
  let is_successor = is_registered "num.nat.S" in
  let rec count n t = match Constr.kind t with
    | App (f, [| a |]) when is_successor f -> count (n + 1) a
    | _ -> n, t
  in
  count 0 t

let numeral scope n zero =
  let (nat, _), _ = Constr.destConstruct zero in
  make ["nat", Str (string_of_int n); "type", (inductive scope nat (Compat.instance_of zero)).(0)]

(** Terms *)

module Constants = Globals.Memo (Constant.UserOrd)
module Variables = Globals.Memo (Id)
let constants = Constants.create ()
let variables = Variables.create ()

(* Stands for the type of an array value, given that of its elements. Where the kernel compares the levels of two
   arrays, it holds the level too. *)
let array_of scope u =
  match if Compat.is_8_16 then instance scope u else [] with
  | [level] -> make ["lam", make ["pi", var 0; "to", make ["sort", level]]]
  | _ -> make ["lam", var 0]

(* A subterm whose variables are all bound inside the root, and relevant, is the same wherever it stands. *)
let rec term scope t = match Constr.kind t with
  | Rel _ | Sort _ | Var _ -> new_term scope t
  | _ ->
    let context = if Dag.loose scope.root.loose t <= scope.binders.plain then 0 else scope.binders.id in
    Dag.memo scope.root.known t context (fun () -> new_term scope t)

and new_term scope t =
  let { env; named; _ } = scope.root and { depth; bound; _ } = scope.binders in
  let name x = name_field ~named x.Context.binder_name in
  match Constr.kind t with
  | Rel i when i > Range.length bound -> scope.root.free ~depth (i - Range.length bound)
  | Rel i -> Option.cata (fun at -> var (depth - 1 - at)) erased (Range.get bound (i - 1))
  | (Var _ | Const _ | Construct _ | Proj _ | Case _) when Compat.is_strict_proof env t -> erased
  | Var id -> global (section_variable scope id) []
  | Sort s -> sort scope s
  | Cast (t, _, _) -> term scope t
  | Prod (x, domain, body) -> make (["pi", term scope domain; "to", term (under scope x) body] @ name x)
  | Lambda (x, _, body) ->
    let body = term (under scope x) body in
    if is_erased body then erased else make (("lam", body) :: name x)
  | LetIn (x, value, _, body) ->
    let body = term (under scope x) body in
    if is_erased body then erased else make (["let", term scope value; "in", body] @ name x)
  | App (f, args) ->
    (match if Constr.isConstruct f then successors t else 0, t with
     | 0, _ -> let f = term scope f in if is_erased f then erased else apply f (terms scope args)
     | n, base when is_registered "num.nat.O" base -> numeral scope n base
     | n, base -> let successor = term scope f in Util.iterate (fun t -> apply successor [t]) n (term scope base))
  | Const (c, _) -> reference scope c (Compat.instance_of t)
  | Ind (ind, _) ->
    let u = Compat.instance_of t in
    global (inductive scope ind u).(0) (inductive_instance scope ind ~ctor:false u)
  | Construct _ when is_registered "num.nat.O" t -> numeral scope 0 t
  | Construct ((ind, i), _) ->
    let u = Compat.instance_of t in
    global (inductive scope ind u).(i) (inductive_instance scope ind ~ctor:true u)
  | Proj _ -> let p, t = Compat.projection t in make ["proj", Int (Projection.arg p); "of", term scope t]
  | Case _ -> case scope t
  | Fix ((ons, pick), group) -> recursive scope "fix" pick group (Some ons)
  | CoFix (pick, group) -> recursive scope "cofix" pick group None
  | Int n -> make ["int63", Str (Uint63.to_string n)]
  | Float x -> make ["float64", Str (Primitives.float_text x)]
  | Array (_, items, default, typ) ->
    let typ = apply (array_of scope (Compat.instance_of t)) [term scope typ] in
    make ["array", Arr (terms scope items); "default", term scope default; "of", typ]
  | _ ->
    match Compat.string_literal t with
    | Some bytes -> make ["string", Str (Primitives.string_text bytes)]
    | None -> raise (Unsupported "existential variables")

and terms scope ts = CArray.map_to_list (term scope) ts

and case scope t =
  let env = scope.root.env in
  let { Compat.info; motive; indices; subject; branches } = Compat.expand_case env t in
  let family, parameters = Compat.case_family t in
  let ind = info.ci_ind and u = Compat.instance_of family in
  (* The kernel also compares the instances, parameters and inverted indices of two stuck matches. The subjects fix
     those, unless they are erased or their type is cumulative. Then the motive carries them, as a stuck application. *)
  let motive =
    let motive = term scope motive in
    if Compat.is_strict_inductive env ind u then
      let indices = if Compat.is_8_16 then [||] else Option.default [||] indices in
      apply (term scope family) (terms scope (Array.append parameters indices) @ [motive])
    else if Option.cata (List.mem Compat.Covariant) false (variances scope ind) then apply (term scope family) [motive]
    else motive
  in
  let cases = terms scope branches in
  match indices, cases with
  | Some indices, [case] ->
    (* A match on a strict proof of an equation reduces when the indices are those of the one constructor. *)
    let block, one = Inductive.lookup_mind_specif env ind in
    let declared = Context.Rel.map (Compat.instantiate u) block.mind_params_ctxt in
    let parameters = Vars.subst_of_rel_context_instance declared parameters in
    let result = Vars.substl parameters (Compat.instantiate u (snd one.mind_nf_lc.(0))) in
    let wanted = if Constr.isApp result then snd (Constr.destApp result) else [||] in
    let wanted = Array.sub wanted info.ci_npar (Array.length indices) in
    let guard wanted index body =
      make ~traits:[Inversion] ["when", Arr [wanted; index]; "then", body; "motive", motive]
    in
    List.fold_right2 guard (terms scope wanted) (terms scope indices) case
  | _ ->
    make ~traits:(Trait.only_if (Compat.has_eta env ind) Trait.Record_elimination)
      ["match", term scope subject; "type", (inductive scope ind u).(0); "cases", Arr cases; "motive", motive]

(* The kernel compares the types of two fixpoints, for which the wire has no place. Where the mode asks for them, they
   are the bodies of further members, which come first and which nothing calls. *)
and recursive scope tag pick (names, types, bodies) ons =
  unless_irrelevant names.(pick).Context.binder_relevance @@ fun () ->
  let { env; mode; named; _ } = scope.root and n = Array.length names in
  let member on name body = Obj (Option.cata (fun ons -> ["on", Int (on ons)]) [] ons @ ("body", body) :: name) in
  let members scope =
    let inner = Array.fold_left under scope names in
    terms inner bodies |> List.mapi @@ fun i ->
    member (fun ons -> ons.(i)) (name_field ~named names.(i).binder_name)
  in
  let on_record = Option.cata (fun ons -> CArray.exists2 (Shape.takes_record env) ons types) false ons in
  let traits = Trait.only_if on_record Trait.Record_elimination in
  let group traits members pick = make ~traits ((tag, Arr members) :: if pick > 0 then ["pick", Int pick] else []) in
  if mode.typed_fixpoints then
    let types = List.map (member (fun _ -> 0) []) (terms (padded scope (2 * n)) types) in
    group traits (types @ members (padded scope n)) (n + pick)
  else
    let is_fixed typ body = Shape.fixes_its_type env (Vars.lift n typ) body in
    let untyped = not (CArray.for_all2 is_fixed types bodies) in
    group (Trait.only_if untyped Trait.Untyped_fixpoint @ traits) (members scope) pick

and reference scope c u =
  let env = scope.root.env in
  let original = Constant.make1 (Constant.canonical c) in
  let c = if Environ.mem_constant original env then original else c in
  let body = Environ.lookup_constant c env in
  (* The kernel overlooks the level of the type of arrays, and of an operation that makes none. *)
  let has_levels = match body.const_body with
    | Primitive op -> Compat.is_8_16 && Primitives.makes_array op
    | _ -> not (Environ.is_array_type env c)
  in
  global (constant scope c body ~has_levels u) (if has_levels then instance scope u else [])

and constant scope c body ~has_levels u =
  Constants.find constants (c, variant scope u) body @@ fun () ->
  let inside = closed scope and bound = Compat.with_bound_levels u in
  let declare ?traits tag fields =
    let levels = if has_levels then level_parameters scope u else [] in
    declare ?traits (Globals.qualified (Constant.canonical c) ^ quality_suffix u) tag (fields @ levels)
  in
  match[@warning "-11"] Shape.definition c body, body.const_body with
  | Some value, _ ->
    let value = if Compat.qualities u = [] then value else Compat.instantiate bound value in
    declare ~traits:(Trait.only_if (Compat.skips_argument body) Trait.Skipped_argument) "def" ["value", term inside value]
  | _, (Def _ | Undef _ | OpaqueDef _) -> declare "axiom" []
  | _, Primitive primitive ->
    let { Primitives.field; op; into } = Primitives.describe scope.root.env primitive in
    let into = if Primitives.makes_array primitive then [array_of inside bound] else List.map (term inside) into in
    let traits = Trait.only_if (has_levels && not scope.root.mode.one_sort) Trait.Array_level in
    declare ~traits "axiom" [field, Obj (("op", Str op) :: if CList.is_empty into then [] else ["into", Arr into])]
  | _ -> raise (Unsupported ("the rewrite rules of " ^ Globals.qualified (Constant.canonical c)))

(* Global on the wire, because the section's definitions mention it. *)
and section_variable scope id =
  let entry = Environ.lookup_named id scope.root.env in
  Variables.find variables (id, mode_name scope.root.mode) entry @@ fun () ->
  let declare = declare ~traits:[Section_variable] (Id.to_string id) in
  match Context.Named.Declaration.get_value entry with
  | Some value -> declare "def" ["value", term (closed scope) value]
  | None -> declare "axiom" []
