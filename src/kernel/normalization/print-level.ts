import type * as Wire from "../../wire/index.js";
import { TooLarge } from "../limits.js";
import { type Level, partsOf } from "../syntax/level.js";

/** `JSON.stringify` recurses, so a printed level must be shallower than one that a client may send. */
const MAX_NODES = 1024;

interface Printed {
  readonly level: Wire.Level;
  readonly nodes: number;
}

export function printLevel(root: Level): Wire.Level {
  const done = new Map<Level, Printed>();
  for (const part of partsOf(root)) {
    const terms = part.atoms.map(({ name, imax }, i) => {
      const [a, b] = (imax ?? []).map((side) => done.get(side) as Printed);
      const atom = name === null ? checked({ imax: [a.level, b.level] }, 1 + a.nodes + b.nodes) : checked(name, 1);
      return raised(atom, part.offsets[i]);
    });
    // Atoms are kept in an order that differs between threads.
    const texts = new Map(terms.map((term) => [term, JSON.stringify(term.level)]));
    terms.sort((a, b) => ((texts.get(a) as string) < (texts.get(b) as string) ? -1 : 1));
    if (part.constant > 0 || terms.length === 0) {
      const literal = Math.min(part.constant, 2 ** 31 - 1);
      terms.unshift(raised(checked(literal, 1), part.constant - literal));
    }
    done.set(
      part,
      terms.reduce((a, b) => checked({ max: [a.level, b.level] }, 1 + a.nodes + b.nodes)),
    );
  }
  return (done.get(root) as Printed).level;
}

function raised(printed: Printed, by: number): Printed {
  let result = printed;
  for (let i = 0; i < by; i++) result = checked({ succ: result.level }, result.nodes + 1);
  return result;
}

function checked(level: Wire.Level, nodes: number): Printed {
  if (nodes > MAX_NODES) throw new TooLarge();
  return { level, nodes };
}
