/** What a replay shows of its work. No observer can change an outcome or a count of steps. */
import type { Node } from "./decode.js";
import type { Term } from "./terms.js";
import type { Constant } from "./theory.js";

export interface Observer {
  /** A numbered question of a `when` begins or has ended. If the replay starts again, so do the numbers. */
  asked?(question: number, ended: boolean): void;
  /** The evaluation of a term begins. */
  forced?(term: Term): void;
  /** A node has come to the head of a reduction. */
  entered?(node: Node): void;
  /** Two values are taken apart, to be compared part by part. */
  compared?(left: Term, right: Term): void;
  /** A reduction depends on which constructor a value has. */
  inspected?(value: Term): void;
  /** A term is given its `id`. */
  identified?(term: Term): void;
  /** A definition has been replaced by its body. */
  unfolded?(definition: Constant): void;
  /** A primitive has computed. */
  computed?(primitive: Constant, operands: Term[], result: Term): void;
}
