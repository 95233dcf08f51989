/** From recorded proofs to the format of `docs/certificate-format.md`. */
import { END, EVERY_PART, type Proof, Rule, SAME } from "../../kernel/rules/proof.js";
import type { Certificate } from "../../wire/index.js";
import type { Work } from "../../wire/work.js";

export const VERSION = 1;

type Node = [tag: string, ...numbers: number[]];
type Path = [part: number, times: number][];
type Claim = { proof: number } | { path: Path };

/** How the questions of `when`s are answered from one on: by a proof, or by computing if that is null. */
export interface Answer {
  readonly from: number;
  readonly proof: Proof | null;
}

/** The keys that say how the replay is to evaluate. */
export interface Mode {
  plain?: string[];
  calls?: true;
  offsets?: true;
}

const WORK_BETWEEN_PAUSES = 2000;

export function* writeCertificate(proof: Proof, answers: readonly Answer[], mode: Mode): Work<Certificate> {
  const writer = new Writer();
  const certificate: Certificate = { version: VERSION, ...(yield* writer.claim(proof)) };
  const whens: object[] = [];
  for (const { from, proof } of answers) whens.push({ from, ...(proof === null ? {} : yield* writer.claim(proof)) });
  if (writer.nodes.length > 0) certificate.nodes = writer.nodes;
  if (whens.length > 0) certificate.whens = whens;
  return { ...certificate, ...mode };
}

/** Numbers nodes. Equal ones get one number, whichever pairs they show. */
export class Writer {
  readonly nodes: Node[] = [];
  private readonly byProof = new Map<Proof, number>().set(SAME, 0);
  private readonly byText = new Map<string, number>();
  private readonly shifted = new Map<Proof, readonly Proof[]>();
  private work = 0;

  *claim(proof: Proof): Work<Claim> {
    return proof.holds ? { proof: yield* this.number(proof) } : { path: yield* this.path(proof) };
  }

  private *path(proof: Proof): Work<Path> {
    const path: Path = [];
    for (let move = proof; move.index !== EVERY_PART; move = move.parts[0]) {
      const last = path.at(-1);
      if (last?.[0] === move.index) last[1] += move.times;
      else path.push([move.index, move.times]);
      if (++this.work % WORK_BETWEEN_PAUSES === 0) yield;
    }
    return path;
  }

  private *number(root: Proof): Work<number> {
    const { byProof } = this;
    const stack = [root];
    while (stack.length > 0) {
      const height = stack.length;
      const proof = stack[height - 1];
      if (!byProof.has(proof)) {
        const own = this.partsOf(proof);
        for (const part of own) if (!byProof.has(part)) stack.push(part);
        if (stack.length > height) continue;
        const parts = own.map((part) => byProof.get(part) as number);
        byProof.set(proof, this.intern(nodeOf(proof, parts)));
      }
      stack.pop();
      if (++this.work % WORK_BETWEEN_PAUSES === 0) yield;
    }
    return byProof.get(root) as number;
  }

  /**
   * The race may apply link k of a side to η's variable, but a certificate applies the side itself. Its chain then has k
   * more links at the start.
   */
  private partsOf(proof: Proof): readonly Proof[] {
    const side = proof.left === END ? "right" : "left";
    if (proof.rule !== Rule.Open || proof[side] <= 0 || proof.parts[0][side] < 0) return proof.parts;
    const [part] = proof.parts;
    const parts = this.shifted.get(proof) ?? [{ ...part, [side]: part[side] + proof[side] }];
    this.shifted.set(proof, parts);
    return parts;
  }

  private intern(node: Node): number {
    const text = node.join();
    let number = this.byText.get(text);
    if (number === undefined) {
      number = this.nodes.push(node);
      this.byText.set(text, number);
    }
    return number;
  }
}

function nodeOf({ rule, left, right, index, times }: Proof, parts: number[]): Node {
  if (index !== EVERY_PART) return ["down", index, times, parts[0]];
  if (rule === Rule.Meet) return ["meet"];
  if (rule === Rule.Erased) return ["erased", 1];
  if ((left === END) !== (right === END)) return ["eta", left === END ? 0 : 1, parts[0]];
  const listed = parts.slice(0, parts.findLastIndex((part) => part !== 0) + 1);
  return left === END ? ["ends", ...listed] : ["links", left, right, ...listed];
}
