import type { tuning } from "../../src/kernel/tuning.js";
import type { Random } from "../support/random.js";
import type { Tuning } from "../support/tuned.js";

/** Low values for each threshold. */
export const LOW: { [Name in keyof typeof tuning]: (typeof tuning)[Name][] } = {
  compileAfter: [0, 20, 200],
  opening: [0, 1e9],
  busySteps: [0, 16, 64],
  meetingSteps: [0, 100],
  glueSteps: [0, 8, 100],
  shedSteps: [1, 16, 200],
  linkSteps: [4, 12, 40],
  walkedLinks: [0, 2, 8],
  sparseRun: [1, 2, 4],
  longRun: [4, 8, 32],
  tallStack: [0, 4],
  tableSleep: [0, 0, 20],
  shortestRound: [1, 8, 32],
  longestRound: [4, 32],
  inlineSize: [1, 4, 16],
  longPrice: [0, 4],
  quantum: [128, 128, 1024],
  nursery: [64, 64, 4096],
  memory: [9 << 20],
  unitMoves: [1, 5, 40],
  roundMoves: [0, 100],
  variants: [0, 1, 3],
  specialisedNodes: [0, 30],
  pieceMoves: [60, 2000],
  successorRun: [1, 2, 3],
  auditsHeap: [true],
};

/** The defaults, all thresholds low, or any mixture. The heap is always audited. */
export function randomTuning(random: Random): Tuning {
  const share = random.pick([0, 0.3, 0.6, 0.9]);
  const changes = Object.entries(LOW).filter(() => random.chance(share));
  return {
    ...Object.fromEntries(changes.map(([name, values]) => [name, random.pick<unknown>(values)])),
    auditsHeap: true,
  };
}
