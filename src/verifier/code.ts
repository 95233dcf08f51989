/** The terms that a constant stands for, decoded when they are first needed. */
import type * as Wire from "../wire/index.js";
import { Decoder, type Node, type Open } from "./decode.js";
import type { Level } from "./levels.js";
import { type Binding, NONE, type Terms } from "./terms.js";
import type { Code, Constant, Theory } from "./theory.js";
import type { Work } from "./work.js";

export function* decodeCode(theory: Theory, constant: Constant): Work<Code> {
  const decoder = new Decoder(theory, constant.terms);
  const results: Open[] = [];
  for (const source of resultsOf(constant)) results.push(yield* decoder.within(source, 0));
  constant.code = { body: constant.value && (yield* decoder.within(constant.value, 0)), results };
  return constant.code;
}

/** The terms from which a primitive builds its results. A literal among them stands for any of its kind. */
function resultsOf({ native, int63, primitive }: Constant): Wire.Term[] {
  if (primitive !== undefined) return primitive.into ?? [];
  if (native === undefined) return int63 ? [{ int63: "0" }, ...(int63.into ?? [])] : [];
  return "true" in native ? [{ const: native.false }, { const: native.true }] : [{ nat: "0", type: native.type }];
}

/** The bindings of a constant's code, at the levels of one use of that constant. */
export function* instantiate(terms: Terms, code: Open, use: Node, bindings: Binding[]): Work<Binding[]> {
  const levels = yield* terms.levelsOf(use, bindings);
  const names = (use.constant as Constant).levels;
  terms.meter.spend(code.free.length);
  return terms.close(code, NONE, new Map<string, Level>(names.map((name, at) => [name, levels[at]])));
}
