(* The rest of Compat for Coq 8.20. *)

let enter_constant body hidden env =
  let parameters = UVars.AbstractContext.repr (Declareops.constant_polymorphic_context body) in
  let levels, constraints = Univ.ContextSet.union (snd (UVars.UContext.to_context_set parameters)) hidden in
  Environ.push_context_set ~strict:false hidden (Environ.push_context ~strict:false parameters env),
  Univ.Constraints.fold (fun (a, _, b) levels -> Univ.Level.Set.(add a (add b levels))) constraints levels

let settle_universes env sigma =
  let sigma = Evd.collapse_sort_variables sigma in
  Environ.set_universes (Evd.universes sigma) env, sigma

let registered = Coqlib.lib_ref_opt
let retroknowledge (env : Environ.env) = env.retroknowledge

let has_eta env ind =
  let block, _ as specif = Inductive.lookup_mind_specif env ind in
  Inductive.is_primitive_record specif && block.mind_finite = BiFinite

let skips_argument _ = false

let is_template env t = match Constr.kind t with Ind (ind, _) -> Environ.template_polymorphic_ind ind env | _ -> false

(* [hidden] says that the environment lacks the fields, as it does those of a module type or a sealed module. *)
type module_body = { hidden : bool; delta : Mod_subst.delta_resolver; signature : module_signature }
type field = Constant of constant_body | Module of module_body | Other

let of_module m = match m.mod_expr with
  | Struct fields ->
    let rec implemented = function
      | MoreFunctor (bound, parameter, rest) -> MoreFunctor (bound, parameter, implemented rest)
      | NoFunctor _ -> NoFunctor fields
    in
    { hidden = true; delta = m.mod_delta; signature = implemented m.mod_type }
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
      | SFBmind _ | SFBrules _ -> Other
    in
    (if m.hidden then Modops.add_structure path fields m.delta env else env), m.delta, List.map field fields

type proof_info = Id.t * bool

let proof_info = Proofview.tclProofInfo

let run_tactic (name, poly) env sigma tactic =
  let result, _, safe, _ = Proofview.apply ~name ~poly env tactic (snd (Proofview.init sigma [])) in
  result, safe

let with_lemmas env _ = env

let parse_tactic text = Pcoq.parse_string Ltac_plugin.Pltac.tactic_eoi text
let parse_term text = Pcoq.parse_string Pcoq.Constr.lconstr text
let print_raw env sigma = Flags.with_option Flags.raw_print (Printer.pr_constr_env env sigma)
