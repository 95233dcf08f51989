/** The client's names for what a witness or a profile mentions. */
import type { Cell } from "../../kernel/evaluation/cell.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import type { ContextEntry } from "../../wire/index.js";
import { ELLIPSIS } from "./heads.js";

const LONGEST_NAME = 120;

/** A text of at most `limit` characters. */
export function cut(text: string, limit = LONGEST_NAME): string {
  if (text.length <= limit) return text;
  return `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, "")}${ELLIPSIS}`;
}

/** A name for each variable, which no other variable and no constant has. They are given out as they are needed. */
export class Variables {
  private readonly environment: Environment;
  private readonly context: readonly ContextEntry[];
  private readonly cells: readonly (readonly Cell[])[];
  private readonly names = new Map<Cell, string>();
  private readonly taken = new Set<string>();

  /** `cells` are those of the context's entries, in each attempt. */
  constructor(environment: Environment, context: readonly ContextEntry[], cells: Variables["cells"]) {
    this.environment = environment;
    this.context = context;
    this.cells = cells;
  }

  /** `wanted` is for a variable that is not in the context. */
  nameOf(variable: Cell, wanted?: string | null): string {
    const known = this.names.get(variable);
    if (known !== undefined) return known;
    const place = Math.max(-1, ...this.cells.map((cells) => cells.indexOf(variable)));
    const entry = this.cells[0]?.[place];
    if (entry !== undefined && entry !== variable) return this.nameOf(entry);
    const given = this.context[place]?.name;
    const base = cut([given, wanted].find((name) => name && name !== "_") ?? "x");
    const isReserved = (name: string): boolean =>
      name !== given && (this.environment.constant(name) !== null || this.context.some((entry) => entry.name === name));
    let name = base;
    for (let suffix = 1; this.taken.has(name) || isReserved(name); suffix++) name = `${base}${suffix}`;
    this.names.set(variable, name);
    this.taken.add(name);
    return name;
  }
}
