/**
 * Other tactics for a slow proof, found with the plugin but written without it. Each way runs the proof from its start,
 * and changes the tactics as it goes. What it gives is only a candidate.
 */
import type { Diagnosis, Limits } from "../finding.js";
import { isStructure, isTactic, type Sentence, sentencesOf } from "./sentences.js";
import { errorIn, type Reply, type Toplevel } from "./toplevel.js";

export interface Attempt extends Limits {
  prover: Toplevel;
  /** A proof in a section must go on using the same hypotheses, since those become part of its statement. */
  inSection: boolean;
  /** Where the slowest sentence starts. */
  slowest: number;
  /** Whether a sentence took a good part of the threshold, or was not reached. */
  isHeavy: (sentence: Sentence) => boolean;
  diagnosis: Diagnosis;
}

/** Each candidate has a text for each of the proof's sentences, from its opening to before its end. */
export type Way = (attempt: Attempt, proof: Sentence[]) => Promise<string[][]>;

/** A tactic of the plugin may take a few times the kernel's budget. */
const PATIENCE = 6;

const REFLEXIVITY =
  /(?<![\w'.\x80-\xff])(reflexivity|(exact|apply)\s+(eq_refl|refl_equal|\(eq_refl\s+_\)))(?=\s*[.;|\])])/g;
/** A sentence that ends by trying reflexivity, perhaps among other things. */
const MAY_BE_REFLEXIVITY =
  /^(now|by)\b|\b(reflexivity|e(q_)?refl|refl_equal|trivial|easy|e?auto|done|constructor|split)\b[^;]*$/;
const REDUCES = /(?<![\w'.\x80-\xff])(simpl|cbn|cbv|lazy|compute|hnf)\s*[.;]/;
const ONLY_REDUCES = new RegExp(`^${REDUCES.source}$`);
const ASSUMPTION = /^e?assumption\s*\.$/;
const MAY_BE_ASSUMPTION = /^(trivial|easy|e?auto|done|by\s*\[\s*\])\s*\.$/;
const CHANGE = /^change(?![\w'])/;
const SHOW_HYPOTHESES = 'try match goal with H : _ |- _ => idtac "<hypothesis>" H; fail end.';
const SHOW_SIDES = 'try (intros; match goal with |- _ ?a ?b => idtac "<side>" a "<side>" b "<side>" end; fail)';

const ONLY_WITH_PLUGIN = "With the plugin, `Defeq Qed.` in place of `Qed.` may repair it.";

const trimmed = (term: string): string => term.replace(/^[ \n]+|[ \r\n]+$/g, "");

function noteScript(script: string, diagnosis: Diagnosis): void {
  diagnosis.needless ??= /generalize ([^;]*); intros/.exec(script)?.[1];
  if (script.includes("vm_cast_no_check")) diagnosis.cause ??= "computation";
}

/** The one script that the plugin printed, for however many goals. */
function scriptIn(reply: Reply, diagnosis: Diagnosis): string | undefined {
  const scripts = new Set([...reply.output.matchAll(/defeq: try this:\n(.*)\./g)].map(([, script]) => script));
  if (reply.outcome !== "done" || scripts.size !== 1) return undefined;
  const [script] = scripts;
  noteScript(script, diagnosis);
  return script;
}

function noteSides(reply: Reply, diagnosis: Diagnosis): void {
  const [, lhs, rhs] = reply.output.split("<side>").map(trimmed);
  if (rhs !== undefined) diagnosis.terms ??= [lhs, rhs];
}

function noteFailure(reply: Reply, diagnosis: Diagnosis): void {
  const message = errorIn(reply);
  if (reply.outcome !== "failed" || !message.startsWith("defeq:")) return;
  // What comes before the last reason only repeats the terms.
  diagnosis.note ??= message.slice(message.lastIndexOf("\ndefeq:") + 1);
  if (/defeq: not convertible/.test(message)) diagnosis.cause = "false";
  if (/The computation takes the service/.test(message)) diagnosis.cause = "computation";
}

export const mayBeReflexivity = ({ code }: Sentence): boolean =>
  code.search(REFLEXIVITY) >= 0 || MAY_BE_REFLEXIVITY.test(code) || ONLY_REDUCES.test(code);

/**
 * The sentence with the script of `defeq_refl` between two of its parts, unless that is plain reflexivity. `isToBlame` says
 * that the proof does make this conversion, so that a failure tells something too.
 */
async function withScript(
  { prover, budget, diagnosis }: Attempt,
  [before, after]: [string, string],
  isToBlame: boolean,
): Promise<string | undefined> {
  const reply = await prover.run(`${before}(${SHOW_SIDES}; defeq_refl_script)${after}`, PATIENCE * budget);
  const script = scriptIn(reply, diagnosis) ?? "reflexivity";
  if (script === "reflexivity" && !(isToBlame && reply.outcome !== "done")) return undefined;
  noteSides(reply, diagnosis);
  noteFailure(reply, diagnosis);
  if (script === "reflexivity") return undefined;
  return before === "" && after === "." ? `${script}.` : `${before}(${script})${after}`;
}

/** Puts the script of `defeq_refl` in the place of reflexivity, or of all of the slowest sentence. One that only reduces is left out. */
export const replacingReflexivity: Way = (attempt, proof) => {
  const { prover, inSection, slowest } = attempt;
  return sentenceBySentence(attempt, proof, async ({ start, text, code }) => {
    const [isSlowest, state] = [start === slowest, prover.state];
    const mayGo = isSlowest && !inSection;
    if (mayGo && ONLY_REDUCES.test(code)) return `(* ${text} *)`;
    const found = [...code.matchAll(REFLEXIVITY)].at(-1);
    if (mayGo && MAY_BE_REFLEXIVITY.test(code) && (found === undefined || REDUCES.test(code))) {
      const whole = await withScript(attempt, ["", "."], false);
      if (whole !== undefined) return whole;
      await prover.back(state);
    }
    if (found === undefined) return text;
    const [before, after] = [text.slice(0, found.index), text.slice(found.index + found[0].length)];
    return (await withScript(attempt, [before, after], isSlowest)) ?? text;
  });
};

/** The two sides of the first conversion that the plugin names. */
function noteConversion(reply: Reply, diagnosis: Diagnosis): boolean {
  const pair = /the conversion of\n((?: .*\n)+)against\n((?: .*\n?)+)/.exec(reply.output)?.slice(1).map(trimmed);
  if (pair === undefined) return false;
  diagnosis.terms ??= [pair[0], pair[1]];
  noteFailure(reply, diagnosis);
  return true;
}

/** Tactics that may do what the sentence does. A repair needs one that also works on a goal whose conclusion is open. */
async function spellingsOf({ prover, inSection }: Attempt, { text, code }: Sentence): Promise<string[]> {
  const tactic = text.slice(0, -1);
  if (CHANGE.test(code) && !/;|\s(with|in)\s/.test(code))
    return [`refine (_ : ${trimmed(tactic.replace(CHANGE, ""))})`];
  if (!ASSUMPTION.test(code) && (inSection || !MAY_BE_ASSUMPTION.test(code))) return [tactic];
  const { output } = await prover.run(SHOW_HYPOTHESES);
  return [...output.matchAll(/<hypothesis>[ \n]+([^ \r\n]+)/g)].map(([, name]) => `exact ${name}`);
}

/** For a conversion with the goal that stalls only the tactic: a script in which the kernel alone makes it. */
async function leavingToKernel({ prover, threshold, diagnosis }: Attempt, tactic: string): Promise<string | undefined> {
  const show = `assert_fails (has_evar defeq_found); idtac "<side>" defeq_found "<side>" defeq_goal "<side>"`;
  const probe = `let defeq_found := open_constr:(_) in assert defeq_found; [(${tactic}) | ${show}]`;
  const reply = await prover.run(`lazymatch goal with |- ?defeq_goal => ${probe} end.`, Math.ceil(threshold));
  if (reply.outcome !== "done") return undefined;
  noteSides(reply, diagnosis);
  if (/^exact\s+[^\s();]+$/.test(tactic)) return tactic.replace("exact", "exact_no_check");
  return `(eenough (found : _) by exact_no_check found); (${tactic})`;
}

/** Puts the script of `defeq_repair` in the place of a sentence that is slow by itself. */
export const repairingSentences: Way = (attempt, proof) => {
  const { prover, threshold, budget, isHeavy, diagnosis } = attempt;
  return sentenceBySentence(attempt, proof, async (sentence) => {
    const [{ text }, state] = [sentence, prover.state];
    if (!isHeavy(sentence)) return text;
    if ((await prover.run(text, Math.min(budget, Math.ceil(threshold)))).outcome !== "spent") return text;
    const spellings = await spellingsOf(attempt, sentence);
    for (const tactic of spellings) {
      const reply = await prover.run(`defeq_repair_script (${tactic}).`, PATIENCE * budget);
      // The failure of a guess tells nothing about the proof.
      if (reply.outcome !== "done" && spellings.length > 1) continue;
      await prover.back(state);
      let script: string | undefined;
      if (noteConversion(reply, diagnosis)) script = scriptIn(reply, diagnosis);
      else if (reply.outcome === "done") script = await leavingToKernel(attempt, tactic);
      if (script !== undefined) return `${script}.`;
      await prover.back(state);
    }
    return text;
  });
};

/** Has `Defeq Script` name the conversions that stall the kernel, and puts a bridge for each where that says. */
export const bridgingConversions: Way = async (attempt, proof) => {
  const { prover, budget, diagnosis } = attempt;
  const states = new Map<Sentence, number>();
  const [texts] = await sentenceBySentence(attempt, proof, async (sentence) => {
    states.set(sentence, prover.state);
    return sentence.text;
  });
  if (!(await advance(attempt, texts[texts.length - 1]))) return [];
  const reply = await prover.run("Defeq Script.", PATIENCE * budget);
  if (!noteConversion(reply, diagnosis)) return [];
  const conversions = reply.output
    .split("found the conversion of")
    .slice(1)
    .map((part) =>
      [...part.matchAll(/succeeds:\n(.*)\nput this:\n(.*)/g)].map(([, guard, tactic]) => ({ guard, tactic })),
    );
  const places = new Map<object, Sentence>();
  for (const [sentence, state] of [...states].reverse()) {
    for (const bridge of conversions.flat().filter((each) => !places.has(each))) {
      await prover.back(state);
      if ((await prover.run(bridge.guard, budget)).outcome === "done") places.set(bridge, sentence);
    }
  }
  const placed = conversions.map((bridges) => bridges.filter((bridge) => places.has(bridge)));
  if (!placed.some((bridges) => bridges.length > 0)) diagnosis.note ??= ONLY_WITH_PLUGIN;
  return [0, -1].map((which) => {
    const chosen = placed.flatMap((bridges) => bridges.at(which) ?? []);
    for (const { tactic } of chosen) noteScript(tactic, diagnosis);
    const before = (sentence: Sentence): string[] =>
      chosen.filter((bridge) => places.get(bridge) === sentence).map(({ tactic }) => tactic);
    return proof.map((sentence) => [...before(sentence), sentence.text].join(" "));
  });
};

async function advance({ prover, budget }: Attempt, text: string): Promise<boolean> {
  for (const part of sentencesOf(text)) {
    if ((await prover.run(part.text, isStructure(part) ? undefined : budget)).outcome !== "done") return false;
  }
  return true;
}

/** Gives each tactic to `change` in the state before it, and stops before the last sentence or one that does not finish. */
async function sentenceBySentence(
  attempt: Attempt,
  proof: Sentence[],
  change: (sentence: Sentence) => Promise<string>,
): Promise<string[][]> {
  const texts = proof.map(({ text }) => text);
  for (const [index, sentence] of proof.entries()) {
    if (index > 0 && isTactic(sentence)) {
      const state = attempt.prover.state;
      texts[index] = await change(sentence);
      await attempt.prover.back(state);
    }
    if (index === proof.length - 1 || !(await advance(attempt, texts[index]))) break;
  }
  return [texts];
}
