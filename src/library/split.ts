import { stringify } from "../text/json.js";

export interface EncodedGoal {
  /** Its position in the caller's batch. */
  index: number;
  json: string;
}

/** Keeps a request well under the service's default limit on a body, with room for the declarations. */
const CHARACTERS_A_REQUEST = 16 * 1024 * 1024;

/** Runs of about equal length. There is always one, so that a batch without goals still has its declarations checked. */
export function split(goals: readonly unknown[], goalsPerRequest: number | null): EncodedGoal[][] {
  const encoded = Array.from(goals, (goal, index) => ({ index, json: stringify(goal) ?? "null" }));
  if (goalsPerRequest === null) return [encoded];
  const length = Math.ceil(goals.length / Math.max(Math.ceil(goals.length / goalsPerRequest), 1));
  let part: EncodedGoal[] = [];
  const parts = [part];
  let characters = 0;
  for (const goal of encoded) {
    characters += goal.json.length;
    if (part.length === length || (part.length > 0 && characters > CHARACTERS_A_REQUEST)) {
      part = [];
      parts.push(part);
      characters = goal.json.length;
    }
    part.push(goal);
  }
  return parts;
}

/**
 * What some generators yield, as it comes, with at most `width` of them started and unfinished. None runs more than one
 * item ahead of the reader. A reader that leaves early must stop them by their signal.
 */
export async function* merge<T>(sources: AsyncGenerator<T>[], width: number): AsyncGenerator<T> {
  const settled: { source: AsyncGenerator<T>; turn: Promise<IteratorResult<T>> }[] = [];
  let wake = (): void => {};
  const pull = (source: AsyncGenerator<T>): void => {
    const turn = source.next();
    const note = (): void => {
      settled.push({ source, turn });
      wake();
    };
    turn.then(note, note);
  };
  let started = Math.min(width, sources.length);
  sources.slice(0, started).forEach(pull);
  try {
    for (let finished = 0; finished < sources.length; ) {
      const next = settled.shift();
      if (next === undefined) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      const { done, value } = await next.turn;
      if (!done) {
        yield value;
        pull(next.source);
      } else {
        finished++;
        if (started < sources.length) pull(sources[started++]);
      }
    }
  } finally {
    // Not awaited: one that is waiting for the service returns only after the reader has aborted it.
    for (const source of sources.slice(0, started)) source.return(undefined).catch(() => {});
  }
}
