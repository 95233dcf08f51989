/** Where a goal's steps went, by sampling, and what became of its branches. */

import { Pair } from "../../kernel/comparison/pair.js";
import { type Cell, type Head, isGlued, Kind } from "../../kernel/evaluation/cell.js";
import { machine } from "../../kernel/evaluation/machine.js";
import { type Branch, Purpose } from "../../kernel/schedule/branch.js";
import type { CompiledState } from "../../kernel/schedule/observer.js";
import { Status } from "../../kernel/schedule/race.js";
import type { Shape } from "../../kernel/syntax/shape.js";
import type { BranchRecord, Profile } from "../../wire/index.js";
import type { Reachable } from "./definitions.js";
import { ELLIPSIS, isCell, type Symbolic, symbolOf } from "./heads.js";
import { cut, type Variables } from "./names.js";
import type { Recursions } from "./recursions.js";

export const LISTED_DEFINITIONS = 20;
export const LISTED_BRANCHES = 200;

const KINDS: Record<Purpose, BranchRecord["kind"]> = {
  [Purpose.Main]: "main",
  [Purpose.Unfold]: "unfold",
  [Purpose.Arguments]: "arguments",
  [Purpose.Frozen]: "frozen",
  [Purpose.Native]: "native",
};

/** The head of a constant, or of code that some definition may hold. */
type Place = Head;

/** Stands for the compiled contestant, which has no branches. */
const COMPILED = "compiled";

interface Watched {
  readonly record: BranchRecord;
  /** The heads of its pair. */
  heads: Symbolic[] | null;
}

export class Profiler {
  private readonly shortest: number;
  private readonly spent = new Map<Place, number>();
  private readonly watched = new Map<Branch | typeof COMPILED, Watched>();
  private last: Place | null = null;
  private steps = 0;
  /** Those of the steps that compiled code took. It is not sampled. */
  private compiledSteps = 0;
  private samples = 0;
  private helpers = 0;
  /** Those of the helpers that `ended` has seen cancelled. */
  private cancelled = 0;

  /** `shortest` is the least number of steps between two samples. */
  constructor(shortest: number) {
    this.shortest = shortest;
  }

  /** Samples thin out as the goal goes on, and come unevenly so that they do not fall in step with a loop. */
  interval(): number {
    const mean = Math.min(this.steps, 2 ** 30) >> 9;
    return this.shortest + (mean >> 1) + ((Math.imul(this.samples, 0x9e3779b1) >>> 8) % (mean + 1));
  }

  ran(branch: Branch, steps: number): void {
    this.steps += steps;
    this.samples++;
    // Calls and eliminations that no code spells out are laid to whatever ran before them.
    const place = machine.at === null ? placeOfLink(branch) : (placeOf(machine.at) ?? this.last);
    machine.at = null;
    this.last = place;
    if (place !== null) this.spent.set(place, (this.spent.get(place) ?? 0) + steps);
    const watched = this.watched.get(branch);
    if (watched === undefined) return;
    const [first] = branch.stack;
    if (branch.purpose === Purpose.Arguments && branch.steps === 0 && first instanceof Pair)
      watched.heads = headsOf(first);
    watched.record.steps += steps;
  }

  started(branch: Branch): void {
    const id = this.watched.size;
    if (id > 0) this.helpers++;
    if (id >= LISTED_BRANCHES) return;
    const { frame } = branch;
    // Each later contestant is shown as a helper of the first.
    const parent = frame !== null ? (this.watched.get(frame.branch)?.record.id ?? null) : id > 0 ? 0 : null;
    const isLater = frame === null && id > 0;
    const { computes, races } = branch.race.settings;
    const kind = isLater && computes ? "unfold" : isLater && races ? "frozen" : KINDS[branch.purpose];
    const record = newRecord(id, parent, kind, this.steps);
    const stack = frame?.branch.stack ?? [];
    let at = frame === null ? -1 : stack.lastIndexOf(frame);
    while (at >= 0 && !(stack[at] instanceof Pair)) at--;
    this.watched.set(branch, { record, heads: at < 0 ? null : headsOf(stack[at] as Pair) });
  }

  computed(steps: number, state: CompiledState): void {
    const { record } = this.watched.get(COMPILED) ?? this.watchCompiled();
    this.steps += steps;
    this.compiledSteps += steps;
    record.steps += steps;
    record.outcome = state === "won" ? "won" : "cancelled";
    record.end = state === "running" ? Infinity : this.steps;
    if (state === "gave up") record.gaveUp = true;
  }

  /** It starts late and often wins, so in a full list it takes the place of the last branch. */
  private watchCompiled(): Watched {
    const { watched, steps: start } = this;
    this.helpers++;
    if (watched.size === LISTED_BRANCHES) watched.delete([...watched.keys()][LISTED_BRANCHES - 1]);
    const [{ heads }] = watched.values();
    const record: BranchRecord = { ...newRecord(watched.size, 0, "unfold", start), compiled: true };
    const entry = { record, heads };
    watched.set(COMPILED, entry);
    return entry;
  }

  /** Gives an attempt's branch the heads of the goal. */
  began(branch: Branch, _context: readonly Cell[], sides: readonly Cell[]): void {
    const watched = this.watched.get(branch);
    if (watched !== undefined) watched.heads = sides.map(symbolOf);
  }

  ended(branch: Branch, outcome: BranchRecord["outcome"]): void {
    const record = this.watched.get(branch)?.record;
    if (outcome === "cancelled" && record?.id !== 0) this.cancelled++;
    if (record === undefined) return;
    record.outcome = outcome;
    record.end = this.steps;
    if (branch.frame === null && branch.race.status === Status.GaveUp) record.gaveUp = true;
  }

  /** `total` is the steps that the goal reports: the turn that spends the fuel may pass it by a few. */
  protected summary(total: number, reachable: Reachable, recursions: Recursions, variables: Variables): Profile {
    const owners = reachable.ownersOf([...this.spent.keys()].flatMap((place) => rootOf(place) ?? []));
    const sums = new Map<string, number>();
    for (const [place, steps] of this.spent) {
      const root = rootOf(place);
      const owner = root === null ? undefined : owners.get(root);
      const name =
        owner === undefined ? place.constant?.name : recursions.nameWithin(owner, root as Shape, place.index);
      if (name !== undefined) sums.set(name, (sums.get(name) ?? 0) + steps);
    }
    const scale = total < this.steps ? total / this.steps : 1;
    // The steps of compiled code are divided as the interpreter's were.
    const unsampled = this.steps / (this.steps - this.compiledSteps);
    const definitions = [...sums]
      .map(([name, steps]) => ({ name, steps: Math.floor(steps * scale * unsampled) }))
      .filter(({ steps }) => steps > 0)
      .sort((a, b) => b.steps - a.steps)
      .slice(0, LISTED_DEFINITIONS);
    const word = (symbol: Symbolic): string =>
      typeof symbol === "string" ? symbol : isCell(symbol) ? variables.nameOf(symbol) : cut(symbol.name);
    const branches: BranchRecord[] = [];
    let { cancelled } = this;
    for (const { record, heads } of this.watched.values()) {
      // An answer that came after the fuel was spent decided nothing.
      const isLate = record.outcome === "won" && record.end > total;
      const outcome = isLate ? "cancelled" : record.outcome;
      if (outcome === "cancelled" && record.id > 0 && (isLate || record.compiled)) cancelled++;
      branches.push({
        ...record,
        label: heads?.map(word).join(" ≈ ") ?? ELLIPSIS,
        start: Math.min(record.start, total),
        end: Math.min(record.end, total),
        steps: Math.floor(record.steps * scale),
        outcome,
      });
    }
    return { definitions, started: this.helpers, cancelled, branches };
  }
}

function newRecord(id: number, parent: number | null, kind: BranchRecord["kind"], start: number): BranchRecord {
  return { id, parent, kind, label: "", start, end: Infinity, steps: 0, outcome: "cancelled" };
}

function headsOf(pair: Pair): Symbolic[] {
  return [symbolOf(pair.left), symbolOf(pair.right)];
}

function placeOf(head: Head): Place | null {
  return head.kind === Kind.Defined || head.kind === Kind.Native || rootOf(head) !== null ? head : null;
}

/** The term of a function or a closed thunk. That of an open thunk is too small to tell which definition it is part of. */
function rootOf({ kind, shape }: Place): Shape | null {
  return kind === Kind.Delayed ? null : shape;
}

/** A branch that is not evaluating may be following a chain. Plain comparison is no definition's work. */
function placeOfLink(branch: Branch): Place | null {
  const top = branch.top();
  if (!(top instanceof Pair)) return null;
  let link = isGlued(top.a) ? top.a : top.b;
  while (link.head.kind === Kind.Call) link = link.a as Cell;
  return isGlued(link) || link.head.kind === Kind.Fix ? placeOf(link.head) : null;
}
