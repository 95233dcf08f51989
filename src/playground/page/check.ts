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
import { goalFuelCeiling, post, Refusal } from "./api.js";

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
  byStrategy: Partial<Record<Strategy, ConvertResult | "failed">>;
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
  #comparing = new AbortController();
  #goalFuel = GOAL_FUEL;
  /** The runs under other strategies that are under way. */
  #comparisons = 0;
  running = true;
  /** What ended the check early. */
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

  /** Whether the service is working for it. */
  get busy(): boolean {
    return this.running || this.#comparisons > 0;
  }

  /** Hanging up is what cancels the work on the service. */
  stop(): void {
    this.#stopping.abort();
    this.#comparing.abort();
  }

  async run(): Promise<void> {
    let within: "batch" | "normalizeBatch" = "batch";
    try {
      this.#goalFuel = Math.min(GOAL_FUEL, await goalFuelCeiling(this.#stopping.signal));
      if (this.#byRoute.convert.length > 0) await this.#convert();
      within = "normalizeBatch";
      if (this.#byRoute.normalize.length > 0) await this.#normalize();
    } catch (error) {
      const refusal = error instanceof Refusal ? error : new Refusal(0, "the answer cannot be read");
      if (!this.stopped) this.fault = { refusal, place: this.parsed.locate(refusal.pointer ?? "", within) };
    }
    this.running = false;
    this.changed();
  }

  /** Runs one goal under the strategies that it lacks, and gives up on the goal that was compared before. */
  async compare(goal: Goal): Promise<void> {
    this.#comparing.abort();
    this.#comparing = new AbortController();
    const { signal } = this.#comparing;
    if (goal.route !== "convert" || goal.result?.reason === "invalid") return;
    // A hint would skip the search that the picture is about.
    const { certificate: _, ...unhinted }: ConvertGoal = this.parsed.batch.goals[goal.index];
    const lacking = STRATEGIES.filter((strategy) => typeof goal.byStrategy[strategy] !== "object");
    const measure = async (strategy: Strategy): Promise<void> => {
      const batch = this.#bounded(
        { ...this.parsed.batch, goals: [unhinted] },
        { strategy, profile: strategy === "race" },
      );
      goal.byStrategy[strategy] = undefined;
      this.#comparisons++;
      try {
        for await (const lines of post<ConvertResult>("convert", batch, signal)) {
          for (const result of lines) goal.byStrategy[strategy] = result;
        }
      } catch {
        if (!signal.aborted || this.stopped) goal.byStrategy[strategy] = "failed";
      }
      this.#comparisons--;
      this.changed();
    };
    await Promise.all(lacking.map(measure));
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
