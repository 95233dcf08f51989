(* The kernel's primitive operations, as the service's. *)

open CPrimitives

(* The field of the axiom, the operation, and the terms that build its result. *)
type t = { field : string; op : string; into : Constr.t list }

(* The operations that make an array also need its type, which the translation adds. *)
let makes_array = function Arraymake | Arrayset | Arraycopy -> true | _ -> false

(* Kernels differ on a negative number that is shifted by 63 or more, so this one is asked. *)
let arithmetic_shift = Uint63.(if equal (a_sr (sub zero one) (of_int 63)) zero then "asr" else "asr_floor")

(* The last case is unused where the prover has no strings. *)
let[@warning "-11"] describe env op =
  let known = Compat.retroknowledge env and ctor = Constr.mkConstruct in
  let int () = Typeops.type_of_int env in
  let pairing first = Constr.mkApp (ctor (Option.get known.retro_pair), [| first; int () |]) in
  (* The kernel accepts a primitive only once the type of its result is registered. *)
  let booleans () = let yes, no = Option.get known.retro_bool in [ctor no; ctor yes] in
  let comparisons () = let eq, lt, gt = Option.get known.retro_cmp in [ctor eq; ctor lt; ctor gt] in
  let word ?(into = []) op = { field = "int63"; op; into } in
  let test op = word op ~into:(booleans ()) in
  let order op = word op ~into:(comparisons ()) in
  let carry op =
    let c0, c1 = Option.get known.retro_carry in
    word op ~into:(List.map (fun c -> Constr.mkApp (ctor c, [| int () |])) [c0; c1])
  in
  let pair op = word op ~into:[pairing (int ())] in
  let family name ?(into = []) op = { field = "primitive"; op = name ^ "." ^ op; into } in
  let float = family "float64" and array = family "array" in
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
  | Int63asr -> word arithmetic_shift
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
  | Float64opp -> float "opp"
  | Float64abs -> float "abs"
  | Float64add -> float "add"
  | Float64sub -> float "sub"
  | Float64mul -> float "mul"
  | Float64div -> float "div"
  | Float64sqrt -> float "sqrt"
  | Float64ofUint63 -> float "of_uint63"
  | Float64normfr_mantissa -> float "normfr_mantissa"
  | Float64ldshiftexp -> float "ldshiftexp"
  | Float64next_up -> float "next_up"
  | Float64next_down -> float "next_down"
  | Float64eq -> float "eq" ~into:(booleans ())
  | Float64lt -> float "lt" ~into:(booleans ())
  | Float64le -> float "le" ~into:(booleans ())
  | Float64equal -> float "equal" ~into:(booleans ())
  | Float64frshiftexp -> float "frshiftexp" ~into:[pairing (Typeops.type_of_float env)]
  | Float64compare ->
    let eq, lt, gt, unordered = Option.get known.retro_f_cmp in
    float "compare" ~into:(List.map ctor [eq; lt; gt; unordered])
  | Float64classify ->
    let pnormal, nnormal, psubn, nsubn, pzero, nzero, pinf, ninf, nan = Option.get known.retro_f_class in
    float "classify" ~into:(List.map ctor [pnormal; nnormal; psubn; nsubn; pzero; nzero; pinf; ninf; nan])
  | Arraymake -> array "make"
  | Arrayget -> array "get"
  | Arraydefault -> array "default"
  | Arrayset -> array "set"
  | Arraycopy -> array "copy"
  | Arraylength -> array "length"
  | _ ->
    match Option.get (Compat.string_operation op) with
    | "compare" -> family "string" "compare" ~into:(comparisons ())
    | name -> family "string" name

(* A float as the service reads it. Seventeen digits tell any two apart. *)
let float_text x =
  let x = Float64.to_float x in
  if Float.is_nan x then "nan"
  else if Float.is_finite x then Printf.sprintf "%.17g" x
  else if x > 0. then "infinity"
  else "-infinity"

(* A primitive string is bytes, of which the service takes each as one character. *)
let string_text bytes =
  let out = Buffer.create (String.length bytes) in
  String.iter (fun byte -> Buffer.add_utf_8_uchar out (Uchar.of_char byte)) bytes;
  Buffer.contents out
