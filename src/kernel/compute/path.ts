/** What the code has done on the way to the point that is being compiled, and how that is undone for the next branch. */
import type { Budget } from "./budget.js";
import { type Block, type Instruction, type Operand, type Variable, variable } from "./instruction.js";
import type { Node } from "./node.js";

/** The constructor that a local has been found to be. */
export interface Matched {
  readonly tag: number;
  readonly fields: readonly Node[];
}

/** This many instructions and operands count as a move, so that wide cells make no more code than a budget means them to. */
export const SIZE_PER_MOVE = 16;

export class Path {
  /** The value of each node that has been evaluated. An evaluated local is its own value. */
  readonly values = new Map<Node, Node>();
  /** The cell of each node for which one has been allocated. */
  readonly cells = new Map<Node, Operand>();
  readonly matched = new Map<Node, Matched>();
  /** The 64-bit variable of each word that has been read from its cell. */
  readonly words = new Map<Node, Variable>();
  /** For a value that is known to be a numeral, the tag of its type's zero and a cell that holds its number. */
  readonly numerals = new Map<Node, readonly [tag: number, cell: Operand]>();
  readonly budget: Budget;
  /** The instructions and operands that it has added, on all paths. */
  size = 0;
  private block: Block = [];
  private variables = 0;
  private readonly trail: [Map<Node, unknown>, Node, unknown][] = [];

  constructor(budget: Budget) {
    this.budget = budget;
  }

  fresh(isWord = false): Variable {
    return variable(this.variables++, isWord);
  }

  add(instruction: Instruction): void {
    const size = 1 + instruction.operands.length;
    this.budget.move(Math.floor(size / SIZE_PER_MOVE));
    this.budget.passOver(size);
    this.size += size;
    this.block.push(instruction);
  }

  learn<T>(facts: Map<Node, T>, node: Node, fact: T): T {
    this.trail.push([facts, node, facts.get(node)]);
    facts.set(node, fact);
    return fact;
  }

  /** The instructions that `compile` adds. All that it learns is forgotten afterwards. */
  aside(compile: () => void): Block {
    const { block, variables, trail } = this;
    const known = trail.length;
    const inner: Block = [];
    this.block = inner;
    this.budget.deeper(compile);
    while (trail.length > known) {
      const [facts, node, before] = trail.pop() as (typeof trail)[number];
      if (before === undefined) facts.delete(node);
      else facts.set(node, before);
    }
    this.block = block;
    this.variables = variables;
    return inner;
  }
}

export const enum Then {
  /** Record the value as that of `node`. */
  Update,
  /** Apply the value to `args`. */
  Apply,
  /** Take field `index`. */
  Project,
  /** Choose a case of `node`, whose subject has that value. */
  Match,
  /** Ignore the value, and apply `node` to `args` again. */
  Retry,
}

const NO_ARGUMENTS: readonly Node[] = [];

/** What is to be done with a value. The stack exists only while compiling: the code has it built in. */
export class Stack {
  readonly then: Then;
  readonly node: Node | null;
  readonly args: readonly Node[];
  readonly index: number;
  readonly next: Stack | null;
  /** Nothing is left but updates, so the value is the function's result. */
  readonly isTail: boolean;
  /** No more than applications and projections are left, which are cheap to compile once for each branch. */
  readonly isLight: boolean;

  constructor(then: Then, next: Stack | null, node: Node | null, args = NO_ARGUMENTS, index = 0) {
    this.then = then;
    this.node = node;
    this.args = args;
    this.index = index;
    this.next = next;
    this.isTail = then === Then.Update && isTail(next);
    this.isLight = then < Then.Match && isLight(next);
  }
}

export const isTail = (stack: Stack | null): boolean => stack === null || stack.isTail;
export const isLight = (stack: Stack | null): boolean => stack === null || stack.isLight;

export function applying(args: readonly Node[], stack: Stack | null): Stack | null {
  if (args.length === 0) return stack;
  if (stack?.then !== Then.Apply) return new Stack(Then.Apply, stack, null, args);
  return new Stack(Then.Apply, stack.next, null, [...args, ...stack.args]);
}
