/** The profile of one goal, in its client's names. */

import type { Cell } from "../../kernel/evaluation/cell.js";
import type { Heap } from "../../kernel/evaluation/heap.js";
import type { Branch } from "../../kernel/schedule/branch.js";
import type { Observer } from "../../kernel/schedule/observer.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form, type Term } from "../../kernel/syntax/shape.js";
import type * as Wire from "../../wire/index.js";
import { Reachable } from "./definitions.js";
import { Variables } from "./names.js";
import { Profiler } from "./profile.js";
import { Recursions } from "./recursions.js";

/** `explain` shows a profile only if the goal runs out of something, so its first steps are not worth a sample each. */
const COARSE_SAMPLES = 1024;
/** A sample pauses the evaluation, which takes as long as several steps. */
const FINE_SAMPLES = 47;

export class Reporter extends Profiler implements Observer {
  private readonly environment: Environment;
  private readonly context: readonly Wire.ContextEntry[];
  private readonly terms: readonly (Term | null)[];
  private readonly always: boolean;
  /** The cells of the context, in each attempt. */
  private readonly cells: (readonly Cell[])[] = [];
  private firstHeap: Heap | null = null;

  /** `terms` are the goal and the values of its context. `always` asks for a profile whatever the verdict. */
  constructor(
    environment: Environment,
    context: readonly Wire.ContextEntry[],
    terms: readonly (Term | null)[],
    always: boolean,
  ) {
    super(always ? FINE_SAMPLES : COARSE_SAMPLES);
    this.environment = environment;
    this.context = context;
    this.terms = terms;
    this.always = always;
  }

  override began(branch: Branch, context: readonly Cell[], sides: readonly Cell[]): void {
    this.cells.push(context);
    this.firstHeap ??= branch.heap;
    super.began(branch, context, sides);
  }

  /** Null if none was asked for with this outcome. */
  profile(steps: number, known: boolean, heap: Heap): Wire.Profile | null {
    if (known && !this.always) return null;
    const reachable = new Reachable(this.terms, heap);
    const variables = new Variables(this.environment, this.context, this.cells);
    const profile = this.summary(steps, reachable, new Recursions(this.environment, reachable), variables);
    // Sides that are one term reach the kernel as two erased ones.
    const sides = this.terms[0]?.shape;
    if (sides?.form === Form.Sides && sides.kids.every(({ form }) => form === Form.Erased)) {
      for (const branch of profile.branches) branch.label = "equal terms";
    }
    return profile;
  }

  /** The profile that the goal would have if it were stopped now. */
  soFar(steps: number): Wire.Profile | undefined {
    const profile = this.firstHeap && this.profile(steps, false, this.firstHeap);
    if (profile === null) return undefined;
    return { ...profile, branches: profile.branches.map((branch) => ({ ...branch, end: branch.end || steps })) };
  }
}
