/**
 * Which recorded answer goes with which question of a `when`.
 *
 * A certificate numbers the questions in the order in which a replay meets them. The race met them in another order,
 * with those of its losing branches among them. Mostly one answer does for all, or computing does. Otherwise the
 * verifier is run, and the question that fails it is given the next of the recorded answers.
 */
import { EVERY_PART, type Proof, SAME } from "../../kernel/rules/proof.js";
import type { Comparison } from "../../kernel/start.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { Replay, Theory } from "../../verifier/replay.js";
import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { advanceReplay, StoredScope } from "./stored-scope.js";
import { type Answer, type Mode, Writer, writeCertificate } from "./write.js";

/** What the winner leaves. */
export interface Recording {
  readonly proof: Proof;
  /** For each `when` that any of its branches met. */
  readonly answers: readonly Proof[];
  readonly mode: Mode;
}

export function recordingOf({ proof, heap }: Comparison): Recording {
  const { plain, table, hasCounted } = heap;
  const answers = heap.answers as Proof[];
  const mode: Mode = {};
  if (plain.size > 0) mode.plain = [...plain].map(({ name }) => name);
  if (table.hasHit) mode.calls = true;
  if (hasCounted) mode.offsets = true;
  return { proof: proof as Proof, answers, mode };
}

/** All the replays for one goal may take this many times the steps that one may, and this many more. */
const REPLAYS = 16;
const EXTRA_STEPS = 1_000_000;
const SLICE = 4096;

export class Certifier {
  private readonly environment: Environment;
  private readonly body: Pick<Wire.Batch, "terms" | "options">;
  private theory: Theory | null = null;

  constructor(environment: Environment, body: Certifier["body"]) {
    this.environment = environment;
    this.body = body;
  }

  /** `steps` are the engine's for the goal. */
  *certify(goal: Wire.ConvertGoal, { proof, answers, mode }: Recording, steps: number): Work<Wire.Certificate> {
    if (answers.length === 0) return yield* writeCertificate(proof, [], mode);
    const recorded = yield* distinct(answers);
    const first = { from: 0, proof: recorded.length === 1 ? recorded[0] : null };
    const fallback = yield* writeCertificate(proof, [first], mode);
    const chosen = recorded.filter((answer) => answer !== SAME && (answer.holds || answer.index !== EVERY_PART));
    if (recorded.length === 1 || chosen.length === 0) return fallback;

    const guesses = new Guesses([null, ...chosen]);
    const bound = 3 * steps + 1000;
    let certificate = fallback;
    for (let left = REPLAYS * bound + EXTRA_STEPS; left > 0; ) {
      const trial = yield* this.replay({ ...goal, certificate }, bound);
      if (trial.confirmed) return certificate;
      if (!guesses.revise(trial.suspects)) break;
      certificate = yield* writeCertificate(proof, guesses.answers, mode);
      left -= trial.steps + SLICE / 16 + ((certificate.nodes as unknown[] | undefined)?.length ?? 0);
    }
    return fallback;
  }

  private *replay(
    goal: Wire.ConvertGoal,
    fuel: number,
  ): Work<{ confirmed: boolean; steps: number; suspects: number[] }> {
    this.theory ??= new Theory(this.body, new StoredScope(this.environment));
    const open: number[] = [];
    const costs: number[] = [];
    let counted = 0;
    const count = (): void => {
      if (open.length > 0) costs[open[open.length - 1]] += replay.steps - counted;
      counted = replay.steps;
    };
    const asked = (question: number, ended: boolean): void => {
      count();
      if (ended) {
        open.pop();
        return;
      }
      // A replay that starts over numbers its questions anew.
      if (question === 0) open.length = costs.length = 0;
      open.push(question);
      costs[question] = 0;
    };
    const replay: Replay = new Replay(this.theory, goal, fuel, { asked });
    let outcome = advanceReplay(replay, SLICE);
    for (; outcome === null; outcome = advanceReplay(replay, SLICE)) yield;
    count();
    // An answer that does not fit fails while its question is open. One that wastes steps may have ended long ago.
    const rejected = outcome.verdict === "unknown" && outcome.reason === "rejected";
    const suspects = rejected ? open.reverse() : [...costs.keys()].sort((a, b) => costs[b] - costs[a]);
    return { confirmed: outcome.verdict !== "unknown", steps: replay.steps, suspects };
  }
}

/** The answers to try next. Each holds from its question on, since the questions of one loop tend to be alike. */
class Guesses {
  answers: Answer[] = [{ from: 0, proof: null }];
  private readonly candidates: readonly Answer["proof"][];
  private readonly tried = new Map<number, Set<Answer["proof"]>>();

  constructor(candidates: Guesses["candidates"]) {
    this.candidates = candidates;
  }

  /** Changes the answer of the first suspect that has one left to try, and says whether any had. */
  revise(suspects: readonly number[]): boolean {
    for (const question of suspects) {
      const tried = this.tried.get(question) ?? new Set();
      tried.add((this.answers.findLast(({ from }) => from <= question) as Answer).proof);
      const proof = this.candidates.find((candidate) => !tried.has(candidate));
      if (proof === undefined) continue;
      // Another answer may ask other questions, so the later numbers lose their meaning.
      for (const later of this.tried.keys()) if (later > question) this.tried.delete(later);
      this.tried.set(question, tried);
      this.answers = [...this.answers.filter(({ from }) => from < question), { from: question, proof }];
      return true;
    }
    return false;
  }
}

/** One of each that a certificate would spell differently. */
function* distinct(proofs: readonly Proof[]): Work<Proof[]> {
  const writer = new Writer();
  const byText = new Map<string, Proof>();
  for (const proof of new Set(proofs)) byText.set(JSON.stringify(yield* writer.claim(proof)), proof);
  return [...byText.values()];
}
