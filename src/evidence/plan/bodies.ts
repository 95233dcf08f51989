/** What lies in the bodies of the definitions that the winning path unfolded, where a client cannot generalise it. */
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form, type Shape } from "../../kernel/syntax/shape.js";
import type { Node } from "../../verifier/decode.js";
import type { Constant } from "../../verifier/theory.js";
import type { Work } from "../../verifier/work.js";
import type { Usage } from "./usage.js";

/** No kernel is held up by a recursion that is this shallow, even one that branches. */
export const SMALL_NUMERAL = 8n;

const bodyOf = ({ code }: Constant): Node => code?.body?.node as Node;

export class Bodies {
  private readonly environment: Environment;
  private readonly usage: Usage;
  private readonly shapes = new Set<number>();
  private readonly constants = new Set<Constant | undefined>();
  private readonly numerals = new Set<bigint>();
  /** The answers of `hidesIn` for a node inside a used term, and for one inside an unused term. */
  private readonly hiding = [new Map<Node, boolean>(), new Map<Node, boolean>()];
  private readonly recursive = new Map<Shape, boolean>();

  constructor(environment: Environment, usage: Usage) {
    this.environment = environment;
    this.usage = usage;
  }

  /** Reads the bodies. Their numerals stay literals, and so must those of the goal that may have been compared to them. */
  *read(): Work<void> {
    const pending = [...this.usage.definitions].map(bodyOf);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (this.shapes.has(node.shape)) continue;
      this.shapes.add(node.shape);
      if (node.kind === "const") this.constants.add(node.constant);
      if (node.kind === "nat") this.numerals.add(node.number);
      for (const child of node.children) pending.push(child.node);
      yield;
    }
    for (const numeral of this.numerals) this.usage.keepLiteral(numeral);
  }

  /** Whether a body has this closed term too. The path may have found the two to be the same, which a variable is not. */
  contain(node: Node): boolean {
    return node.kind === "const" ? this.constants.has(node.constant) : this.shapes.has(node.shape);
  }

  /** Whether an unfolded definition holds, however deep, something that the path did not use and that may be costly. */
  *hides(definition: Constant): Work<boolean> {
    if (definition.native !== undefined || !this.usage.definitions.has(definition)) return false;
    return (yield this.hidesIn(bodyOf(definition), false)) as boolean;
  }

  private *hidesIn(node: Node, inUnused: boolean): Work<boolean> {
    if (node.kind === "nat") return node.number > SMALL_NUMERAL && !this.usage.isCountedToZero(node.number);
    const isUnused = inUnused || (node.closed && !this.usage.uses(node));
    const answers = this.hiding[Number(isUnused)];
    let hides = answers.get(node);
    if (hides !== undefined) return hides;
    if (node.kind === "const") {
      const constant = node.constant as Constant;
      hides = (yield isUnused ? this.mayRecurse(constant.name) : this.hides(constant)) as boolean;
    } else {
      hides = isUnused && (node.kind === "fix" || node.kind === "cofix");
      for (const child of node.children) hides ||= (yield this.hidesIn(child.node, isUnused)) as boolean;
    }
    answers.set(node, hides);
    return hides;
  }

  /** Whether a definition reaches a `fix`. One that mentions a sort most likely computes a type, and does not count. */
  private *mayRecurse(name: string): Work<boolean> {
    const constant = this.environment.constant(name);
    if (constant?.kind !== "def" || ((yield mentionsSort(constant.value, new Set())) as boolean)) return false;
    return (yield this.reachesFix(constant.value)) as boolean;
  }

  private *reachesFix(shape: Shape): Work<boolean> {
    let reaches = this.recursive.get(shape);
    if (reaches !== undefined) return reaches;
    reaches = shape.form === Form.Fix || shape.form === Form.Cofix;
    if (shape.form === Form.Constant)
      reaches = (yield this.mayRecurse(shape.label.constant?.name as string)) as boolean;
    for (const kid of shape.kids) reaches ||= (yield this.reachesFix(kid)) as boolean;
    this.recursive.set(shape, reaches);
    return reaches;
  }
}

function* mentionsSort(shape: Shape, seen: Set<Shape>): Work<boolean> {
  if (seen.has(shape)) return false;
  seen.add(shape);
  for (const kid of shape.kids) if (yield mentionsSort(kid, seen)) return true;
  return shape.form === Form.Sort;
}
