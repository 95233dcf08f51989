import type * as Wire from "../../wire/index.js";
import type { Operand } from "../../wire/primitives.js";
import type { Shape } from "./shape.js";

/** What every declared name has. */
interface Declared {
  /** For hashing only. */
  readonly id: number;
  readonly name: string;
  /** Its place among the names of its environment and of that environment's parents. */
  readonly index: number;
  readonly levels: readonly string[];
}

export interface Definition extends Declared {
  readonly kind: "def";
  readonly value: Shape;
  readonly native: NumeralOperation | null;
}

export interface Axiom extends Declared {
  readonly kind: "axiom";
  readonly native: NumeralOperation | Int63Operation | PrimitiveOperation | null;
}

export interface DataType extends Declared {
  readonly kind: "data";
  readonly params: number;
  readonly indices: number;
  /** One for each level if the type is cumulative. */
  readonly variances: readonly Wire.Variance[] | null;
  readonly constructors: Constructor[];
  readonly eta: boolean;
  /** Constructor `i` has tag `firstTag + i`. No other type of the cache has those tags. */
  readonly firstTag: number;
}

export interface Constructor extends Declared {
  readonly kind: "constructor";
  readonly type: DataType;
  readonly tag: number;
  readonly fields: number;
}

export type Constant = Definition | Axiom | DataType | Constructor;

export interface NumeralOperation {
  readonly on: "numerals";
  readonly op: Wire.Native["op"];
  readonly arity: number;
  readonly type: DataType;
  /** For a test, its answers no and yes. */
  readonly into: readonly Shape[];
}

export interface Int63Operation {
  readonly on: "int63";
  readonly op: Wire.Int63Primitive["op"];
  readonly arity: number;
  readonly into: readonly Shape[];
}

export interface PrimitiveOperation {
  readonly on: "primitive";
  readonly op: Wire.Primitive["op"];
  readonly arity: number;
  readonly operands: readonly Operand[];
  readonly into: readonly Shape[];
}

/** Whether level `i` of a constant makes no difference: an irrelevant one of a cumulative type, or any of its constructors'. */
export function ignoresLevel(constant: Constant, i: number): boolean {
  if (constant.kind === "constructor") return constant.type.variances !== null;
  return constant.kind === "data" && constant.variances?.[i] === "irrelevant";
}

/** Whether numerals can be written in this type. */
export function isNumeralType(type: DataType): boolean {
  const [zero, successor] = type.constructors;
  return (
    type.params === 0 &&
    type.levels.length === 0 &&
    type.constructors.length === 2 &&
    zero.fields === 0 &&
    successor.fields === 1
  );
}
