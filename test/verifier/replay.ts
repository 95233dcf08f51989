import { parse } from "../../src/text/index.js";
import { verify } from "../../src/verifier/index.js";

const PRELUDE = `
  data nat := O | S n
  data bool := true | false
  data prod := pair first second
  record box := mk left right
  def add n m := match n with | O => m | S p => S (add p m) end
  infixl 65 + := add
  def double n := n + n
  def exp2 n := match n with | O => 1 | S p => double (exp2 p) end
  def zero n := 0
  def id x := x
  def loop := (fun x => x x) (fun x => x x)
`;

export const COMPUTE = { proof: 0 };
export const AT_ONCE = { path: [] };

/** The last node is the proof. */
export const by = (...nodes) => ({ proof: nodes.length, nodes });

/** A text with one goal, after a few definitions, and that goal's certificate. */
export function batchOf(text, certificate) {
  const { batch } = parse(PRELUDE + text);
  const goals = batch.goals.map((goal) => ({ ...goal, certificate: { version: 1, ...certificate } }));
  return { limits: { goalFuel: 100_000 }, ...batch, goals };
}

export const resultOf = (text, certificate) => verify(batchOf(text, certificate))[0];
export const outcomeOf = (result) => result.reason ?? result.verdict;

/** A verdict, or the reason for `unknown`. */
export const replay = (text, certificate) => outcomeOf(resultOf(text, certificate));
