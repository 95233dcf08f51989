/** The node `meet`: two evaluations take turns until one passes through a term that the other has passed through. */
import type { Evaluator } from "./evaluate.js";
import type { Term } from "./terms.js";
import { MAX_DEPTH, type Meter, Stop, type Work } from "./work.js";

/** False if both sides came to their values without meeting. */
export function* meet(evaluator: Evaluator, meter: Meter, sides: Term[]): Work<boolean> {
  const passed = sides.map(() => new Set<number>());
  let met = false;
  const threads = sides.map((side, own) => {
    const work = evaluator.watch(side, (id) => {
      passed[own].add(id);
      met ||= passed[1 - own].has(id);
    });
    return { stack: [work] as Work<unknown>[], returned: undefined as unknown, spent: 0 };
  });
  while (!met) {
    const [first, second = first] = threads.filter(({ stack }) => stack.length > 0);
    if (first === undefined) return false;
    const thread = first.spent <= second.spent ? first : second;
    const before = meter.spent;
    const { done, value } = thread.stack[thread.stack.length - 1].next(thread.returned);
    thread.returned = done ? value : undefined;
    thread.spent += meter.spent - before;
    if (done) thread.stack.pop();
    else if (value && thread.stack.push(value) > MAX_DEPTH) throw new Stop("memory", "the evaluation is too deep");
    yield;
  }
  return true;
}
