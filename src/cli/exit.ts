/** Scripts rely on these (`docs/cli.md`). */
export const EXIT = { ok: 0, failed: 1, unknown: 2, badInput: 3, trouble: 4, interrupted: 130 } as const;

export type Outcome = keyof typeof EXIT;

/** Most pressing first. */
const PRECEDENCE: Outcome[] = ["interrupted", "trouble", "badInput", "failed", "unknown", "ok"];

export function exitCode(outcomes: ReadonlySet<Outcome>): number {
  return EXIT[PRECEDENCE.find((outcome) => outcomes.has(outcome)) ?? "ok"];
}

/** A fault of the machine, with a message that says all. */
export class Trouble extends Error {
  override readonly name = "Trouble";
}

/** A fault in the arguments or in a file. Its message is all that the user needs to see. */
export class BadInput extends Error {
  override readonly name = "BadInput";
}
