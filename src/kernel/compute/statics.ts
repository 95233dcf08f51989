/** The cells of a goal's closed nodes. They never move, so code holds their addresses as constants. */
import type { Work } from "../../wire/work.js";
import { Form, type Shape } from "../syntax/shape.js";
import type { Heap } from "./heap.js";
import { header, Kind, RECORDS, REMEMBERED, STATICS, Unsupported, WORD } from "./layout.js";
import type { Library } from "./library.js";
import { isFunction, type Node, Op, typeOf } from "./node.js";
import { Role, type Unit } from "./unit.js";

export class Statics {
  private readonly library: Library;
  private readonly heap: Heap;
  private top = STATICS;
  /** The cells that have an address and no contents yet, and whether each is cold. */
  private readonly unfilled: [Node, boolean][] = [];
  private readonly zeros = new Map<number, number>();
  /** The tags that have their entry in the table of records. */
  private tags = 0;

  constructor(library: Library, heap: Heap) {
    this.library = library;
    this.heap = heap;
  }

  get bytes(): number {
    return this.top - STATICS;
  }

  get end(): number {
    return this.top;
  }

  /** The address of a closed node's cell, which has its contents after the next `fill`. */
  address(given: Node, isCold: boolean): number {
    const node = this.library.constant(given);
    if (node.address === 0) {
      node.address = this.reserve(node.op === Op.Built ? node.parts.length : 2);
      this.unfilled.push([node, isCold]);
    }
    return node.address;
  }

  /** The numeral 0 of the type with that tag. */
  zero(tag: number): number {
    const zero = this.zeros.get(tag) ?? this.heap.writeNumeral(this.reserve(2), tag, 0n);
    this.zeros.set(tag, zero);
    return zero;
  }

  *fill(): Work<void> {
    const { library, unfilled } = this;
    while (unfilled.length > 0) {
      library.budget.piece(() => this.write(...(unfilled.pop() as [Node, boolean])));
      yield;
    }
    const { constructors } = library.nodes.headers;
    const table = new Uint8Array(this.heap.words.buffer, RECORDS);
    for (; this.tags < constructors.length; this.tags++) {
      const { type, fields } = constructors[this.tags];
      table[this.tags] = type.constructors.length === 1 ? fields : 0;
    }
  }

  private write(node: Node, isCold: boolean): void {
    const { library, heap } = this;
    const at = node.address >> 2;
    if (node.op === Op.Built) {
      const warm = library.warmParts(node);
      heap.words.set([node.index, ...node.parts.map((part, i) => this.address(part, isCold || i >= warm))], at);
    } else if (node.op === Op.Literal) {
      const { form, label } = node.shape as Shape;
      library.budget.passOver(label.digits.length);
      const number = BigInt(label.digits);
      if (form === Form.Int63) heap.writeWord(node.address, WORD, number);
      else heap.writeNumeral(node.address, library.nodes.headers.firstTag(typeOf(node.shape)), number);
    } else {
      const unit = library.unit(isFunction(node) ? Role.Closure : Role.Thunk, node, 0, true) as Unit;
      heap.words.set([header(unit.isThunk ? Kind.Thunk : unit.parameters.length - 1, unit.id, 1), 0], at);
      library.mention(unit, isCold);
    }
  }

  private reserve(fields: number): number {
    const address = this.top;
    this.top += 4 + 4 * fields;
    if (this.top > REMEMBERED) throw new Unsupported();
    return address;
  }
}
