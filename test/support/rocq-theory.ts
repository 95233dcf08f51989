/** Rocq's primitives and a few cumulative types, each operation under its own name, as text to put before goals. */
import { PRIMITIVE_NAMES } from "../../src/wire/primitives.js";

const INTO = {
  "float64.compare": "Eq Lt Gt Unordered",
  "float64.classify": "PNormal NNormal PSubn NSubn PZero NZero PInf NInf NaN",
  "float64.frshiftexp": "pair",
  "string.compare": "Eq Lt Gt",
  ...Object.fromEntries(["eq", "lt", "le", "equal"].map((op) => [`float64.${op}`, "false true"])),
  ...Object.fromEntries(["make", "set", "copy"].map((op) => [`array.${op}`, "id"])),
};

export const ROCQ_THEORY = `
  data nat := O | S n
  data bool := true | false
  data prod := pair first second
  data order := Eq | Lt | Gt | Unordered
  data class := PNormal | NNormal | PSubn | NSubn | PZero | NZero | PInf | NInf | NaN
  axiom A
  axiom B
  def id x := x
  def loop := (fun x => x x) (fun x => x x)
  ${PRIMITIVE_NAMES.map((op) => `@[primitive ${op} ${INTO[op] ?? ""}] axiom ${op}`).join("\n")}
  @[int63 add] axiom int.add

  axiom Array.{u}
  @[primitive array.make Array.{u}] axiom make.{u}

  @[variances covariant invariant irrelevant] @[indices 1] data crate.{u, v, w} T := empty | holds x
  data box.{u} := boxed x
  def Crate.{u} := crate.{u, 0, 0} A 0
`;
