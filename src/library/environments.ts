import { stringify } from "../text/json.js";
import type { EnvironmentBody } from "../wire/index.js";
import { shiftRefs } from "../wire/refs.js";

/** Declarations and their table, as the JSON of their items, so that a caller's later changes do not reach them. */
export interface Layer {
  declarations: string;
  terms: string;
  termCount: number;
}

/** An environment that the service may forget, and all that is needed to tell it again. */
export interface Remembered {
  /** A string is a piece of an export of Lean. */
  layer: Layer | string;
  /** What the service calls it now. */
  id: string;
  /** A string is an environment that someone else uploaded. */
  parent: Remembered | string | undefined;
}

export function isExport(environment: Remembered | undefined): boolean {
  return typeof environment?.layer === "string";
}

export function idOf(environment: Remembered["parent"]): string | undefined {
  return typeof environment === "object" ? environment.id : environment;
}

export function layerOf({ declarations = [], terms = [] }: Partial<EnvironmentBody>): Layer {
  return {
    declarations: stringify(declarations).slice(1, -1),
    terms: stringify(terms).slice(1, -1),
    termCount: terms.length,
  };
}

/**
 * A whole chain as one body, so that a single request restores it, whichever replica that reaches. `members` are the
 * JSON of `declarations` and `terms`. The table of `top` comes first, so what refers to it needs no change.
 */
export function flatten(top: Layer, parent: Remembered["parent"]): { base: string | undefined; members: string } {
  const declarations = [top.declarations];
  const terms = [top.terms];
  let offset = top.termCount;
  let below = parent;
  for (; typeof below === "object" && typeof below.layer === "object"; below = below.parent) {
    const { layer } = below;
    declarations.push(shiftRefs(layer.declarations, offset));
    terms.push(shiftRefs(layer.terms, offset));
    offset += layer.termCount;
  }
  const list = (items: string[]): string => `[${items.filter((json) => json !== "").join(",")}]`;
  return { base: idOf(below), members: `"declarations":${list(declarations.reverse())},"terms":${list(terms)}` };
}

/** The JSON of an object with further members, which are JSON already. */
export function withMembers(object: object, ...members: string[]): string {
  return `{${[stringify(object).slice(1, -1), ...members].filter((json) => json !== "").join(",")}}`;
}
