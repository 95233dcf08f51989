/** Runs a file's declarations in order, each under a budget, and looks for a quicker proof of the slow ones. */
import type { Examination, Finding, Limits } from "../finding.js";
import {
  type Attempt,
  bridgingConversions,
  mayBeReflexivity,
  repairingSentences,
  replacingReflexivity,
} from "./rewrite.js";
import { endsProof, isStructure, type Sentence, sentencesOf } from "./sentences.js";
import { errorIn, ProverLost, type Reply, type Toplevel } from "./toplevel.js";

/** How far some sentences got. */
interface Run {
  seconds: number;
  /** The one that did not finish, or else the slowest. */
  worst: Sentence;
  reply: Reply;
  /** The seconds of each that finished, by where it starts. */
  times: Map<number, number>;
}

const LOADS_LIBRARY = /^(From\s+\S+\s+)?Require\b/;
const NO_PLUGIN = "A fix needs defeq's plugin, which the prover could not load; docs/rocq.md says how to install it.";

export class Examiner {
  /** The sentence of the file at which the work stands. */
  offset = 0;
  readonly #findings: Finding[] = [];
  /** The names of the open sections. */
  readonly #sections: string[] = [];

  constructor(
    private readonly prover: Toplevel,
    private readonly limits: Limits,
  ) {}

  async examine(text: string): Promise<Examination> {
    const findings = this.#findings;
    const stopped = (message: string): Examination => ({ findings, error: { offset: this.offset, message } });
    const sentences = sentencesOf(text);
    try {
      await this.prover.start();
      for (let next = 0; next < sentences.length; ) {
        const { length, failure } = await this.#declaration(sentences, next);
        next += length;
        if (failure !== undefined) return stopped(failure);
      }
      return this.prover.proof === undefined ? { findings } : stopped(`the proof of ${this.prover.proof} has no end`);
    } catch (error) {
      if (error instanceof ProverLost) return stopped(error.message);
      throw error;
    }
  }

  async #step(sentence: Sentence): Promise<Reply> {
    if (isStructure(sentence)) return this.prover.run(sentence.text);
    // The prover would wait for the rest.
    if (!sentence.code.endsWith(".")) return { outcome: "failed", output: "this sentence has no end", seconds: 0 };
    // Loading a library is none of this file's work.
    if (LOADS_LIBRARY.test(sentence.code)) return { ...(await this.prover.run(sentence.text)), seconds: 0 };
    return this.prover.run(sentence.text, this.limits.budget);
  }

  /** Goes on from `before`, if that is given. */
  async #run(sentences: Sentence[], before?: Run): Promise<Run> {
    let run = before;
    const times = before?.times ?? new Map<number, number>();
    for (const sentence of sentences) {
      if (run !== undefined && run.reply.outcome !== "done") break;
      const reply = await this.#step(sentence);
      if (reply.outcome === "done") times.set(sentence.start, reply.seconds);
      const seconds = (run?.seconds ?? 0) + reply.seconds;
      const isWorst = run === undefined || reply.outcome !== "done" || reply.seconds > run.reply.seconds;
      run = isWorst ? { seconds, worst: sentence, reply, times } : { ...(run as Run), seconds };
    }
    return run as Run;
  }

  /** Runs the declaration that starts at `first`, and says how many sentences it has. */
  async #declaration(all: Sentence[], first: number): Promise<{ length: number; failure?: string }> {
    const { prover, limits } = this;
    const [opening, start] = [all[first], prover.state];
    this.offset = opening.start;
    const opened = await this.#run([opening]);
    const name = prover.proof ?? opening.code.split(/[ \t\r\n]+/, 2).join(" ");
    let last = first;
    if (prover.proof !== undefined) while (last < all.length - 1 && !endsProof(all[last])) last++;
    const sentences = all.slice(first, last + 1);
    const { length } = sentences;
    const { seconds, worst, reply, times } = await this.#run(sentences.slice(1), opened);
    this.offset = worst.start;
    if (reply.outcome === "failed") return { length, failure: errorIn(reply) };
    this.#followSections(opening);
    const finished = reply.outcome === "done";
    if (finished && seconds < limits.threshold) return { length };

    const spentBy = worst === opening ? "command" : endsProof(worst) ? "kernel" : "tactic";
    const finding: Finding = { offset: worst.start, name, seconds, finished, spentBy };
    this.#findings.push(finding);
    // Later code, also in other files, may compute with a proof that is not opaque.
    if (spentBy !== "command" && /\bQed\s*\.$/.test(all[last].code)) {
      const isHeavy = ({ start }: Sentence): boolean => (times.get(start) ?? Infinity) >= limits.threshold / 4;
      const heavySeconds = sentences.filter(isHeavy).reduce((sum, { start }) => sum + (times.get(start) ?? 0), 0);
      // No conversion is to blame for a proof that is only long.
      if (finished && heavySeconds < seconds / 2) return { length };
      await this.#mend(sentences, start, finding, isHeavy);
      if (finding.fix !== undefined) return { length };
      await prover.back(start);
      await this.#run(
        finished ? sentences : sentences.filter((each, index) => index === 0 || /^Proof\b/.test(each.code)),
      );
    } else if (spentBy !== "command") finding.note = "Only a proof that ends in Qed is changed.";
    if (prover.proof !== undefined) await prover.run(/^Abort\b/.test(all[last].code) ? "Abort." : "Admitted.");
    return { length };
  }

  #followSections({ code }: Sentence): void {
    const [, word, name] = /^(Section|End)\s+(\S+?)\s*\.$/.exec(code) ?? [];
    if (word === "Section") this.#sections.push(name);
    if (word === "End" && this.#sections.at(-1) === name) this.#sections.pop();
  }

  /** Gives the finding a fix if the prover, without the plugin, takes at most half the time for one. It is then past that proof. */
  async #mend(sentences: Sentence[], start: number, finding: Finding, isHeavy: Attempt["isHeavy"]): Promise<void> {
    const { prover, limits } = this;
    const inSection = this.#sections.length > 0;
    const attempt: Attempt = { ...limits, prover, inSection, slowest: finding.offset, isHeavy, diagnosis: finding };
    const [original, qed] = [sentences.slice(0, -1), sentences.slice(-1)];
    // Each way goes on from what the last one changed.
    let proof = original;
    const tried = new Set([JSON.stringify(proof.map(({ text }) => text))]);
    const ways = [
      original.some((sentence) => mayBeReflexivity(sentence) && (isHeavy(sentence) || isHeavy(qed[0]))) &&
        replacingReflexivity,
      original.some(isHeavy) && repairingSentences,
      isHeavy(qed[0]) && bridgingConversions,
    ].filter((way) => way !== false);
    for (const way of ways) {
      await prover.back(start);
      if ((await prover.run("From Defeq Require Import Defeq.")).outcome !== "done") {
        finding.note = NO_PLUGIN;
        return;
      }
      await prover.run(`Set Defeq Kernel Timeout ${limits.budget}.`);
      const candidates = await way(attempt, proof);
      if (finding.cause === "false") return;
      for (const texts of candidates) {
        if (tried.has(JSON.stringify(texts))) continue;
        tried.add(JSON.stringify(texts));
        await prover.back(start);
        const { seconds, reply } = await this.#run([...texts.flatMap(sentencesOf), ...qed]);
        if (reply.outcome === "failed") continue;
        proof = original.map(({ start }, index) => ({
          text: texts[index],
          code: sentencesOf(texts[index])[0]?.code ?? "",
          start,
        }));
        if (reply.outcome !== "done" || (finding.finished && seconds > finding.seconds / 2)) continue;
        const edits = original.flatMap(({ start, text }, index) =>
          texts[index] === text ? [] : [{ start, end: start + text.length, text: texts[index] }],
        );
        finding.fix = { edits, seconds };
        finding.note = undefined;
        return;
      }
    }
  }
}
