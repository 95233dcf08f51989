import type { Constant } from "../../kernel/syntax/constant.js";
import type { Terms } from "../theory/terms.js";
import type { Theory } from "../theory/theory.js";
import { Conversion } from "./conversion.js";
import { Evaluator } from "./evaluator.js";
import { Inference } from "./inference.js";
import type { Budget } from "./overseer.js";
import { Inferred } from "./scope.js";
import { Typing } from "./typing.js";

export interface SessionOptions {
  /** The definitions that do not unfold. */
  opaque?: ReadonlySet<Constant> | null;
  /** The expressions, if there are more than the theory's. */
  terms?: Terms;
  /** It will serve many declarations. */
  isLong?: boolean;
}

/** One heap, with the typed operations on its values. What it has evaluated and inferred serves all later work in it. */
export class Session {
  readonly evaluator: Evaluator;
  readonly typing: Typing;
  readonly conversion: Conversion;
  readonly inference: Inference;

  constructor(
    readonly theory: Theory,
    budget: Budget,
    { opaque = null, terms = theory.terms, isLong = false }: SessionOptions = {},
  ) {
    this.evaluator = new Evaluator(theory, opaque, isLong);
    this.typing = new Typing(this.evaluator, budget.isSliced ? new Map() : theory.proofs);
    this.conversion = new Conversion(this.evaluator, this.typing, budget);
    this.inference = new Inference(this.evaluator, this.typing, this.conversion, terms, new Inferred(isLong ? 15 : 4));
  }

  /** All use of a session's parts is inside this. */
  run<T>(work: () => T, fuel?: number): T {
    this.conversion.overseer.allow(fuel);
    return this.evaluator.run(work);
  }
}
