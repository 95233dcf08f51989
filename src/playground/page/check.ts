/** One check of one text: its goals, and what the service has said of them so far. */
import { type Parsed, ParseError, type Place, parse, printTerm } from "../../text/index.js";
import {
  type Batch,
  type ConvertGoal,
  type ConvertResult,
  type NormalizeResult,
  type Options,
  STRATEGIES,
  type Strategy,
} from "../../wire/index.js";
import type { Runs } from "../picture/strategies.js";
import { goalFuelCeiling, post, type Refusal, refusalOf } from "./api.js";

/** Enough for the paper's problems under a wrong strategy, yet a loop ends in seconds. `set_option goalFuel` overrides it. */
const GOAL_FUEL = 20_000_000;
/** The text is parsed on the page's own thread, after every edit. */
const MAX_NODES = 200_000;

export interface Goal {
  route: "convert" | "normalize";
  /** Among the goals of its route. */
  index: number;
  name: string;
  place: Place;
  expected: string | null;
  result?: ConvertResult | NormalizeResult;
  normalForm?: string;
  /** For the picture. Only a goal that the user looks at is run under every strategy. */
  byStrategy: Runs;
}

/** The runs for a goal's picture that might end otherwise if they ran again. Spent fuel would be spent again. */
export function failedRuns({ byStrategy, result }: Goal): Strategy[] {
  return STRATEGIES.filter((strategy) => {
    const run = byStrategy[strategy];
    return typeof run === "string" || (run !== result && run?.verdict === "unknown" && run.reason !== "fuel");
  });
}

export function read(text: string): Parsed | ParseError {
  try {
    return parse(text, { maxNodes: MAX_NODES });
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
}

export class Check {
  readonly goals: Goal[];
  readonly #byRoute: Record<Goal["route"], Goal[]>;
  readonly #stopping = new AbortController();
  /** The routes that have yet to answer in full. */
  readonly #pending = new Set<Goal["route"]>(["convert", "normalize"]);
  /** The goal whose picture was last asked for, and its runs that are under way. */
  #compared: Goal | null = null;
  readonly #comparing = new Map<Strategy, AbortController>();
  #goalFuel = GOAL_FUEL;
  /** The first thing that ended a request early. */
  fault: { refusal: Refusal; place: Place | undefined } | null = null;

  constructor(
    readonly text: string,
    private readonly parsed: Parsed,
    private readonly changed: () => void,
  ) {
    const goal = (route: Goal["route"], index: number, place: Place, id?: string): Goal => ({
      route,
      index,
      place,
      name: id ?? `line ${place.line}`,
      expected: route === "convert" ? parsed.goals[index].expected : null,
      byStrategy: {},
    });
    this.#byRoute = {
      convert: parsed.goals.map((place, index) => goal("convert", index, place, parsed.batch.goals[index].id)),
      normalize: parsed.normalizeGoals.map((place, index) =>
        goal("normalize", index, place, parsed.normalizeBatch.goals[index].id),
      ),
    };
    this.goals = Object.values(this.#byRoute)
      .flat()
      .sort((a, b) => a.place.start - b.place.start);
  }

  get stopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  get running(): boolean {
    return this.#pending.size > 0;
  }

  /** Whether the service is working for it. */
  get busy(): boolean {
    return this.running || this.#comparing.size > 0;
  }

  /** Whether the goal's result may still come. */
  awaits(goal: Goal): boolean {
    return this.#pending.has(goal.route);
  }

  /** Hanging up is what cancels the work on the service. */
  stop(): void {
    this.#stopping.abort();
    this.#stopComparing();
    this.changed();
  }

  /** Asks both routes at once, so that neither waits for a loop in the other, nor fails with it. */
  run(): void {
    const ceiling = goalFuelCeiling(this.#stopping.signal);
    const ask = async (route: Goal["route"]): Promise<void> => {
      try {
        this.#goalFuel = Math.min(GOAL_FUEL, await ceiling);
        if (this.#byRoute[route].length > 0) await (route === "convert" ? this.#convert() : this.#normalize());
      } catch (error) {
        const refusal = refusalOf(error);
        const place = this.parsed.locate(
          refusal.problem.pointer ?? "",
          route === "convert" ? "batch" : "normalizeBatch",
        );
        if (!this.stopped) this.fault ??= { refusal, place };
      }
      this.#pending.delete(route);
      this.changed();
    };
    for (const route of this.#pending) void ask(route);
  }

  /** Runs one goal under the strategies that it lacks, and gives up on the goal that was compared before. */
  compare(goal: Goal): void {
    if (goal !== this.#compared) this.#stopComparing();
    this.#compared = goal;
    if (goal.route !== "convert" || goal.result?.reason === "invalid") return;
    for (const strategy of STRATEGIES) {
      if (typeof goal.byStrategy[strategy] !== "object" && !this.#comparing.has(strategy))
        void this.#measure(goal, strategy);
    }
  }

  retry(goal: Goal): void {
    for (const strategy of failedRuns(goal)) goal.byStrategy[strategy] = undefined;
    this.compare(goal);
    this.changed();
  }

  #stopComparing(): void {
    for (const [strategy, run] of this.#comparing) {
      run.abort();
      if (this.#compared !== null) this.#compared.byStrategy[strategy] ??= "you stopped it";
    }
    this.#comparing.clear();
  }

  async #measure(goal: Goal, strategy: Strategy): Promise<void> {
    // A hint would skip the search that the picture is about.
    const { certificate: _, ...unhinted }: ConvertGoal = this.parsed.batch.goals[goal.index];
    const batch = this.#bounded(
      { ...this.parsed.batch, goals: [unhinted] },
      { strategy, profile: strategy === "race" },
    );
    const run = new AbortController();
    this.#comparing.set(strategy, run);
    goal.byStrategy[strategy] = undefined;
    let outcome: Runs[Strategy];
    try {
      for await (const lines of post<ConvertResult>("convert", batch, run.signal)) outcome ??= lines[0];
    } catch (error) {
      outcome ??= refusalOf(error).message;
    }
    if (run.signal.aborted) return;
    goal.byStrategy[strategy] = outcome;
    this.#comparing.delete(strategy);
    this.changed();
  }

  #bounded<Kind>(batch: Batch<Kind>, options: Options): Batch<Kind> {
    return {
      ...batch,
      options: { ...batch.options, ...options },
      limits: { goalFuel: this.#goalFuel, ...batch.limits },
    };
  }

  async #convert(): Promise<void> {
    const batch = this.#bounded(this.parsed.batch, { explain: true, profile: true });
    for await (const lines of post<ConvertResult>("convert", batch, this.#stopping.signal)) {
      for (const result of lines) {
        const goal = this.#byRoute.convert[result.index];
        goal.result = result;
        if (!batch.goals[result.index].certificate) goal.byStrategy[batch.options?.strategy ?? "race"] = result;
      }
      this.changed();
    }
  }

  async #normalize(): Promise<void> {
    const batch = this.#bounded(this.parsed.normalizeBatch, {
      explain: true,
      fold: this.parsed.batch.options?.fold ?? true,
    });
    for await (const lines of post<NormalizeResult>("normalize", batch, this.#stopping.signal)) {
      for (const result of lines) {
        const goal = this.#byRoute.normalize[result.index];
        const setting = {
          terms: result.terms,
          context: batch.goals[result.index].context,
          declarations: batch.declarations,
        };
        goal.result = result;
        goal.normalForm = result.term && printTerm(result.term, setting);
      }
      this.changed();
    }
  }
}
