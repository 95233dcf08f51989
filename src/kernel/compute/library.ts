/** The code of one goal. It is compiled in rounds, each of which starts from a unit that has been called and is missing. */
import type { Work } from "../../wire/work.js";
import type { Shape } from "../syntax/shape.js";
import { binders } from "./analysis.js";
import { assemble, type Defined } from "./assembler.js";
import { Emitter, stub } from "./emit.js";
import type { Heap } from "./heap.js";
import { demanded, forEachInstruction, prune, stop } from "./instruction.js";
import { Kind, kindOf, MAX_ARITY, MAX_FIELDS, MAX_ID, Request, Unsupported } from "./layout.js";
import { isSuspended, type Node, type Nodes, Op } from "./node.js";
import { FIRST_UNIT } from "./runtime.js";
import { ROUTINES } from "./snippet.js";
import { operandsOf, Specialiser } from "./specialiser.js";
import { Statics } from "./statics.js";
import { Role, Stage, Unit } from "./unit.js";

/** The most specialised units of one shape. Any more share a generic one. */
const VARIANTS = 48;
/** How deep the specialiser may call itself, for a callee's strictness and for a constant. */
const NESTED_UNITS = 8;
const NESTED_CONSTANTS = 40;
/** The moves that one constant may spend on the others that it needs. */
const CONSTANT_MOVES = 1000;
/** The moves that a round spends on code that may never be called. */
const ROUND_MOVES = 20_000;
/** Linking gets slower with each module that shares the table. */
const MAX_ROUNDS = 400;

/** The work of a move or a node of the specialiser, of a byte of code, and of linking a module. */
const MOVE_WORK = 6000;
const BYTE_WORK = 1200;
const ROUND_WORK = 4_000_000;

export class Library {
  readonly nodes: Nodes;
  readonly statics: Statics;
  /** Whether its code can get stuck. Most goals never do, and their code is far smaller without. */
  readonly isOpen: boolean;
  moves = 0;
  private readonly heap: Heap;
  private readonly units: Unit[] = [];
  private readonly byRole = Array.from({ length: Role.Eager + 1 }, () => new Map<Node, Unit>());
  private readonly variants = new Map<Shape | null, number>();
  private readonly signatures = new Map<string, number>();
  /** The units that this round's code mentions, and those of them that it is expected to call. */
  private mentioned = new Set<Unit>();
  private wanted = new Set<Unit>();
  private nestedUnits = 0;
  private nestedConstants = 0;
  /** The counts of `moves` at which the round, and the outermost constant, take on no more. */
  private budget = 0;
  private constantBudget = 0;
  private codeBytes = 0;
  private rounds = 0;

  constructor(nodes: Nodes, heap: Heap, isOpen: boolean) {
    this.nodes = nodes;
    this.heap = heap;
    this.isOpen = isOpen;
    this.statics = new Statics(this, heap);
  }

  /** The work of compiling so far. */
  get work(): number {
    return (this.moves + this.nodes.size) * MOVE_WORK + this.codeBytes * BYTE_WORK + this.rounds * ROUND_WORK;
  }

  /** The memory of its static cells and, roughly, of its machine code. */
  get bytes(): number {
    return this.statics.bytes + 8 * this.codeBytes;
  }

  /** Whether the round has compiled enough that may never be called. */
  get isSpent(): boolean {
    return this.moves >= this.budget;
  }

  /** The unit of another role for the same template. */
  twin({ template, holes }: Unit, role: Role): Unit {
    return this.unit(role, template, holes, true) as Unit;
  }

  unitOf(id: number): Unit {
    return this.units[(id - FIRST_UNIT) >> 1];
  }

  /** The unit for a template. Null if that is not generic, and its shape has enough units or it has too many holes. */
  unit(role: Role, template: Node, holes: number, isGeneric: boolean): Unit | null {
    let unit = this.byRole[role].get(template);
    if (unit !== undefined) return unit;
    const id = FIRST_UNIT + 2 * this.units.length;
    const shape = template.shape ?? template.parts[0]?.shape ?? null;
    const variants = this.variants.get(shape) ?? 0;
    if (!isGeneric && (holes > MAX_FIELDS || (shape !== null && variants >= VARIANTS))) return null;
    if (id >= MAX_ID || holes > MAX_FIELDS) throw new Unsupported();
    unit = new Unit(id, role, template, holes, role === Role.Closure ? missingArguments(template) : 0);
    this.units.push(unit);
    this.byRole[role].set(template, unit);
    this.variants.set(shape, variants + 1);
    return unit;
  }

  signature(text: string): number {
    const signature = this.signatures.get(text) ?? this.signatures.size;
    this.signatures.set(text, signature);
    return signature;
  }

  /** How many of a value's first parts may well be evaluated. The others are types. */
  warmParts({ index, parts }: Node): number {
    const kind = kindOf(index);
    if (kind === Kind.Data) return this.nodes.headers.constructorOf(index).fields;
    return kind === Kind.Pi ? 0 : parts.length;
  }

  /** The value of a closed node if it needs no code, and otherwise the node. */
  constant(node: Node): Node {
    if (!isSuspended(node)) return node;
    if (this.nestedConstants === 0) this.constantBudget = this.moves + CONSTANT_MOVES;
    if (node.constant === null && this.nestedConstants < NESTED_CONSTANTS && this.moves < this.constantBudget) {
      node.constant = node;
      this.nestedConstants++;
      try {
        node.constant = new Specialiser(this, null).constant(node) ?? node;
      } finally {
        this.nestedConstants--;
      }
    }
    return node.constant ?? node;
  }

  /** The holes that a unit is sure to force, as far as can be told now. */
  strictness(unit: Unit): number {
    if (unit.stage === Stage.Named && this.nestedUnits < NESTED_UNITS && !this.isSpent) this.specialise(unit);
    return unit.stage === Stage.Specialising ? 0 : unit.strict;
  }

  mention(unit: Unit, isCold: boolean): void {
    if (unit.stage === Stage.Linked) return;
    this.mentioned.add(unit);
    if (!isCold) this.wanted.add(unit);
  }

  /** Compiles what has been mentioned and what that is expected to call, and links it. It yields between units. */
  *round(): Work<void> {
    if (++this.rounds > MAX_ROUNDS) throw new Unsupported();
    this.budget = this.moves + ROUND_MOVES;
    const compiled: Unit[] = [];
    yield* this.statics.fill();
    for (const unit of this.wanted) {
      // An eager unit cannot pause to be compiled later.
      if (unit.stage === Stage.Named && this.isSpent && compiled.length > 0 && !unit.isEager) continue;
      if (unit.stage === Stage.Named) this.specialise(unit);
      unit.stage = Stage.Linked;
      compiled.push(unit);
      forEachInstruction(unit.body, ({ callee, isCold }) => {
        if (callee !== null) this.mention(callee as Unit, isCold);
      });
      yield;
      yield* this.statics.fill();
    }
    yield* this.link(compiled);
  }

  private *link(compiled: readonly Unit[]): Work<void> {
    const indices = new Map(compiled.map((unit, i) => [unit, ROUTINES.length + i]));
    const entries: Defined[] = [];
    const others: Defined[] = [];
    for (const unit of compiled) {
      const [entry, resumer] = new Emitter(unit, indices).emit();
      entries.push(entry);
      if (resumer !== null) others.push(resumer);
      unit.body = [];
      this.codeBytes += entry.body.length;
      yield;
    }
    for (const unit of this.mentioned) {
      if (unit.stage !== Stage.Linked && !unit.hasStub) others.push(stub(unit.id, unit.parameters.length));
      unit.hasStub = true;
    }
    this.mentioned = new Set();
    this.wanted = new Set();
    const imported = ROUTINES.map(([, signature]) => ({ signature }));
    this.heap.machine.link(assemble(imported, [...entries, ...others], 0).view(), FIRST_UNIT + 2 * this.units.length);
  }

  /** A recursive unit is first taken to force all its holes, and is compiled again if it relied on one that it does not. */
  private specialise(unit: Unit): void {
    unit.stage = Stage.Specialising;
    unit.strict = unit.role === Role.Direct ? (1 << unit.holes) - 1 : 0;
    this.nestedUnits++;
    for (let isSettled = false; !isSettled; ) {
      const specialiser = new Specialiser(this, unit);
      try {
        unit.body = specialiser.body();
      } catch (error) {
        if (!(error instanceof Unsupported)) throw error;
        unit.body = [stop(Request.GiveUp)];
      }
      prune(unit.body);
      for (let before = 0; before !== unit.strict; ) {
        before = unit.strict;
        unit.strict &= demanded(unit.body, (callee) =>
          callee === unit ? unit.strict : this.strictness(callee as Unit),
        );
      }
      isSettled = (specialiser.guessed & ~unit.strict) === 0;
    }
    this.nestedUnits--;
    unit.stage = Stage.Specialised;
  }
}

/** The arity of a function's closure. */
function missingArguments(f: Node): number {
  if (f.op === Op.Lambda) return binders(f.shape as Shape, MAX_ARITY);
  const missing = f.op === Op.Partial ? operandsOf(f.parts[0]) - (f.parts.length - 1) : operandsOf(f);
  return Math.min(missing, MAX_ARITY);
}
