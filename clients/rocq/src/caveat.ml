(* The cases in which the kernel's answer may not be the service's, each with the reason in words. *)

let against ~convertible (p : Problem.t) goal =
  let has trait = Wire.has trait goal and unchecked = Environ.type_in_type p.env in
  let sprop_is_type = unchecked || Compat.sprop_is_cumulative p.env in
  let either_way = [
    has Record_elimination,
    "it does not always reduce a match or a fixpoint on a primitive record that is not written as its constructor";
  ] in
  let against_yes = [
    has Untyped_fixpoint, "it also compares the declared types of fixpoints";
    has Varying_domain, "it also compares the domains of the functions that a cumulative type is applied to";
    has Far_successor, "it does not add up strict constraints, as a level plus two calls for";
    has Erased && sprop_is_type, "with SProp taken for a Type, it does not equate all strict proofs";
    has Cumulative && Compat.is_8_16, "it compares the levels of a cumulative type even without universe checking";
  ] in
  let against_no = [
    has Inversion && Compat.is_8_16, "it overlooks the indices of two stuck matches on a strict equation";
    has Array_level, "it overlooks the levels of two stuck operations on arrays";
    has Skipped_argument, "it skips the arguments that a definition uses only in type annotations";
    has SProp && sprop_is_type && p.relation = Subtype, "under Cumulative StrictProp, SProp is below every sort";
  ] in
  let applicable = either_way @ if convertible then against_yes else against_no in
  List.find_map (fun (applies, reason) -> if applies then Some reason else None) applicable
