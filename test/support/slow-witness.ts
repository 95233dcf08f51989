/** A no that compiled code finds quickly, and whose witness takes an interpreter many times as long. */
import { parse } from "../../src/text/index.js";

export const COUNT = `
  data nat := O | S n
  data both := both_of a b
  data bool := true | false
  @[int63 add] axiom plus
  @[int63 eq false true] axiom same
  def count n k {struct n} := match n with
    | O => plus k 1u63
    | S p => let half := count p k in match same half 0u63 with | true => k | false => count p half end
    end
`;

export const SLOW_WITNESS = parse(COUNT).batch;

/** It takes 2 to the `power` calls. Compiled code cannot read a bare `S` back, so the values are of no help to the witness. */
export const slowWitness = (power, result = 0) =>
  parse(`${COUNT} goal : both_of (count ${power} 0u63) S = both_of ${result}u63 S`).batch.goals[0];
