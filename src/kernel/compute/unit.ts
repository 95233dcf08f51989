import type { Procedure } from "./emit.js";
import { type Block, type Variable, variable } from "./instruction.js";
import type { Node } from "./node.js";

export const enum Role {
  /** It takes a thunk whose captures are its holes. */
  Thunk,
  /** It takes a closure whose captures are its holes, and arguments. */
  Closure,
  /** It takes its holes. */
  Direct,
  /** It takes its holes, and evaluates for as long as that needs no pause and forces no thunk. Then it gives a thunk. */
  Eager,
}

/** What is known of evaluating a thunk in place of allocating it. */
export const enum Cost {
  /** It may need only a few instructions. */
  Small,
  /** It branches or calls, but only first-order functions. */
  Calls,
  Unbounded,
}

export const enum Stage {
  Named,
  Specialising,
  Specialised,
  Linked,
}

/** One function of a goal's code. */
export class Unit implements Procedure {
  readonly id: number;
  readonly role: Role;
  readonly template: Node;
  readonly holes: number;
  /** The holes are the first variables, so the other parameters follow them. */
  readonly parameters: readonly Variable[];
  stage = Stage.Named;
  body: Block = [];
  /** The holes that it is sure to force, as bits. While it is being specialised this is a guess, for its own use only. */
  strict = 0;
  hasStub = false;
  cost = Cost.Small;

  constructor(id: number, role: Role, template: Node, holes: number, arity: number) {
    this.id = id;
    this.role = role;
    this.template = template;
    this.holes = holes;
    const [first, length] = role >= Role.Direct ? [0, holes] : [holes, 1 + arity];
    this.parameters = Array.from({ length }, (_, i) => variable(first + i));
  }

  get isEager(): boolean {
    return this.role === Role.Eager;
  }

  get isThunk(): boolean {
    return this.role === Role.Thunk;
  }
}
