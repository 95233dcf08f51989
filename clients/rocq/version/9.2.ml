(* The rest of Compat for Rocq 9.2. *)

open Mod_declarations

let enter_constant body hidden env =
  let parameters = UVars.AbstractContext.repr (Declareops.constant_polymorphic_context body) in
  let levels, constraints = Univ.ContextSet.union (snd (UVars.UContext.to_context_set parameters)) hidden in
  Environ.push_context_set ~strict:false hidden (Environ.push_context ~strict:false parameters env),
  Univ.UnivConstraints.fold (fun (a, _, b) levels -> Univ.Level.Set.(add a (add b levels))) constraints levels

let settle_universes env sigma =
  let sigma = Evd.collapse_sort_variables sigma in
  Environ.set_qualities (Evd.elim_graph sigma) (Environ.set_universes (Evd.universes sigma) env), sigma

let registered = Rocqlib.lib_ref_opt
let retroknowledge = Environ.retroknowledge

let has_eta env ind = match Inductive.lookup_mind_specif env ind with
  | { mind_finite = BiFinite; _ }, { mind_record = PrimRecord { has_eta = AlwaysEta; _ }; _ } -> true
  | _ -> false

let skips_argument body = match body.const_body, body.const_body_code with
  | Def value, Some (Vmemitcodes.BCdefined (used, _, _)) ->
    let binders, inside = Term.decompose_lambda value in
    let n = List.length binders in
    not (CArray.for_all_i (fun i used -> used || (i < n && Vars.noccurn (n - i) inside)) 0 used)
  | _ -> false

let is_template env t = match Constr.kind t with
  | Ind (ind, _) | Construct ((ind, _), _) -> Environ.template_polymorphic_ind ind env
  | _ -> false

(* [hidden] says that the environment lacks the fields, as it does those of a module type or a sealed module. *)
type module_body = { hidden : bool; delta : Mod_subst.delta_resolver; signature : module_signature }
type field = Constant of constant_body | Module of module_body | Other

let of_module m = match mod_expr m with
  | Struct (delta, fields) ->
    let rec implemented = function
      | MoreFunctor (bound, parameter, rest) -> MoreFunctor (bound, parameter, implemented rest)
      | NoFunctor _ -> NoFunctor fields
    in
    { hidden = true; delta; signature = implemented (mod_type m) }
  | Abstract | Algebraic _ | FullStruct -> { hidden = false; delta = mod_delta m; signature = mod_type m }

let find_module path = try Some (of_module (Global.lookup_module path)) with Not_found -> None

let rec enter_module env path m = match m.signature with
  | MoreFunctor (bound, parameter, signature) ->
    enter_module (Modops.add_module_parameter bound parameter env) path { m with hidden = true; signature }
  | NoFunctor fields ->
    let field (label, body) = KerName.make path label, ModPath.MPdot (path, label), match body with
      | SFBconst body -> Constant body
      | SFBmodule inner -> Module (of_module inner)
      | SFBmodtype inner -> Module { hidden = true; delta = mod_delta inner; signature = mod_type inner }
      | SFBmind _ | SFBrules _ -> Other
    in
    (if m.hidden then Modops.add_structure path fields m.delta env else env), m.delta, List.map field fields

type proof_info = Id.t * PolyFlags.t

let proof_info = Proofview.tclProofInfo

let run_tactic (name, poly) env sigma tactic =
  let result, _, _, safe, _ = Proofview.apply ~name ~poly env tactic (snd (Proofview.init sigma [])) in
  result, safe

let with_lemmas env sigma =
  let effects = Evd.eval_side_effects sigma in
  if Safe_typing.is_empty_private_constants (Evd.seff_private effects) then env else
  let global = Safe_typing.env_of_safe_env (Evd.get_senv_side_effects effects) in
  Environ.set_oracle (Environ.reset_with_named_context (Environ.named_context_val env) global) (Environ.oracle env)

let parse_tactic text = Procq.parse_string Ltac_plugin.Pltac.tactic_eoi text
let parse_term text = Procq.parse_string Procq.Constr.lconstr text
let print_raw env sigma = Printer.pr_constr_env ~flags:PrintingFlags.(make_raw (current ())) env sigma
