(* The part of Compat that Coq 8.20 and Rocq 9.2 share. The file of the version follows it. *)

open Names
open Declarations

type relation = Equal | Subtype

let holds test relation env a b =
  Result.is_ok (test (match relation with Equal -> Conversion.CONV | Subtype -> Conversion.CUMUL) env a b)

let convertible = holds Conversion.default_conv
let convertible_by_vm = holds Vconv.vm_conv
let head_normal_form env sigma t = Reduction.whd_all ~evars:(Evd.evar_handler sigma) env t
let is_8_16 = false
let sprop_is_cumulative _ = false

type instance = UVars.Instance.t
type variance = UVars.Variance.t = Irrelevant | Covariant | Invariant
type sort = SProp | Prop | Type of Univ.Universe.t | Quality of string * Univ.Universe.t

let sort : Sorts.t -> sort = function
  | SProp -> SProp
  | Prop -> Prop
  | Set -> Type Univ.Universe.type0
  | Type u -> Type u
  | QSort (q, u) -> Quality (Sorts.QVar.to_string q, u)

let levels u = Array.to_list (snd (UVars.Instance.to_array u))

let qualities u = fst (UVars.Instance.to_array u) |> CArray.map_to_list @@ function
  | Sorts.Quality.QVar q -> Sorts.QVar.to_string q
  | QConstant QSProp -> "SProp"
  | QConstant QProp -> "Prop"
  | QConstant QType -> "Type"

let with_bound_levels u =
  let qualities, levels = UVars.Instance.to_array u in
  UVars.Instance.of_array (qualities, Array.init (Array.length levels) Univ.Level.var)

let instantiate = Vars.subst_instance_constr
let instance_of t = match Constr.kind t with Array (u, _, _, _) -> u | _ -> snd (Constr.destRef t)
let variances block = Option.map Array.to_list block.mind_variance

let is_strict_proof env t = Relevanceops.relevance_of_term env t = Sorts.Irrelevant
let is_strict_inductive env ind u = Inductive.relevance_of_inductive env (ind, u) = Sorts.Irrelevant

let relevance_of_type env sigma t =
  EConstr.ERelevance.kind sigma (Retyping.relevance_of_type env sigma (EConstr.of_constr t))

let projection t = let p, _, subject = Constr.destProj t in p, subject
let projection_type env p = snd (Environ.lookup_projection p env)

let map_projection sigma f t =
  let p, relevance, subject = Constr.destProj t in
  Constr.mkProj (p, EConstr.ERelevance.(kind sigma (make relevance)), f subject)

let string_literal t = match Constr.kind t with String s -> Some (Pstring.to_string s) | _ -> None

type case = {
  info : Constr.case_info;
  motive : Constr.t;
  indices : Constr.t array option;
  subject : Constr.t;
  branches : Constr.t array;
}

let expand_case env t =
  let info, (motive, _), inversion, subject, branches = Inductive.expand_case env (Constr.destCase t) in
  let indices = match inversion with NoInvert -> None | CaseInvert { indices } -> Some indices in
  { info; motive; indices; subject; branches }

let contract_case env relevance c =
  let inversion = Option.cata (fun indices -> Constr.CaseInvert { indices }) Constr.NoInvert c.indices in
  Constr.mkCase (Inductive.contract_case env (c.info, (c.motive, relevance), inversion, c.subject, c.branches))

let case_family t =
  let info, u, parameters, _, _, _, _ = Constr.destCase t in
  Constr.mkIndU (info.ci_ind, u), parameters

let string_operation : CPrimitives.t -> string option = function
  | Stringmake -> Some "make"
  | Stringlength -> Some "length"
  | Stringget -> Some "get"
  | Stringsub -> Some "sub"
  | Stringcat -> Some "cat"
  | Stringcompare -> Some "compare"
  | _ -> None

let proof_of body = Global.body_of_constant_body Library.indirect_accessor body |> Option.map @@ function
  | value, Opaqueproof.PrivatePolymorphic hidden, _ -> value, hidden
  | value, Opaqueproof.PrivateMonomorphic (), _ -> value, Univ.ContextSet.empty

let evar_arguments sigma t = Evd.expand_existential0 sigma (Constr.destEvar t)

let evar_function sigma evar hypotheses =
  let own = Evd.evar_filtered_context (Evd.find_undefined sigma evar) in
  let variables = List.map (fun x -> EConstr.mkVar (Context.Named.Declaration.get_id x)) own in
  let bind t x = EConstr.mkNamedLambda_or_LetIn sigma (EConstr.of_named_decl x) t in
  EConstr.Unsafe.to_constr (List.fold_left bind (EConstr.mkLEvar sigma (evar, variables)) hypotheses)

let redefine evar t sigma =
  let info = Option.get (Evd.find_defined sigma evar) in
  let Evd.Evar_defined old = Evd.evar_body info in
  Evd.add sigma evar (Evd.map_evar_info (fun part -> if part == old then t else part) info)

let int_option key = (Goptions.declare_intopt_option_and_ref ~key ~value:None ()).get
let string_option key = (Goptions.declare_stringopt_option_and_ref ~key ~value:None ()).get

