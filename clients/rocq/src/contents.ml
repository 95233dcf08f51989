(* The constants of a module in source order, each with an environment in which it makes sense. *)

open Names
open Declarations

type constant = { env : Environ.env; name : KerName.t; body : constant_body }

(* [Include] and functor application copy a proof by substitution, and the kernel does not check the copy. *)
let is_copy body = match body.const_body with
  | OpaqueDef proof -> let substitutions, _, _, _ = Opaqueproof.repr proof in not (CList.is_empty substitutions)
  | _ -> false

let rec of_module env path m =
  let env, delta, fields = Compat.enter_module env path m in
  fields |> List.concat_map @@ function
    | name, _, Compat.Constant body ->
      let is_alias = not (KerName.equal name (Constant.canonical (Mod_subst.constant_of_delta_kn delta name))) in
      if is_alias || is_copy body then [] else [{ env; name; body }]
    | _, path, Module inner -> of_module env path inner
    | _, _, Other -> []

let of_path path = of_module (Global.env ()) path (Option.get (Compat.find_module path))
let of_library name = of_path (ModPath.MPfile (Libnames.dirpath_of_string name))

(* The value of a constant, if it has one, and where it was checked: under its own typing flags and universes. *)
let enter { env; body; _ } =
  let proof = Compat.proof_of body in
  let hidden = Option.cata snd Univ.ContextSet.empty proof in
  let env, levels = Compat.enter_constant body hidden (Environ.set_typing_flags body.const_typing_flags env) in
  let is_global l = Option.is_empty (Univ.Level.var_index l) && not (Univ.Level.Set.mem l (fst hidden)) in
  let assumed = Problem.{ levels; is_global; order = Universes.implied (Environ.universes env) } in
  Option.map fst proof, env, if Univ.Level.Set.is_empty levels then None else Some assumed
