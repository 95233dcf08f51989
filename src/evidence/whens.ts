/**
 * Which recorded answer goes with which question of a `when`.
 *
 * A certificate numbers the questions in the order in which a replay meets them. The race met them in another order,
 * and with those of its losing branches among them. Mostly one answer does for all, or computing does. Otherwise the
 * verifier is run, and the question at which it fails is given the next of the recorded answers.
 */
import type { Proof } from "../kernel/conversion/proof.js";
import type { Work } from "../kernel/work.js";
import type { Certificate } from "../wire.js";
import { type Answer, Writer, writeCertificate } from "./certificate.js";

export function* certify(proof: Proof, recorded: readonly Proof[], plain: string[]): Work<Certificate> {
  if (recorded.length === 0) return yield* writeCertificate(proof, [], plain);
  const candidates = yield* distinct(recorded);
  const answers: Answer[] = [{ from: 0, proof: candidates.length === 1 ? candidates[0] : null }];
  return yield* writeCertificate(proof, answers, plain);
}

function* distinct(proofs: readonly Proof[]): Work<Proof[]> {
  const writer = new Writer();
  const byText = new Map<string, Proof>();
  for (const proof of new Set(proofs)) byText.set(JSON.stringify(yield* writer.claim(proof)), proof);
  return [...byText.values()];
}
