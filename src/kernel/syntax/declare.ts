/** From wire declarations to the constants of an environment. */

import type * as Wire from "../../wire/index.js";
import { INT63_OPERATIONS } from "../../wire/index.js";
import { InputError, quote } from "../../wire/input-error.js";
import { PRIMITIVE_OPERATIONS } from "../../wire/primitives.js";
import type { Work } from "../../wire/work.js";
import { KERNEL_LIMITS } from "../limits.js";
import { type Axiom, type Constant, type DataType, isNumeralType, type NumeralOperation } from "./constant.js";
import { Decoder, type Source, type UnreadTable } from "./decode.js";
import type { Environment } from "./environment.js";
import { constantLabel } from "./labels.js";
import { Form, nextId, type Shape, ShapeTable } from "./shape.js";
import { count, notNumerals, undeclared } from "./wording.js";

type Definition = Omit<Extract<Wire.Declaration, { def: string }>, "value"> & { value: Source };
export type DeclarationSource = Exclude<Wire.Declaration, { def: string }> | Definition;

/** A body that is still JSON. Its declarations are read one by one, each when those before it are declared. */
export interface UnreadBody {
  readonly table: UnreadTable;
  next(decoder: Decoder): Work<DeclarationSource | null>;
}

export type Body = Pick<Wire.Batch, "declarations" | "terms"> | UnreadBody;

/** A stored environment. Its terms stay in the cache. */
export function* declare(parent: Environment, body: Body): Work<Environment> {
  const environment = parent.extend(true);
  const declared = yield* decodeBody(new Decoder(environment, parent.cache.shapes, tableOf(body)), body);
  parent.cache.names += 1 + declared;
  environment.seal();
  return environment;
}

/** The declarations and table of one request, and the decoder for its goals. Nothing of them stays in the cache. */
export function* declareForRequest(parent: Environment, body: Body): Work<Decoder> {
  const decoder = new Decoder(parent.extend(false), new ShapeTable(parent.cache.shapes), tableOf(body));
  yield* decodeBody(decoder, body);
  return decoder;
}

function tableOf(body: Body): Wire.Term[] | UnreadTable | undefined {
  return "next" in body ? body.table : body.terms;
}

/** Gives the number of declarations. */
function* decodeBody(decoder: Decoder, body: Body): Work<number> {
  for (let i = 0; ; i++) {
    const declaration = "next" in body ? yield* body.next(decoder) : (body.declarations?.[i] ?? null);
    if (declaration === null) {
      yield* decoder.finishTable();
      return i;
    }
    const pointer = `/declarations/${i}`;
    if ("universes" in declaration) yield* declareUniverses(decoder, declaration, pointer);
    else if ("data" in declaration) yield* declareData(decoder, declaration, pointer);
    else yield* declareConstant(decoder, declaration, pointer);
    if (decoder.tired()) yield;
  }
}

type Declaration<Key extends string> = Extract<DeclarationSource, Record<Key, unknown>>;

function* declareConstant(
  decoder: Decoder,
  declaration: Declaration<"def"> | Declaration<"axiom">,
  pointer: string,
): Work<void> {
  const environment = decoder.environment;
  const levels = declaration.levels ?? [];
  const listed = levelSet(levels, pointer);
  const native = declaration.native ? numeralOperation(decoder, declaration.native, `${pointer}/native`) : null;
  if ("def" in declaration) {
    const name = freshName(environment, declaration.def, `${pointer}/def`);
    const { shape } = yield* decoder.term(declaration.value, { pointer: `${pointer}/value`, depth: 0, levels: listed });
    environment.add({ kind: "def", id: nextId(), name, index: environment.place(), levels, native, value: shape });
    return;
  }
  const name = freshName(environment, declaration.axiom, `${pointer}/axiom`);
  const [first, second] = (["native", "int63", "primitive"] as const).filter((key) => declaration[key] !== undefined);
  if (second !== undefined) {
    throw new InputError("invalid_native", `an axiom cannot have both ${first} and ${second}`, `${pointer}/${second}`);
  }
  const operation = native ?? (yield* builtInOperation(decoder, declaration, listed, pointer));
  environment.add({ kind: "axiom", id: nextId(), name, index: environment.place(), levels, native: operation });
}

function* declareData(decoder: Decoder, declaration: Declaration<"data">, pointer: string): Work<void> {
  const environment = decoder.environment;
  const { levels = [], params = 0, indices = 0, variances = null, eta = false, ctors } = declaration;
  levelSet(levels, pointer);
  if (variances !== null && variances.length !== levels.length) {
    const detail = `the type has ${count(levels.length, "level")}, but ${count(variances.length, "variance")}`;
    throw new InputError("wrong_level_count", detail, `${pointer}/variances`);
  }
  if (eta && ctors.length !== 1) {
    throw new InputError("invalid_eta", `eta needs exactly one constructor, not ${ctors.length}`, `${pointer}/eta`);
  }
  const type: DataType = {
    kind: "data",
    id: nextId(),
    name: freshName(environment, declaration.data, `${pointer}/data`),
    index: environment.place(),
    levels,
    params,
    indices,
    variances,
    eta,
    constructors: [],
    firstTag: environment.cache.tags,
  };
  environment.cache.tags += ctors.length;
  environment.add(type);
  for (let i = 0; i < ctors.length; i++) {
    const name = freshName(environment, ctors[i].name, `${pointer}/ctors/${i}/name`);
    const index = environment.place();
    const { fields } = ctors[i];
    if (params + fields > KERNEL_LIMITS.constructorArguments) {
      const detail = `a constructor has at most ${KERNEL_LIMITS.constructorArguments} parameters and fields`;
      throw new InputError("limit_exceeded", detail, `${pointer}/ctors/${i}/fields`);
    }
    type.constructors.push({
      kind: "constructor",
      id: nextId(),
      name,
      index,
      levels,
      type,
      tag: type.firstTag + i,
      fields,
    });
    environment.add(type.constructors[i]);
    if (decoder.tired()) yield;
  }
}

function* declareUniverses(decoder: Decoder, declaration: Declaration<"universes">, pointer: string): Work<void> {
  const environment = decoder.environment;
  for (const [i, name] of declaration.universes.entries()) {
    if (environment.hasUniverse(name)) {
      throw new InputError(
        "duplicate_name",
        `universe ${quote(name)} is already declared`,
        `${pointer}/universes/${i}`,
      );
    }
    environment.addUniverse(name);
    if (decoder.tired()) yield;
  }
  for (const [i, constraint] of (declaration.constraints ?? []).entries()) {
    for (const side of [0, 2] as const) {
      const name = constraint[side];
      if (typeof name === "string" && !environment.hasUniverse(name)) {
        const detail = `${quote(name)} is not a declared universe`;
        throw new InputError("unknown_name", detail, `${pointer}/constraints/${i}/${side}`);
      }
    }
    environment.constrain(constraint);
    if (decoder.tired()) yield;
  }
}

function freshName(environment: Environment, name: string, pointer: string): string {
  if (environment.constant(name) === null) return name;
  throw new InputError("duplicate_name", `${quote(name)} is already declared`, pointer);
}

function levelSet(levels: readonly string[], pointer: string): ReadonlySet<string> {
  const listed = new Set<string>();
  for (const [i, name] of levels.entries()) {
    if (listed.has(name)) {
      throw new InputError("duplicate_name", `level ${quote(name)} is listed twice`, `${pointer}/levels/${i}`);
    }
    listed.add(name);
  }
  return listed;
}

function numeralOperation(decoder: Decoder, native: Wire.Native, pointer: string): NumeralOperation {
  const lookUp = (name: string, key: string): Constant => {
    const constant = decoder.environment.constant(name);
    if (constant === null) throw new InputError("unknown_name", undeclared(name), `${pointer}/${key}`);
    return constant;
  };
  const answer = (name: string, key: string): Shape => {
    const constant = lookUp(name, key);
    if (constant.kind !== "constructor" || constant.fields + constant.type.params + constant.levels.length > 0) {
      const detail = `${quote(name)} is not a constructor without parameters, fields or levels`;
      throw new InputError("invalid_native", detail, `${pointer}/${key}`);
    }
    return decoder.shapes.leaf(Form.Constant, constantLabel(constant)).shape;
  };
  const type = lookUp(native.type, "type");
  if (type.kind !== "data" || !isNumeralType(type)) {
    throw new InputError("not_a_numeral_type", notNumerals(type), `${pointer}/type`);
  }
  const into = "true" in native ? [answer(native.false, "false"), answer(native.true, "true")] : [];
  return { on: "numerals", op: native.op, arity: native.op === "log2" ? 1 : 2, type, into };
}

function* builtInOperation(
  decoder: Decoder,
  { int63, primitive }: Declaration<"axiom">,
  levels: ReadonlySet<string>,
  pointer: string,
): Work<Axiom["native"]> {
  if (int63 !== undefined) {
    const { arity, into } = INT63_OPERATIONS[int63.op];
    const shapes = yield* resultTerms(decoder, int63, into, new Set(), `${pointer}/int63`);
    return { on: "int63", op: int63.op, arity, into: shapes };
  }
  if (primitive === undefined) return null;
  const { operands, into } = PRIMITIVE_OPERATIONS[primitive.op];
  const shapes = yield* resultTerms(decoder, primitive, into, levels, `${pointer}/primitive`);
  return { on: "primitive", op: primitive.op, arity: operands.length, operands, into: shapes };
}

/** The terms of an operation's `into`, of which it must have `expected`. */
function* resultTerms(
  decoder: Decoder,
  { op, into = [] }: Wire.Int63Primitive | Wire.Primitive,
  expected: number,
  levels: ReadonlySet<string>,
  pointer: string,
): Work<Shape[]> {
  if (into.length !== expected) {
    const detail = `${op} needs ${count(expected, "term")} in into, not ${into.length}`;
    throw new InputError("invalid_native", detail, into.length === 0 ? pointer : `${pointer}/into`);
  }
  const shapes: Shape[] = [];
  for (const [i, term] of into.entries()) {
    shapes.push((yield* decoder.term(term, { pointer: `${pointer}/into/${i}`, depth: 0, levels })).shape);
  }
  return shapes;
}
