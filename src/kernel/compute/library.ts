/** The code of one goal. It is compiled in rounds, each of which starts from a unit that has been called and is missing. */

import type { Work } from "../../wire/work.js";
import { bindersOf, type Shape } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import { assemble, type Defined } from "./assembler.js";
import type { Budget } from "./budget.js";
import { Emitter, stub } from "./emit.js";
import type { Heap } from "./heap.js";
import { demanded, forEachInstruction, prune, stop } from "./instruction.js";
import { idOf, Kind, kindOf, MAX_ARITY, MAX_FIELDS, MAX_ID, Request, Unsupported } from "./layout.js";
import { isSuspended, type Node, type Nodes, Op } from "./node.js";
import { FIRST_UNIT, isPartial } from "./runtime.js";
import { ROUTINES } from "./snippet.js";
import { operandsOf, Specialiser } from "./specialiser.js";
import { Statics } from "./statics.js";
import { Role, Stage, Unit } from "./unit.js";

/** How deep the specialiser may call itself, for a callee's strictness and for a constant. */
const NESTED_UNITS = 8;
const NESTED_CONSTANTS = 40;
/** The moves that one constant may spend on the others that it needs. */
const CONSTANT_MOVES = 1000;
/** Linking gets slower with each module that shares the table. */
const MAX_ROUNDS = 400;

export class Library {
  readonly nodes: Nodes;
  readonly statics: Statics;
  /** Whether its code can get stuck. Most goals never do, and their code is far smaller without. */
  readonly isOpen: boolean;
  readonly budget: Budget;
  /** The most bytes that one call of a function of its code allocates. */
  largestAllocation = 0;
  private readonly heap: Heap;
  private readonly units: Unit[] = [];
  private readonly byRole = Array.from({ length: Role.Eager + 1 }, () => new Map<Node, Unit>());
  private readonly variants = new Map<Shape | null, number>();
  /** The units that this round's code mentions, and those of them that it is expected to call. */
  private mentioned = new Set<Unit>();
  private wanted = new Set<Unit>();
  private nestedUnits = 0;
  private nestedConstants = 0;
  /** The counts of moves at which the round, and the outermost constant, take on no more. */
  private roundEnds = 0;
  private constantEnds = 0;

  constructor(nodes: Nodes, heap: Heap, isOpen: boolean) {
    this.nodes = nodes;
    this.budget = nodes.budget;
    this.heap = heap;
    this.isOpen = isOpen;
    this.statics = new Statics(this, heap);
  }

  /** The memory of its static cells and, roughly, of its machine code. */
  get bytes(): number {
    return this.statics.bytes + 8 * this.budget.codeBytes;
  }

  /** Whether the round has compiled enough that may never be called. */
  get isSpent(): boolean {
    return this.budget.moves >= this.roundEnds;
  }

  /** The unit of another role for the same template. */
  twin({ template, holes }: Unit, role: Role): Unit {
    return this.unit(role, template, holes, true) as Unit;
  }

  unitOf(id: number): Unit {
    return this.units[(id - FIRST_UNIT) >> 1];
  }

  /** Whether a value is a λ, and no other kind of function. */
  isLambda(value: number): boolean {
    const { words } = this.heap;
    if (kindOf(words[value >> 2]) > MAX_ARITY) return false;
    let f = value;
    while (isPartial(words[f >> 2])) f = words[(f >> 2) + 1];
    return this.unitOf(idOf(words[f >> 2])).template.op === Op.Lambda;
  }

  /** The header of the tuple of the parts of a stuck `match` or `fix`. Its id stands for all else that must agree. */
  tupleOf(stuck: number): number {
    return this.unitOf(idOf(this.heap.words[stuck >> 2])).template.index;
  }

  /** The unit for a template. Null if that is not generic, and its shape has enough units or it has too many holes. */
  unit(role: Role, template: Node, holes: number, isGeneric: boolean): Unit | null {
    let unit = this.byRole[role].get(template);
    if (unit !== undefined) return unit;
    const id = FIRST_UNIT + 2 * this.units.length;
    const shape = template.shape ?? template.parts[0]?.shape ?? null;
    const variants = this.variants.get(shape) ?? 0;
    if (!isGeneric && (holes > MAX_FIELDS || (shape !== null && variants >= tuning.variants))) {
      reached.genericUnit++;
      return null;
    }
    if (id >= MAX_ID || holes > MAX_FIELDS) throw new Unsupported();
    unit = new Unit(id, role, template, holes, role === Role.Closure ? missingArguments(template) : 0);
    this.units.push(unit);
    this.byRole[role].set(template, unit);
    this.variants.set(shape, variants + 1);
    return unit;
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
    const { budget } = this;
    if (this.nestedConstants === 0) this.constantEnds = budget.moves + CONSTANT_MOVES;
    const hasRoom = this.nestedConstants < NESTED_CONSTANTS && budget.moves < this.constantEnds && !budget.isLow;
    if (node.constant === null && hasRoom) {
      node.constant = node;
      this.nestedConstants++;
      try {
        node.constant = budget.deeper(() => new Specialiser(this, null).constant(node)) ?? node;
      } finally {
        this.nestedConstants--;
      }
    }
    return node.constant ?? node;
  }

  /** The holes that a unit is sure to force, as far as can be told now. */
  strictness(unit: Unit): number {
    const hasRoom = this.nestedUnits < NESTED_UNITS && !this.isSpent && !this.budget.isLow;
    if (unit.stage === Stage.Named && hasRoom) this.specialise(unit);
    return unit.stage === Stage.Specialising ? 0 : unit.strict;
  }

  mention(unit: Unit, isCold: boolean): void {
    if (unit.stage === Stage.Linked) return;
    this.mentioned.add(unit);
    if (!isCold) this.wanted.add(unit);
  }

  /** Compiles what has been mentioned and what that is expected to call, and links it. It yields between units. */
  *round(): Work<void> {
    if (this.budget.rounds === MAX_ROUNDS) throw new Unsupported();
    this.budget.startRound();
    this.roundEnds = this.budget.moves + tuning.roundMoves;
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
      const emitter = new Emitter(unit, indices);
      const [entry, resumer] = emitter.emit();
      this.largestAllocation = Math.max(this.largestAllocation, emitter.allocation);
      if (unit.isEager) reached.eagerUnit++;
      entries.push(entry);
      if (resumer !== null) others.push(resumer);
      unit.body = [];
      this.budget.write(entry.body.length);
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

  /** A unit that is beyond the compiler, by its forms or its size, becomes one that gives up if it is ever called. */
  private specialise(unit: Unit): void {
    unit.stage = Stage.Specialising;
    this.nestedUnits++;
    try {
      this.budget.piece(() => this.settle(unit));
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      reached.oversizedUnit++;
      unit.body = [stop(Request.GiveUp)];
      unit.strict = 0;
    }
    this.nestedUnits--;
    unit.stage = Stage.Specialised;
  }

  /** A recursive unit is first taken to force all its holes, and is compiled again if it relied on one that it does not. */
  private settle(unit: Unit): void {
    unit.strict = unit.role === Role.Direct ? (1 << unit.holes) - 1 : 0;
    for (let isSettled = false; !isSettled; ) {
      const specialiser = new Specialiser(this, unit);
      unit.body = specialiser.body();
      prune(unit.body);
      for (let before = 0; before !== unit.strict; ) {
        before = unit.strict;
        unit.strict &= demanded(unit.body, (callee) =>
          callee === unit ? unit.strict : this.strictness(callee as Unit),
        );
      }
      isSettled = (specialiser.guessed & ~unit.strict) === 0;
    }
  }
}

/** The arity of a function's closure. */
function missingArguments(f: Node): number {
  if (f.op === Op.Lambda) return bindersOf(f.shape as Shape, MAX_ARITY);
  const missing = f.op === Op.Partial ? operandsOf(f.parts[0]) - (f.parts.length - 1) : operandsOf(f);
  return Math.min(missing, MAX_ARITY);
}
