/** Batches whose outcomes are known without asking the service. */
import { available, LIBRARIES, readBatch } from "../corpus/index.js";
import type { Batch, ConvertGoal, Declaration, Reason, Term, Verdict } from "../src/wire/index.js";

/** A verdict, or the reason for `unknown`. */
export type Outcome = Exclude<Verdict, "unknown"> | Reason;

export interface Workload {
  batch: Batch;
  outcomes: Outcome[];
}

export const call = (name: string, ...args: Term[]): Term => ({ app: [{ const: name }, ...args] });
export const numeral = (value: number): Term => ({ nat: String(value), type: "nat" });
export const outcomeIf = (equal: boolean): Outcome => (equal ? "convertible" : "not_convertible");

const X: Term = { var: 0 };
const SELF_APPLICATION: Term = { lam: { app: [X, X] } };

/** Never ends, and needs no more memory as it goes. */
export const LOOP: ConvertGoal = { context: [{}], lhs: { app: [SELF_APPLICATION, SELF_APPLICATION] }, rhs: X };

const GROWING: Term = {
  lam: { lam: { app: [{ var: 1 }, { var: 1 }, { lam: { app: [X, { var: 1 }, { var: 1 }] } }] } },
};

/** Never ends, and keeps all that it builds. */
export const HOG: ConvertGoal = { context: [{}], lhs: { app: [GROWING, GROWING, X] }, rhs: X };

/** `fix add n m := match n with O => m | S p => S (add p m)` */
const ADD: Term = {
  match: { var: 1 },
  type: "nat",
  cases: [X, { lam: call("S", { app: [{ var: 3 }, X, { var: 1 }] }) }],
};

export const NUMBERS: Declaration[] = [
  {
    data: "nat",
    ctors: [
      { name: "O", fields: 0 },
      { name: "S", fields: 1 },
    ],
  },
  { def: "add", value: { fix: [{ on: 0, body: { lam: { lam: ADD } } }] } },
];

/** A sum of small numbers, which is off by one for every third `serial`. */
export function smallWorkload(serial: number): Workload {
  const [a, b, error] = [serial % 11, serial % 13, serial % 3 === 0 ? 1 : 0];
  const goal = { id: String(serial), lhs: call("add", numeral(a), numeral(b)), rhs: numeral(a + b + error) };
  return { batch: { declarations: NUMBERS, goals: [goal] }, outcomes: [outcomeIf(error === 0)] };
}

export const POLYMORPHIC: Declaration[] = [
  ...NUMBERS,
  { def: "T", levels: ["u"], value: { pi: { sort: "u" }, to: { sort: "u" } } },
];

/** Small goals over `POLYMORPHIC` that share little: each names a level or a numeral of its own. */
export function distinctGoals(first: number, count: number): Workload {
  const serials = Array.from({ length: count }, (_, index) => first + index);
  const goalOf = (serial: number): ConvertGoal => {
    const level = `u${serial}`;
    if (serial % 4 === 0) return { lhs: call("add", numeral(2), numeral(serial)), rhs: numeral(serial + 2) };
    return {
      lhs: { const: "T", levels: [level] },
      rhs: { pi: { sort: level }, to: { sort: serial % 4 === 1 ? 0 : level } },
    };
  };
  return { batch: { goals: serials.map(goalOf) }, outcomes: serials.map((serial) => outcomeIf(serial % 4 !== 1)) };
}

/** Definitions that each add some amount to their argument through earlier ones, and goals that compare them. */
export function generatedLibrary(definitions: number, goals: number): Workload {
  let state = 1;
  const below = (bound: number): number => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
  const declarations: Declaration[] = [...NUMBERS, { def: "f0", value: { lam: call("S", X) } }];
  const amounts = [1];
  while (amounts.length < definitions) {
    const [outer, inner, extra] = [below(amounts.length), below(amounts.length), below(3)];
    const amount = amounts[outer] + amounts[inner] + extra;
    if (amount > 40) continue;
    const body = call("add", numeral(extra), call(`f${outer}`, call(`f${inner}`, X)));
    declarations.push({ def: `f${amounts.length}`, value: { lam: body } });
    amounts.push(amount);
  }

  const workload: Workload = { batch: { declarations, goals: [] }, outcomes: [] };
  for (let index = 0; index < goals; index++) {
    const left = below(definitions);
    const right = index % 4 === 0 ? below(definitions) : amounts.lastIndexOf(amounts[left]);
    workload.batch.goals.push({ context: [{}], lhs: call(`f${left}`, X), rhs: call(`f${right}`, X) });
    workload.outcomes.push(outcomeIf(amounts[left] === amounts[right]));
  }
  return workload;
}

/** The library batches that have been exported into a directory. */
export function exportedLibraries(directory: string): Map<string, Workload> {
  return new Map(
    available(LIBRARIES, directory).map((name) => {
      const { batch, expected } = readBatch(name, directory);
      const outcomes = batch.goals.map(({ id = "" }) => expected[id].verdict as Outcome);
      // autocannon decodes each chunk of an answer by itself, which would garble an id that is not ASCII.
      const goals = batch.goals.map((goal, index) => ({ ...goal, id: String(index) }));
      return [name, { batch: { ...batch, goals }, outcomes }];
    }),
  );
}
