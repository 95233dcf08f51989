/** Asks the kernel for evidence, and the verifier for its opinion of it. */
import { complete, TermCache } from "../../src/engine/index.js";
import { tuning } from "../../src/kernel/tuning.js";
import { parse } from "../../src/text/index.js";
import { verify } from "../../src/verifier/index.js";
import { finish, open, withOptions } from "../support/kernel.js";

export const THEORY = `
  data nat := O | S n
  numerals nat
  data bool := true | false
  data list := nil | cons head tail
  data prod := pair fst snd
  record point := at x y
  def add n m := match n with | O => m | S p => S (add p m) end
  def double n := match n with | O => O | S p => S (S (double p)) end
  def exp n := match n with | O => 1 | S p => double (exp p) end
  def even n := match n with | O => true | S p => match p with | O => false | S q => even q end end
  def onto n x rest := match n with | O => rest | S p => cons x (onto p x rest) end
  def id x := x
  def first x y := x
  def self x := x x
  def loop x := self self
  @[native add nat] def plus n m := match m with | O => n | S p => S (plus n p) end
  @[native mul nat] def times n m := match m with | O => 0 | S p => plus (times n p) n end
`;

export const batchOf = (text) => parse(THEORY + text).batch;

export function convertAll(
  batch,
  options = {},
  { fuel = 1_000_000, slice = undefined, parent = new TermCache().empty } = {},
) {
  const opened = open(withOptions(batch, options), parent);
  return batch.goals.map((goal, index) => {
    const run = complete(opened.convert(goal, index, fuel));
    return { ...finish(run, slice), steps: run.steps };
  });
}

export const ask = (text, options, settings = {}) => convertAll(batchOf(text), options, settings)[0];

/** The batch with these certificates in its goals, as they would come over the wire. */
export const carrying = (batch, certificates) => ({
  ...batch,
  goals: batch.goals.map((goal, i) => ({ ...goal, certificate: structuredClone(certificates[i]) })),
});

/** The steps of a replay: 3 × the engine's + 1,000, unless compiled code may have decided the goal. */
function boundOn({ steps, certificate }) {
  const isPlain = Object.keys(certificate).length === 2 && (certificate.proof ?? 0) === 0;
  return (isPlain && steps > tuning.compileAfter ? 1500 : 3) * steps + 1000;
}

/** The decided goals whose certificate the verifier does not confirm within that bound. */
export function unconfirmed(batch, results) {
  const decided = results.flatMap((result, i) =>
    result.verdict === "unknown" ? [] : [{ result, goal: batch.goals[i] }],
  );
  const goals = decided.map(({ goal, result }) => ({ ...goal, certificate: result.certificate }));
  const goalFuel = Math.max(1000, ...decided.map(({ result }) => boundOn(result)));
  return verify({ ...batch, goals, limits: { goalFuel } }).flatMap((replay, i) => {
    const { result, goal } = decided[i];
    return replay.verdict === result.verdict && replay.steps <= boundOn(result)
      ? []
      : [{ id: goal.id, result, replay }];
  });
}
