(* All that differs between the supported versions of the prover. The build takes the implementation from ../version. *)

open Names

(** {1 Conversion} *)

type relation = Equal | Subtype

val convertible : relation -> Environ.env -> Constr.t -> Constr.t -> bool
val convertible_by_vm : relation -> Environ.env -> Constr.t -> Constr.t -> bool

(* The lazy machine's weak head normal form of a term that may have existential variables. *)
val head_normal_form : Environ.env -> Evd.evar_map -> Constr.t -> Constr.t

(* Coq 8.16 compares the levels of two array values, overlooks the indices of two stuck matches on a strict equation,
   and orders the instances of a cumulative type even where it checks no other universe. *)
val is_8_16 : bool

(* Whether [Cumulative StrictProp] is set. *)
val sprop_is_cumulative : Environ.env -> bool

(** {1 Universes} *)

type instance
type variance = Irrelevant | Covariant | Invariant

(* A sort whose quality is a variable has that variable's name. *)
type sort = SProp | Prop | Type of Univ.Universe.t | Quality of string * Univ.Universe.t

val sort : Sorts.t -> sort
val levels : instance -> Univ.Level.t list

(* The names of the sort qualities of an instance: none unless the global is sort-polymorphic. *)
val qualities : instance -> string list

(* The same qualities, with the declaration's own variables for the levels. *)
val with_bound_levels : instance -> instance

val instantiate : instance -> Constr.t -> Constr.t
val instance_of : Constr.t -> instance
val variances : Declarations.mutual_inductive_body -> variance list option

(* Adds the levels and qualities that a constant binds, and the private levels of its proof. Also returns all the
   levels that those and their constraints mention. *)
val enter_constant : Declarations.constant_body -> Univ.ContextSet.t -> Environ.env -> Environ.env * Univ.Level.Set.t

(* Settles the sort qualities that are still open as [Qed] would, and gives the environment the proof's universes. *)
val settle_universes : Environ.env -> Evd.evar_map -> Environ.env * Evd.evar_map

(** {1 Terms} *)


(* Whether a constant, a constructor, a projection or a match inhabits a strict proposition. *)
val is_strict_proof : Environ.env -> Constr.t -> bool
val is_strict_inductive : Environ.env -> inductive -> instance -> bool
val relevance_of_type : Environ.env -> Evd.evar_map -> Constr.t -> Sorts.relevance

(* The two parts of a term that is a projection. *)
val projection : Constr.t -> Projection.t * Constr.t
val projection_type : Environ.env -> Projection.t -> Constr.t

(* Maps the subject of a projection, and brings its relevance mark up to date. *)
val map_projection : Evd.evar_map -> (Constr.t -> Constr.t) -> Constr.t -> Constr.t

(* The bytes of a primitive string. *)
val string_literal : Constr.t -> string option

(* A match, whose motive and branches are functions. These bind a constructor's local definitions with lets. *)
type case = {
  info : Constr.case_info;
  motive : Constr.t;
  indices : Constr.t array option;  (* those of a match that reduces by its indices, under [Definitional UIP] *)
  subject : Constr.t;
  branches : Constr.t array;
}

val expand_case : Environ.env -> Constr.t -> case
val contract_case : Environ.env -> Sorts.relevance -> case -> Constr.t

(* The inductive type of a match, with its instance, and the parameters. *)
val case_family : Constr.t -> Constr.t * Constr.t array

(** {1 Declarations} *)

(* The global that a library has registered under a key such as "num.nat.S". *)
val registered : string -> GlobRef.t option

val retroknowledge : Environ.env -> Retroknowledge.retroknowledge
val has_eta : Environ.env -> inductive -> bool

(* Whether the kernel skips an argument of a constant although its body mentions it. Rocq 9 skips those that its
   compiled code does not use, such as one that is only in a motive. *)
val skips_argument : Declarations.constant_body -> bool

(* Whether the type of an inductive type or constructor depends on the sorts of its parameters. *)
val is_template : Environ.env -> Constr.t -> bool

(* The service's name for an operation that not all versions have. *)
val string_operation : CPrimitives.t -> string option

(* The value of a constant, opaque or not, with the private levels of its proof. *)
val proof_of : Declarations.constant_body -> (Constr.t * Univ.ContextSet.t) option

(** {1 Modules} *)

type module_body

type field =
  | Constant of Declarations.constant_body
  | Module of module_body  (* or a module type *)
  | Other

val find_module : ModPath.t -> module_body option

(* The fields of a module, an environment that has them, and what resolves their aliases. It enters functors, and
   sees through sealing. *)
val enter_module :
  Environ.env -> ModPath.t -> module_body -> Environ.env * Mod_subst.delta_resolver * (KerName.t * ModPath.t * field) list

(** {1 Options} *)

val int_option : string list -> unit -> int option
val string_option : string list -> unit -> string option

(** {1 Tactics} *)

(* The name of a proof and whether it is polymorphic, which [abstract] passes on to its lemmas. *)
type proof_info

val proof_info : proof_info Proofview.tactic

(* Runs a tactic apart from the proof in progress. Gives its result, and whether it is safe, as [admit] is not. *)
val run_tactic : proof_info -> Environ.env -> Evd.evar_map -> 'a Proofview.tactic -> 'a * bool

(* Adds the lemmas that [abstract] has made in this proof, which Rocq 9 keeps out of a goal's environment. *)
val with_lemmas : Environ.env -> Evd.evar_map -> Environ.env

(* What an unsolved existential variable is given for the hypotheses of its context, innermost first. *)
val evar_arguments : Evd.evar_map -> Constr.t -> Constr.t list

(* An existential variable as a function of some of its own hypotheses. *)
val evar_function : Evd.evar_map -> Evar.t -> Constr.named_context -> Constr.t

(* Gives a solved existential variable another solution. *)
val redefine : Evar.t -> EConstr.t -> Evd.evar_map -> Evd.evar_map

(** {1 Scripts} *)

val parse_tactic : string -> Ltac_plugin.Tacexpr.raw_tactic_expr
val parse_term : string -> Constrexpr.constr_expr

(* Prints a term as under [Set Printing All]. *)
val print_raw : Environ.env -> Evd.evar_map -> Constr.t -> Pp.t
