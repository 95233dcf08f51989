/** The index of the runner that is due first, or of the first of those that are. `strategy/shares.ts` says when each is. */
export function earliest<Runner>(runners: readonly Runner[], dueAt: (runner: Runner, index: number) => number): number {
  let chosen = 0;
  let least = Infinity;
  for (let i = 0; i < runners.length; i++) {
    const time = dueAt(runners[i], i);
    if (time < least) {
      chosen = i;
      least = time;
    }
  }
  return chosen;
}
