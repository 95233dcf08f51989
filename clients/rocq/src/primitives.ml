(* The kernel's primitive operations, as the service's. *)

open CPrimitives

type t =
  | Int63 of string * Constr.t list  (* the operation, and the terms that build its result *)
  | Unsupported of string

let floats = "primitive floats"
let arrays = "primitive arrays"

let describe (env : Environ.env) op =
  let known = env.retroknowledge and ctor = Constr.mkConstruct in
  let at_int c parameters = Constr.mkApp (ctor c, Array.make parameters (Typeops.type_of_int env)) in
  let word name = Int63 (name, []) in
  (* The kernel accepts a primitive only once the type of its result is registered. *)
  let test name = let yes, no = Option.get known.retro_bool in Int63 (name, [ctor no; ctor yes]) in
  let order name = let eq, lt, gt = Option.get known.retro_cmp in Int63 (name, [ctor eq; ctor lt; ctor gt]) in
  let carry name = let c0, c1 = Option.get known.retro_carry in Int63 (name, [at_int c0 1; at_int c1 1]) in
  let pair name = Int63 (name, [at_int (Option.get known.retro_pair) 2]) in
  match op with
  | Int63head0 -> word "head0"
  | Int63tail0 -> word "tail0"
  | Int63add -> word "add"
  | Int63sub -> word "sub"
  | Int63mul -> word "mul"
  | Int63div -> word "div"
  | Int63mod -> word "mod"
  | Int63divs -> word "divs"
  | Int63mods -> word "mods"
  | Int63lsr -> word "lsr"
  | Int63lsl -> word "lsl"
  | Int63asr -> word "asr"
  | Int63land -> word "land"
  | Int63lor -> word "lor"
  | Int63lxor -> word "lxor"
  | Int63addMulDiv -> word "addmuldiv"
  | Int63addc -> carry "addc"
  | Int63subc -> carry "subc"
  | Int63addCarryC -> carry "addcarryc"
  | Int63subCarryC -> carry "subcarryc"
  | Int63mulc -> pair "mulc"
  | Int63diveucl -> pair "diveucl"
  | Int63div21 -> pair "div21"
  | Int63eq -> test "eq"
  | Int63lt -> test "lt"
  | Int63le -> test "le"
  | Int63lts -> test "lts"
  | Int63les -> test "les"
  | Int63compare -> order "compare"
  | Int63compares -> order "compares"
  | Float64opp | Float64abs | Float64eq | Float64lt | Float64le | Float64compare | Float64equal | Float64classify
  | Float64add | Float64sub | Float64mul | Float64div | Float64sqrt | Float64ofUint63 | Float64normfr_mantissa
  | Float64frshiftexp | Float64ldshiftexp | Float64next_up | Float64next_down -> Unsupported floats
  | Arraymake | Arrayget | Arraydefault | Arrayset | Arraycopy | Arraylength -> Unsupported arrays
