/**
 * Other tactics for a slow proof, found with the plugin but written without it. Each way runs the proof from its start,
 * and changes the tactics as it goes. What it gives is only a candidate.
 */
import type { Diagnosis } from "../finding.js";
import { isStructure, isTactic, type Sentence, sentencesOf } from "./sentences.js";
import { errorIn, type Reply, type Toplevel } from "./toplevel.js";

export interface Attempt {
  prover: Toplevel;
  budget: number;
  /** A proof in a section must go on using the same hypotheses, since those become part of its statement. */
  inSection: boolean;
  /** Where the slowest sentence starts. */
  slowest: number;
  diagnosis: Diagnosis;
}

/** Gives the text for one sentence, which `rest` starts with. It may leave the prover in any later state. */
export type Way = (rest: Sentence[], startsRun: boolean) => Promise<string>;

/** A tactic of the plugin may take a few times the kernel's budget. */
const PATIENCE = 6;

const REFLEXIVITY = /(?<![\w'.\x80-\xff])(reflexivity|(exact|apply)\s+(eq_refl|refl_equal))(?=\s*[.;|\])])/g;
const MAY_BE_REFLEXIVITY = /^(trivial|easy|auto|done|by\s*\[\s*\])(?=\s*\.$)/g;
const SHOW_SIDES = 'try (intros; match goal with |- _ ?a ?b => idtac "<side>" a "<side>" b "<side>" end; fail)';

const oneLine = (term: string): string => term.replace(/[ \r]*\n */g, " ");
const trimmed = (term: string): string => term.replace(/^[ \n]+|[ \r\n]+$/g, "");

/** The one script that the plugin printed, for however many goals. */
function scriptIn(reply: Reply, diagnosis: Diagnosis): string | undefined {
  const scripts = new Set([...reply.output.matchAll(/defeq: try this:\n(.*)\./g)].map(([, script]) => script));
  if (reply.outcome !== "done" || scripts.size !== 1) return undefined;
  const [script] = scripts;
  diagnosis.needless ??= /(?:^|; )generalize ([^;]*);/.exec(script)?.[1];
  if (script.includes("vm_cast_no_check")) diagnosis.cause ??= "computation";
  return script;
}

function noteFailure(reply: Reply, diagnosis: Diagnosis): void {
  const message = errorIn(reply);
  if (reply.outcome !== "failed" || !message.startsWith("defeq:")) return;
  // What comes before the last reason only repeats the terms.
  diagnosis.note ??= message.slice(message.lastIndexOf("\ndefeq:") + 1);
  if (/defeq: not convertible/.test(message)) diagnosis.cause = "false";
  if (/The computation takes the service/.test(message)) diagnosis.cause = "computation";
}

/** Puts the script of `defeq_refl` in the place of reflexivity. */
export function replacingReflexivity({ prover, budget, inSection, slowest, diagnosis }: Attempt): Way {
  return async ([{ start, text, code }]) => {
    const isSlowest = start === slowest;
    const certain = [...code.matchAll(REFLEXIVITY)];
    const [found] =
      certain.length > 0 || inSection || !isSlowest ? certain.slice(-1) : code.matchAll(MAY_BE_REFLEXIVITY);
    if (found === undefined) return text;
    const [before, after] = [text.slice(0, found.index), text.slice(found.index + found[0].length)];
    const reply = await prover.run(`${before}(${SHOW_SIDES}; defeq_refl_script)${after}`, PATIENCE * budget);
    const script = scriptIn(reply, diagnosis) ?? "reflexivity";
    const isCostly = script !== "reflexivity" || (isSlowest && certain.length > 0 && reply.outcome !== "done");
    if (!isCostly) return text;
    const [, lhs, rhs] = reply.output.split("<side>").map(trimmed);
    if (rhs !== undefined) diagnosis.terms ??= [lhs, rhs];
    noteFailure(reply, diagnosis);
    if (script === "reflexivity") return text;
    return before === "" && after === "." ? `${script}.` : `${before}(${script})${after}`;
  };
}

/**
 * Has `defeq_repair` name a conversion that stalls the kernel. Where the goal is the one side of that, this proves the
 * two sides equal and goes on with the other.
 */
export function provingConversions({ prover, budget, diagnosis }: Attempt): Way {
  let pending: string[] | undefined;

  async function slowPair(tactics: Sentence[]): Promise<string[] | undefined> {
    const state = prover.state;
    const joined = tactics.map(({ text }) => `(${text.slice(0, -1)})`).join("; ");
    const reply = await prover.run(`defeq_repair (${joined}).`, PATIENCE * budget);
    await prover.back(state);
    const pair = /the conversion of\n((?: .*\n)+)against\n((?: .*\n?)+)/.exec(reply.output)?.slice(1).map(trimmed);
    if (pair === undefined) return undefined;
    diagnosis.terms ??= [pair[0], pair[1]];
    noteFailure(reply, diagnosis);
    return reply.outcome === "done" ? pair.map(oneLine) : undefined;
  }

  return async (rest, startsRun) => {
    const [{ text }] = rest;
    const end = rest.findIndex(isStructure);
    const run = end < 0 ? rest : rest.slice(0, end);
    if (startsRun && run.length > 1) pending = await slowPair(run);
    pending ??= await slowPair([rest[0]]);
    if (pending === undefined) return text;
    const [found, expected] = pending;
    const isGoal = await prover.run(`match goal with |- ?goal => constr_eq goal (${expected}) end.`, budget);
    if (isGoal.outcome !== "done") return text;
    pending = undefined;
    const step = (proof: string): string =>
      `refine (@eq_rect Prop (${found}) (fun P => P) _ (${expected}) _); [ | ${proof} ].`;
    const script = scriptIn(await prover.run(step("defeq_refl_script"), PATIENCE * budget), diagnosis);
    return script === undefined ? text : `${step(script)} ${text}`;
  };
}

/** The texts of a proof's sentences, from its opening to before its end, as `way` changes them. */
export async function rewritten({ prover, budget }: Attempt, way: Way, proof: Sentence[]): Promise<string[]> {
  const texts = proof.map(({ text }) => text);
  for (const [index, sentence] of proof.entries()) {
    if (index > 0 && isTactic(sentence)) {
      const state = prover.state;
      texts[index] = await way(proof.slice(index), index === 1 || !isTactic(proof[index - 1]));
      await prover.back(state);
    }
    if (index === proof.length - 1) break;
    for (const part of sentencesOf(texts[index])) {
      if ((await prover.run(part.text, isStructure(part) ? undefined : budget)).outcome !== "done") return texts;
    }
  }
  return texts;
}
