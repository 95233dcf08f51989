import type { Term } from "../wire/index.js";
import { stringify } from "./json.js";

/** Calls `visit` on each direct subterm, with the number of binders that the term puts around it. */
export function forEachChild(term: Term, visit: (child: Term, binders: number) => void): void {
  if ("app" in term) for (const part of term.app) visit(part, 0);
  else if ("lam" in term) visit(term.lam, 1);
  else if ("let" in term) {
    visit(term.let, 0);
    visit(term.in, 1);
  } else if ("pi" in term) {
    visit(term.pi, 0);
    visit(term.to, 1);
  } else if ("match" in term) for (const part of [term.match, ...term.cases]) visit(part, 0);
  else if ("when" in term) for (const part of [...term.when, term.then]) visit(part, 0);
  else if ("array" in term) for (const part of [...term.array, term.default, term.of]) visit(part, 0);
  else if ("proj" in term) visit(term.of, 0);
  else if ("fix" in term) for (const { body } of term.fix) visit(body, term.fix.length);
  else if ("cofix" in term) for (const { body } of term.cofix) visit(body, term.cofix.length);
  if ("motive" in term && term.motive !== undefined) visit(term.motive, 0);
}

/** Visits every node that is written in a term, without following refs. */
export function forEachNode(root: Term, visit: (node: Term, depth: number) => void): void {
  const pending: [Term, number][] = [[root, 0]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [node, depth] = next;
    visit(node, depth);
    forEachChild(node, (child, binders) => pending.push([child, depth + binders]));
  }
}

/** The entries of a table that some terms lead to, in order. */
export function reachable(table: Term[], roots: Term[]): number[] {
  const found = new Set<number>();
  const pending = [...roots];
  for (let term = pending.pop(); term !== undefined; term = pending.pop()) {
    forEachNode(term, (node) => {
      if (!("ref" in node) || found.has(node.ref) || table[node.ref] === undefined) return;
      found.add(node.ref);
      pending.push(table[node.ref] as Term);
    });
  }
  return [...found].sort((a, b) => a - b);
}

export interface Entry {
  term: Term;
  /** Its size with every ref unfolded. */
  size: number;
  /** One more than its greatest loose variable. */
  reach: number;
  uses: number;
  /** Whether it refers only to earlier entries, as it must. */
  sound: boolean;
}

/** An entry this small is easier to read in place, and repeating it costs a bounded factor. */
const SMALL_ENTRY = 12;
/** A very long name, numeral or level counts as several nodes, so that it is not repeated either. */
const CHARACTERS_A_NODE = 200;

function ownText(node: Term): string {
  if ("const" in node) return node.levels === undefined ? node.const : node.const + stringify(node.levels);
  if ("sort" in node) return stringify(node.sort);
  if ("string" in node) return node.string;
  if ("float64" in node) return node.float64;
  return "nat" in node ? node.nat : "";
}

/** What the printer must know before it starts, found in one pass that unfolds nothing. */
export class Survey {
  /** Has holes for the entries that were left out. */
  readonly entries: (Entry | undefined)[] = [];
  readonly constants = new Set<string>();
  /** How many numerals each type has. */
  readonly numerals = new Map<string, number>();
  readonly #keepTable: boolean;

  /** `reachableOnly` leaves out the entries that the roots do not lead to. */
  constructor(table: Term[], roots: Term[], keepTable: boolean, reachableOnly = false) {
    this.#keepTable = keepTable;
    const positions = reachableOnly && table.length > 0 ? reachable(table, roots) : table.keys();
    for (const position of positions) this.entries[position] = this.#measure(table[position] as Term);
    for (const term of roots) this.#measure(term);
  }

  /** Whether an entry is printed where it is used, and not as a `share`. */
  inlines({ size, uses, sound }: Entry): boolean {
    return !this.#keepTable && sound && uses > 0 && (uses === 1 || size <= SMALL_ENTRY);
  }

  commonestNumerals(): string | undefined {
    return [...this.numerals].sort(([, a], [, b]) => b - a)[0]?.[0];
  }

  #measure(term: Term): Entry {
    const entry = { term, size: 0, reach: 0, uses: 0, sound: true };
    forEachNode(term, (node, depth) => {
      if ("ref" in node) {
        const target = this.entries[node.ref];
        if (target === undefined) entry.sound = false;
        else {
          target.uses++;
          entry.size += target.size;
          entry.reach = Math.max(entry.reach, target.reach - depth);
        }
        return;
      }
      entry.size += 1 + Math.floor(ownText(node).length / CHARACTERS_A_NODE);
      if ("var" in node) entry.reach = Math.max(entry.reach, node.var + 1 - depth);
      else if ("const" in node) this.constants.add(node.const);
      else if ("nat" in node) this.numerals.set(node.type, (this.numerals.get(node.type) ?? 0) + 1);
    });
    return entry;
  }
}
