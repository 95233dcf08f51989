/**
 * The language between the specialiser and WebAssembly. A function's body is a tree: a block is a list of instructions
 * of which the last, and no other, leaves it or branches. A variable is set once on each path, except that `Force`
 * replaces a thunk by its value.
 */
import { MAX_FIELDS, type Request, Unsupported } from "./layout.js";
import type { Snippet } from "./snippet.js";

/** A 32-bit constant, such as the address of a static cell, or a variable. */
export type Operand = number | Variable;

export interface Variable {
  readonly index: number;
  /** It holds a 64-bit integer and not an address. */
  readonly isWord: boolean;
}

const variables: Variable[] = [];

/** Variables are interned, so that they can be compared by identity. */
export function variable(index: number, isWord = false): Variable {
  const place = 2 * index + Number(isWord);
  variables[place] ??= { index, isWord };
  return variables[place];
}

/** A function in the table. It has two places there: its own, and after it that of the code which resumes it. */
export interface Callee {
  readonly id: number;
}

export const enum Do {
  /** Sets `to` by `code`. It is dropped if nothing needs `to`, and always run if there is no `to`. */
  Compute,
  /** Sets `to` to a new cell with the header `number`. Its code, if it has any, is `callee`. */
  Allocate,
  /** Evaluates the variable that is its operand. With no `to`, that is the function's result. */
  Force,
  /** Calls `callee`. With no `to` it is a tail call, and so are the next two. */
  Call,
  /** Calls the routine with the index `number`. If there is a `code` and that gives 0, the result is the first operand. */
  Routine,
  /** Applies a value to at most `MAX_ARITY` arguments. */
  Apply,
  /** Calls a `callee` that never pauses, and that may give a thunk. It is dropped if nothing needs `to`. */
  Speculate,
  /** Goes on if `code` does not give 0. Otherwise an `Attempt` falls back, and other code stops with the request `number`. */
  Guard,
  /** Sets `to` by the first of `blocks`, or by the second if a guard of the first fails. Neither can pause. */
  Attempt,
  /** Takes the block whose place `code` gives, less `number`; the last block if there is no such. */
  Switch,
  /** Gives the result of the function or the `Attempt`. */
  Return,
  /** Like a guard that fails. */
  Stop,
}

export type Block = Instruction[];

const NO_BLOCKS: readonly Block[] = [];

export class Instruction {
  readonly op: Do;
  readonly to: Variable | null;
  readonly operands: readonly Operand[];
  readonly code: Snippet | null;
  readonly number: number;
  callee: Callee | null = null;
  /** The code that it allocates is not expected to run. */
  isCold = false;
  blocks = NO_BLOCKS;
  /** If it can pause and has work left, the variables that this work needs. `prune` finds them. */
  saved: readonly Variable[] | null = null;
  /** The labels that it branches to. The emitter numbers them. */
  labels: number[] | null = null;

  constructor(op: Do, to: Variable | null, operands: readonly Operand[], code: Snippet | null = null, number = 0) {
    this.op = op;
    this.to = to;
    this.operands = operands;
    this.code = code;
    this.number = number;
  }
}

export function branch(code: Snippet, operands: readonly Operand[], blocks: readonly Block[], first = 0): Instruction {
  const instruction = new Instruction(Do.Switch, null, operands, code, first);
  instruction.blocks = blocks;
  return instruction;
}

export function call(to: Variable | null, callee: Callee, operands: readonly Operand[], op = Do.Call): Instruction {
  const instruction = new Instruction(op, to, operands);
  instruction.callee = callee;
  return instruction;
}

export const give = (result: Operand): Instruction => new Instruction(Do.Return, null, [result]);
export const stop = (request: Request): Instruction => new Instruction(Do.Stop, null, [], null, request);

/** Drops the instructions whose results nothing needs, and returns the variables that the block needs. */
export function prune(block: Block): Set<Variable> {
  let live = new Set<Variable>();
  let kept = block.length;
  for (let i = block.length - 1; i >= 0; i--) {
    const instruction = block[i];
    const { op, to } = instruction;
    const isNeeded = to === null || live.delete(to);
    const pauses = op >= Do.Force && op <= Do.Apply;
    if (!isNeeded && !pauses) continue;
    if (pauses && to !== null) {
      // A frame also holds the next frame, its place, and perhaps a thunk.
      if (live.size + 3 > MAX_FIELDS) throw new Unsupported();
      instruction.saved = [...live];
    }
    for (const inner of instruction.blocks) {
      const needed = prune(inner);
      if (live.size === 0) live = needed;
      else for (const each of needed) live.add(each);
    }
    for (const operand of instruction.operands) if (typeof operand !== "number") live.add(operand);
    block[--kept] = instruction;
  }
  block.splice(0, kept);
  return live;
}

/** The first 30 variables that every path forces, as bits. A path that stops counts as forcing them all. */
export function demanded(block: Block, strictness: (callee: Callee) => number): number {
  const bit = (operand: Operand): number =>
    typeof operand === "number" || operand.isWord || operand.index >= 30 ? 0 : 1 << operand.index;
  let bits = 0;
  for (const { op, operands, callee, blocks } of block) {
    if (op === Do.Stop) return -1;
    if (op === Do.Force) bits |= bit(operands[0]);
    else if (op === Do.Switch) bits |= blocks.reduce((common, inner) => common & demanded(inner, strictness), -1);
    else if (op === Do.Call) {
      const strict = strictness(callee as Callee);
      for (let i = 0; i < operands.length; i++) if (strict & (1 << i)) bits |= bit(operands[i]);
    }
  }
  return bits;
}

export function forEachInstruction(block: Block, visit: (instruction: Instruction) => void): void {
  for (const instruction of block) {
    visit(instruction);
    for (const inner of instruction.blocks) forEachInstruction(inner, visit);
  }
}
