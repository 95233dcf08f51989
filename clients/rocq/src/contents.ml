(* The constants of a module in source order, each with an environment in which it makes sense. *)

open Names
open Declarations

type constant = { env : Environ.env; name : KerName.t; body : constant_body }

(* [Include] and functor application copy a proof by substitution, and the kernel does not check the copy. *)
let is_copy body = match body.const_body with
  | OpaqueDef proof -> let substitutions, _, _, _ = Opaqueproof.repr proof in not (CList.is_empty substitutions)
  | Def _ | Undef _ | Primitive _ -> false

(* [hidden] says that [env] lacks the fields, as it does those of a functor, a module type or a sealed module. *)
let rec of_signature env ~hidden path delta = function
  | MoreFunctor (bound, parameter, rest) ->
    of_signature (Modops.add_module_type (ModPath.MPbound bound) parameter env) ~hidden:true path delta rest
  | NoFunctor fields ->
    let env = if hidden then Modops.add_structure path fields delta env else env in
    fields |> List.concat_map @@ function
      | label, SFBconst body ->
        let name = KerName.make path label in
        let is_alias = not (KerName.equal name (Constant.canonical (Mod_subst.constant_of_delta_kn delta name))) in
        if is_alias || is_copy body then [] else [{ env; name; body }]
      | _, SFBmodule inner -> of_module env inner
      | _, SFBmodtype inner -> of_signature env ~hidden:true inner.mod_mp inner.mod_delta inner.mod_type
      | _, SFBmind _ -> []

and of_module env m = match m.mod_expr with
  | Struct implementation -> of_signature env ~hidden:true m.mod_mp m.mod_delta implementation
  | Abstract | Algebraic _ | FullStruct -> of_signature env ~hidden:false m.mod_mp m.mod_delta m.mod_type

let of_path path = of_module (Global.env ()) (Global.lookup_module path)
let of_library name = of_path (ModPath.MPfile (Libnames.dirpath_of_string name))
