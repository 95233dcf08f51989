/** Syntactic operations on small wire terms: single reductions, `ref` tables and a canonical spelling. */
import type * as Wire from "../../src/wire/index.js";
import { levelsEqual, substituteLevel } from "./levels.js";
import type { Random } from "./random.js";
import { times, whenTerm } from "./terms.js";

type Term = Wire.Term;
type Data = Extract<Wire.Declaration, { data: string }>;

/** Rebuilds a node. `visit` is told how many binders lie between the node and each child. */
export function mapChildren(term: Term, visit: (child: Term, binders: number) => Term): Term {
  const plain = (child: Term): Term => visit(child, 0);
  if ("app" in term) return { app: term.app.map(plain) };
  if ("lam" in term) return { ...term, lam: visit(term.lam, 1) };
  if ("let" in term) return { ...term, let: plain(term.let), in: visit(term.in, 1) };
  if ("pi" in term) return { ...term, pi: plain(term.pi), to: visit(term.to, 1) };
  if ("array" in term) return { array: term.array.map(plain), default: plain(term.default), of: plain(term.of) };
  if ("proj" in term) return { ...term, of: plain(term.of) };
  if ("fix" in term) return { ...term, fix: term.fix.map((m) => ({ ...m, body: visit(m.body, term.fix.length) })) };
  if ("cofix" in term)
    return { ...term, cofix: term.cofix.map((m) => ({ ...m, body: visit(m.body, term.cofix.length) })) };
  if (!("match" in term || "when" in term)) return term;
  const rebuilt =
    "match" in term
      ? { match: plain(term.match), type: term.type, cases: term.cases.map(plain) }
      : whenTerm(plain(term.when[0]), plain(term.when[1]), plain(term.then));
  return term.motive ? { ...rebuilt, motive: plain(term.motive) } : rebuilt;
}

/** Every node of a term, parents first. */
export function subterms(term: Term, found: Term[] = []): Term[] {
  found.push(term);
  mapChildren(term, (child) => subterms(child, found)[0]);
  return found;
}

function mapFree(term: Term, replace: (index: number, depth: number) => Term, depth = 0): Term {
  if ("var" in term) return term.var < depth ? term : replace(term.var - depth, depth);
  return mapChildren(term, (child, binders) => mapFree(child, replace, depth + binders));
}

const shift = (term: Term, by: number): Term => mapFree(term, (index, depth) => ({ var: index + depth + by }));

/** Puts `values` (the last is index 0) for the innermost variables of `body`. */
const instantiate = (body: Term, values: Term[]): Term =>
  mapFree(body, (index, depth) =>
    index < values.length ? shift(values[values.length - 1 - index], depth) : { var: index - values.length + depth },
  );

function mapLevels(term: Term, replace: (level: Wire.Level) => Wire.Level): Term {
  if ("sort" in term) return { sort: replace(term.sort) };
  if ("const" in term)
    return term.levels?.length ? { ...term, levels: term.levels.map(replace) } : { const: term.const };
  return mapChildren(term, (child) => mapLevels(child, replace));
}

const spine = (term: Term): Term[] => ("app" in term ? [...spine(term.app[0]), ...term.app.slice(1)] : [term]);
const applied = (head: Term, args: Term[]): Term => (args.length === 0 ? head : { app: [head, ...args] });
const dataTypes = (declarations: readonly Wire.Declaration[]): Data[] =>
  declarations.filter((entry) => "data" in entry);

function constructed(term: Term, types: Data[]): { type: Data; index: number; fields: Term[] } | null {
  const [head, ...args] = spine(term);
  for (const type of types) {
    const index = type.ctors.findIndex(({ name }) => "const" in head && head.const === name);
    const fields = args.slice(type.params ?? 0);
    if (index >= 0 && args.length === (type.params ?? 0) + type.ctors[index].fields) return { type, index, fields };
  }
  return null;
}

/** One reduction at the root of a term without `ref`s, if it is a redex. */
function contract(term: Term, declarations: readonly Wire.Declaration[], types: Data[]): Term | null {
  const [head, ...args] = spine(term);
  if ("lam" in head && args.length > 0) return applied(instantiate(head.lam, [args[0]]), args.slice(1));
  if ("fix" in head) {
    const { on, body } = head.fix[head.pick ?? 0];
    if (on >= args.length || !("nat" in args[on] || constructed(args[on], types))) return null;
    const members = head.fix.map((_, pick) => ({ ...head, pick }));
    return applied(instantiate(body, members), args);
  }
  if ("let" in term) return instantiate(term.in, [term.let]);
  if ("when" in term) return JSON.stringify(term.when[0]) === JSON.stringify(term.when[1]) ? term.then : null;
  if ("proj" in term) return constructed(term.of, types)?.fields[term.proj] ?? null;
  if ("const" in term) {
    const entry = declarations.find((candidate) => "def" in candidate && candidate.def === term.const);
    if (!entry || !("def" in entry)) return null;
    const instances = new Map((entry.levels ?? []).map((name, index) => [name, (term.levels ?? [])[index]]));
    return mapLevels(entry.value, (level) => substituteLevel(level, instances));
  }
  if (!("type" in term)) return null;
  const type = types.find(({ data }) => data === term.type) as Data;
  if ("nat" in term) {
    if (term.nat === "0") return { const: type.ctors[0].name };
    return { app: [{ const: type.ctors[1].name }, { ...term, nat: String(BigInt(term.nat) - 1n) }] };
  }
  const projections = (): Term[] => times(type.ctors[0].fields, (index) => ({ proj: index, of: term.match }));
  if (type.eta) return applied(term.cases[0], projections());
  const found = constructed(term.match, types);
  return found?.type === type ? applied(term.cases[found.index], found.fields) : null;
}

/** Contracts each redex with the given probability, children first. */
export function reduceAtRandom(
  term: Term,
  declarations: readonly Wire.Declaration[],
  random: Random,
  rate: number,
): Term {
  const types = dataTypes(declarations);
  const visit = (node: Term): Term => {
    const rebuilt = mapChildren(node, visit);
    return (random.chance(rate) && contract(rebuilt, declarations, types)) || rebuilt;
  };
  return visit(term);
}

/** Moves subterms into a table. Equal spellings share an entry, whatever their loose variables mean where they stand. */
export class TableWriter {
  readonly terms: Term[] = [];
  private readonly entries = new Map<string, number | null>();

  constructor(
    private readonly random: Random,
    private readonly rate: number,
  ) {}

  share(term: Term): Term {
    const node = mapChildren(term, (child) => this.share(child));
    const key = JSON.stringify(node);
    if (!this.entries.has(key)) this.entries.set(key, this.random.chance(this.rate) ? this.terms.push(node) - 1 : null);
    const ref = this.entries.get(key);
    return typeof ref === "number" ? { ref } : node;
  }
}

export function withoutRefs(term: Term, table: readonly Term[]): Term {
  return "ref" in term ? withoutRefs(table[term.ref], table) : mapChildren(term, (child) => withoutRefs(child, table));
}

/**
 * Respells terms so that those which differ only in notation become deeply equal: no names, flat applications, explicit
 * picks, numerals wherever possible, and for each level the first equal one that was met. It reduces nothing.
 */
export function canonical(terms: readonly Term[], declarations: readonly Wire.Declaration[]): Term[] {
  const numeralTypes = dataTypes(declarations).filter(
    (type) => !type.params && !type.levels?.length && type.ctors.map(({ fields }) => fields).join() === "0,1",
  );
  const constraints = declarations.flatMap((entry) => ("universes" in entry ? (entry.constraints ?? []) : []));
  const levels: Wire.Level[] = [];
  const representative = (level: Wire.Level): Wire.Level =>
    levels.find((known) => levelsEqual(known, level, constraints)) ?? levels[levels.push(level) - 1];

  const respell = (original: Term): Term => {
    const term = mapChildren(original, respell);
    const found = constructed(term, numeralTypes);
    if (found?.index === 0) return { nat: "0", type: found.type.data };
    const below = found?.fields[0];
    if (below && "nat" in below && below.type === found.type.data)
      return { ...below, nat: String(BigInt(below.nat) + 1n) };
    if ("app" in term) return { app: spine(term) };
    if ("lam" in term) return { lam: term.lam };
    if ("pi" in term) return { pi: term.pi, to: term.to };
    if ("fix" in term) return { fix: term.fix.map(({ on, body }) => ({ on, body })), pick: term.pick ?? 0 };
    if ("cofix" in term) return { cofix: term.cofix.map(({ body }) => ({ body })), pick: term.pick ?? 0 };
    return term;
  };
  return terms.map((term) => mapLevels(respell(term), representative));
}
