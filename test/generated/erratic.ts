import { Choice, guesses } from "../../src/kernel/strategy/guesses.js";
import { due } from "../../src/kernel/strategy/shares.js";
import type * as Wire from "../../src/wire/index.js";
import type { Random } from "../support/random.js";

/** Runs with a strategy that is as faulty as can be: every guess and every share is drawn at random. */
export function erratically<T>(random: Random, run: () => T): T {
  const before = [{ ...guesses }, { ...due }];
  const coin = (): boolean => random.chance(0.5);
  const choice = (): Choice =>
    random.pick([Choice.Try, Choice.Try, Choice.Left, Choice.Right, Choice.Both, Choice.Force]);
  const wild: typeof guesses = { walks: coin, atLinks: choice, afterTry: choice, looksBack: coin, goesBackwards: coin };
  Object.assign(guesses, wild);
  for (const name of Object.keys(due)) due[name] = (steps: number): number => steps * random.pick([0.01, 1, 100]);
  try {
    return run();
  } finally {
    Object.assign(guesses, before[0]);
    Object.assign(due, before[1]);
  }
}

/** A well-formed certificate that was made for no goal. */
export function wildHint(random: Random): Wire.Certificate {
  const nodes = Array.from({ length: 4 }, (_, i) => {
    const parts = Array.from({ length: random.below(4) }, () => random.below(i + 1));
    return random.pick([
      ["ends", ...parts],
      ["down", random.below(2), random.between(1, 3), i],
      ["links", random.below(3), random.below(3), ...parts],
      [random.pick(["eta", "erased"]), random.below(2), i],
      ["meet"],
    ]);
  });
  return { version: 1, proof: nodes.length, nodes };
}
