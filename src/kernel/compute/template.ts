/**
 * A template is a node in which the locals 0, 1, 2… stand for what is known only at run time: its holes. Each function
 * is compiled from one, so it is specialised to the closed terms and the functions that the template keeps. That is how a
 * recursor comes to be a loop over its own minor premises. Templates are interned, so a recursive call finds its own.
 */
import { isFunction, type Node, type Nodes, Op } from "./node.js";
import type { Path, Stack } from "./path.js";

/** The most open nodes that a template keeps, besides its root. */
const ROOM = 40;

export class Template {
  /** The node that each hole stands for. */
  readonly holes: Node[] = [];
  private readonly nodes: Nodes;
  private readonly path: Path;
  /** If not null, work moves into the template too, except for these nodes, which the code after it needs. */
  private readonly staying: ReadonlySet<Node> | null;
  private readonly isGeneric: boolean;
  private readonly seen = new Map<Node, Node>();
  private room = ROOM;

  /** A generic template keeps nothing that it need not. */
  constructor(nodes: Nodes, path: Path, staying: ReadonlySet<Node> | null, isGeneric: boolean) {
    this.nodes = nodes;
    this.path = path;
    this.staying = staying;
    this.isGeneric = isGeneric;
  }

  /** A node as it is, but for its parts. `keeps` says which arguments of a call are not simply holes. */
  root(node: Node, keeps: (argument: Node, i: number) => boolean = () => true): Node {
    const hasHead = node.op === Op.Call || node.op === Op.Partial;
    this.nodes.budget.passOver(node.parts.length);
    const parts = node.parts.map((part, i) => {
      if (!hasHead) return this.part(part);
      return i === 0 ? this.root(part) : keeps(part, i - 1) ? this.part(part) : this.hole(part);
    });
    return this.nodes.withParts(node, parts);
  }

  private part(given: Node): Node {
    if (given.isClosed && !this.isGeneric) return given;
    const node = this.path.values.get(given) ?? given;
    let part = this.seen.get(node);
    if (part === undefined) {
      part = !this.isKept(node) ? this.hole(node) : node.isClosed ? node : this.root(node);
      this.seen.set(node, part);
    }
    return part;
  }

  private isKept(node: Node): boolean {
    if (this.isGeneric || node.op === Op.Local || node.op === Op.Word) return false;
    if (node.isClosed) return true;
    const moves = this.staying !== null && !this.staying.has(node) && !this.path.cells.has(node);
    return (moves || isFunction(node)) && this.room-- > 0;
  }

  private hole(node: Node): Node {
    return this.nodes.local(this.holes.push(node) - 1);
  }
}

/** The open nodes that a stack may come to need. */
export function neededBy(stack: Stack | null, path: Path): Set<Node> {
  const needed = new Set<Node>();
  const add = (node: Node): void => {
    path.budget.passOver(1);
    if (!node.isClosed) needed.add(path.values.get(node) ?? node);
  };
  for (let frame = stack; frame !== null && !frame.isTail; frame = frame.next) {
    frame.args.forEach(add);
    // The subject of a match is what is being evaluated, and so is the node of an update.
    if (frame.node?.op === Op.Case) frame.node.parts.slice(1).forEach(add);
    else if (frame.args.length > 0 && frame.node !== null) add(frame.node);
  }
  for (const node of needed) if (isFunction(node) || !path.cells.has(node)) node.parts.forEach(add);
  return needed;
}
