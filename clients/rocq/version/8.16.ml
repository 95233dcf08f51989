(* Compat for Coq 8.16. *)

open Names
open Declarations

type relation = Equal | Subtype

let holds test relation env a b =
  let problem = match relation with Equal -> Reduction.CONV | Subtype -> Reduction.CUMUL in
  try test problem env a b; true with Reduction.NotConvertible -> false

let convertible = holds Reduction.default_conv
let convertible_by_vm = holds Vconv.vm_conv
let head_normal_form env _ t = Reduction.whd_all env t
let is_8_16 = true
let sprop_is_cumulative env = (Environ.typing_flags env).cumulative_sprop

type instance = Univ.Instance.t
type variance = Univ.Variance.t = Irrelevant | Covariant | Invariant
type sort = SProp | Prop | Type of Univ.Universe.t | Quality of string * Univ.Universe.t

let sort : Sorts.t -> sort = function
  | SProp -> SProp
  | Prop -> Prop
  | Set -> Type Univ.Universe.type0
  | Type u -> Type u

let levels u = Array.to_list (Univ.Instance.to_array u)
let qualities _ = []
let with_bound_levels u = Univ.Instance.of_array (Array.init (Univ.Instance.length u) Univ.Level.var)
let instantiate = Vars.subst_instance_constr
let instance_of t = match Constr.kind t with Array (u, _, _, _) -> u | _ -> snd (Constr.destRef t)
let variances block = Option.map Array.to_list block.mind_variance

let enter_constant body hidden env =
  let parameters = Univ.AbstractContext.repr (Declareops.constant_polymorphic_context body) in
  let levels, constraints as assumed = Univ.ContextSet.(union (of_context parameters) hidden) in
  Environ.push_context_set ~strict:false assumed env,
  Univ.Constraints.fold (fun (a, _, b) levels -> Univ.Level.Set.(add a (add b levels))) constraints levels

let settle_universes env sigma = Environ.set_universes (Evd.universes sigma) env, sigma

let is_strict_proof env t = Relevanceops.relevance_of_term env t = Sorts.Irrelevant
let is_strict_inductive env ind _ = Inductive.relevance_of_inductive env ind = Sorts.Irrelevant
let relevance_of_type env sigma t = Retyping.relevance_of_type env sigma (EConstr.of_constr t)

let projection = Constr.destProj
let projection_type env p = Environ.lookup_projection p env
let map_projection _ = Constr.map
let string_literal _ = None

type case = {
  info : Constr.case_info;
  motive : Constr.t;
  indices : Constr.t array option;
  subject : Constr.t;
  branches : Constr.t array;
}

let expand_case env t =
  let info, motive, inversion, subject, branches = Inductive.expand_case env (Constr.destCase t) in
  let indices = match inversion with NoInvert -> None | CaseInvert { indices } -> Some indices in
  { info; motive; indices; subject; branches }

let contract_case env ci_relevance c =
  let inversion = Option.cata (fun indices -> Constr.CaseInvert { indices }) Constr.NoInvert c.indices in
  Constr.mkCase (Inductive.contract_case env ({ c.info with ci_relevance }, c.motive, inversion, c.subject, c.branches))

let case_family t =
  let info, u, parameters, _, _, _, _ = Constr.destCase t in
  Constr.mkIndU (info.ci_ind, u), parameters

let registered key = if Coqlib.has_ref key then Some (Coqlib.lib_ref key) else None
let retroknowledge (env : Environ.env) = env.retroknowledge

let has_eta env ind =
  let block, _ as specif = Inductive.lookup_mind_specif env ind in
  Inductive.is_primitive_record specif && block.mind_finite = BiFinite

let skips_argument _ = false

let is_template env t = match Constr.kind t with Ind (ind, _) -> Environ.template_polymorphic_ind ind env | _ -> false
let string_operation _ = None

let proof_of body = Global.body_of_constant_body Library.indirect_accessor body |> Option.map @@ function
  | value, Opaqueproof.PrivatePolymorphic hidden, _ -> value, hidden
  | value, Opaqueproof.PrivateMonomorphic (), _ -> value, Univ.ContextSet.empty

(* [hidden] says that the environment lacks the fields, as it does those of a module type or a sealed module. *)
type module_body = { hidden : bool; delta : Mod_subst.delta_resolver; signature : module_signature }
type field = Constant of constant_body | Module of module_body | Other

let of_module m = match m.mod_expr with
  | Struct signature -> { hidden = true; delta = m.mod_delta; signature }
  | Abstract | Algebraic _ | FullStruct -> { hidden = false; delta = m.mod_delta; signature = m.mod_type }

let find_module path = try Some (of_module (Global.lookup_module path)) with Not_found -> None

let rec enter_module env path m = match m.signature with
  | MoreFunctor (bound, parameter, signature) ->
    enter_module (Modops.add_module_type (MPbound bound) parameter env) path { m with hidden = true; signature }
  | NoFunctor fields ->
    let field (label, body) = KerName.make path label, ModPath.MPdot (path, label), match body with
      | SFBconst body -> Constant body
      | SFBmodule inner -> Module (of_module inner)
      | SFBmodtype inner -> Module { hidden = true; delta = inner.mod_delta; signature = inner.mod_type }
      | SFBmind _ -> Other
    in
    (if m.hidden then Modops.add_structure path fields m.delta env else env), m.delta, List.map field fields

let int_option key = Goptions.declare_intopt_option_and_ref ~depr:false ~key
let string_option key = Goptions.declare_stringopt_option_and_ref ~depr:false ~key

type proof_info = Id.t * bool

let proof_info = Proofview.tclProofInfo

let run_tactic (name, poly) env sigma tactic =
  let result, _, safe, _ = Proofview.apply ~name ~poly env tactic (snd (Proofview.init sigma [])) in
  result, safe

let with_lemmas env _ = env

let evar_arguments _ t = snd (Constr.destEvar t)

let evar_function sigma evar hypotheses =
  let own = Evd.evar_filtered_context (Evd.find_undefined sigma evar) in
  let variables = List.map (fun x -> Constr.mkVar (Context.Named.Declaration.get_id x)) own in
  List.fold_left (fun t x -> Term.mkNamedLambda_or_LetIn x t) (Constr.mkEvar (evar, variables)) hypotheses

let redefine evar t sigma = Evd.add sigma evar { (Evd.find sigma evar) with evar_body = Evar_defined t }

let parse_tactic text = Pcoq.parse_string Ltac_plugin.Pltac.tactic_eoi text
let parse_term text = Pcoq.parse_string Pcoq.Constr.lconstr text
let print_raw env sigma = Flags.with_option Flags.raw_print (Printer.pr_constr_env env sigma)
