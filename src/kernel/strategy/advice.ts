/**
 * The choices of a comparison that follows a hint: the paper's cached traces. Like guesses, they only pick among sound moves,
 * so the worst that a hint can do is not to fit.
 */
import { EVERY_PART, type Proof, SAME } from "../rules/proof.js";
import type { Constant } from "../syntax/constant.js";
import { Choice } from "./guesses.js";

export interface Hint {
  /** Its parts may be fewer than the pair's, and it holds no cells. */
  readonly advice: Proof;
  /** The native definitions to unfold like any other. */
  readonly plain: ReadonlySet<Constant>;
  /** It was found with a table of calls. Otherwise that table could keep two evaluations from meeting as they did. */
  readonly sharesCalls: boolean;
}

/** The proof that a pair is to look for, or null if it is to guess. `SAME` says to unfold first, there and in all its parts. */
export type Advice = Proof | null;

export const adviceTo = (computes: boolean): Advice => (computes ? SAME : null);

/** Whether it leaves some side short of its value. */
export const stopsShort = ({ left, right }: Proof): boolean => left >= 0 || left !== right;

/** What to do with the links at these places. It forces them only where it does not fit. */
export function adviceAt({ left, right }: Proof, placeOfA: number, placeOfB: number, headsAgree: boolean): Choice {
  if (placeOfA < left) return placeOfB < right ? Choice.Both : Choice.Left;
  return placeOfB < right ? Choice.Right : headsAgree ? Choice.Try : Choice.Force;
}

export function adviceFor(advice: Advice, part: number): Advice {
  if (advice === null || advice === SAME) return advice;
  if (advice.index === EVERY_PART) return advice.parts[part] ?? SAME;
  if (advice.index !== part) return SAME;
  return advice.times > 1 ? { ...advice, times: advice.times - 1 } : advice.parts[0];
}
