/** Checks a parsed body against the grammar one node at a time, on a stack of its own, pausing as it goes. */

import * as z from "zod";
import type { Work } from "../src/wire/work.js";
import { isObject, misshapen, pointerTo, untagged } from "./faults.js";
import { grammar, type PartName, type Tagged } from "./grammar.js";
import type { Parts } from "./parts.js";

const NODES_PER_PAUSE = 2000;

/** A key under which a node holds another part, or a list of them. */
interface Slot {
  key: string;
  part: Part;
  list: boolean;
}

interface Form {
  schema: z.ZodType;
  /** Made when first needed, since a short run meets few forms. */
  compiled: z.ZodType | null;
  slots: Slot[];
}

class Part {
  /** Accepts anything, since the part is checked when the walk reaches it. */
  readonly placeholder = z.unknown() as z.ZodType as z.ZodType<never>;
  /** The form of a value that has no tag to go by. */
  plain: Form | null = null;
  tagged: Tagged | null = null;
  readonly forms = new Map<string, Form>();

  formOf(value: unknown): Form | null {
    if (this.tagged === null || !isObject(value)) return this.plain;
    for (const key in value) {
      const form = this.forms.get(key);
      if (form !== undefined) return form;
    }
    return null;
  }
}

const parts = new Map<PartName, Part>();

function partNamed(name: PartName): Part {
  const part = parts.get(name) ?? new Part();
  parts.set(name, part);
  return part;
}

function compileForm(schema: z.ZodType): Form {
  const slots: Slot[] = [];
  for (const [key, field] of Object.entries(schema instanceof z.ZodObject ? schema.shape : {})) {
    const required = field instanceof z.ZodOptional ? field.unwrap() : field;
    const list = required instanceof z.ZodArray;
    const held = list ? required.element : required;
    const part = [...parts.values()].find(({ placeholder }) => placeholder === held);
    if (part !== undefined) slots.push({ key, part, list });
  }
  return { schema, compiled: null, slots };
}

for (const [name, rule] of Object.entries<z.ZodType | Tagged>(grammar((name) => partNamed(name).placeholder))) {
  const part = partNamed(name as PartName);
  if (rule instanceof z.ZodType) {
    part.plain = compileForm(rule);
  } else {
    part.tagged = rule;
    part.plain = rule.scalar === undefined ? null : compileForm(rule.scalar);
    for (const [tag, form] of Object.entries(rule.forms)) part.forms.set(tag, compileForm(form));
  }
}

/** A node whose children are being checked. The stack of frames is also the path to the node in hand. */
class Frame {
  slot = 0;
  /** The child in hand within the slot; -1 before the first. */
  item = -1;

  constructor(
    readonly node: Record<string, unknown>,
    readonly slots: Slot[],
  ) {}
}

function pathOf(stack: Frame[]): string {
  return pointerTo(
    stack.flatMap(({ slots, slot, item }) => (slots[slot].list ? [slots[slot].key, item] : slots[slot].key)),
  );
}

function visit(value: unknown, part: Part, stack: Frame[], base: string): void {
  const form = part.formOf(value);
  if (form === null) throw untagged(part.tagged as Tagged, value, base + pathOf(stack));
  form.compiled ??= z.compile(form.schema);
  if (!z.validate(form.compiled, value)) throw misshapen(form.schema, value, base + pathOf(stack));
  if (form.slots.length > 0) stack.push(new Frame(value as Record<string, unknown>, form.slots));
}

/** Visits some more nodes, and says whether any are left. */
function visitSome(stack: Frame[], base: string): boolean {
  for (let budget = NODES_PER_PAUSE; budget > 0 && stack.length > 0; ) {
    const frame = stack[stack.length - 1];
    const { key, part, list } = frame.slots[frame.slot];
    const held = frame.node[key];
    const count = held === undefined ? 0 : list ? (held as unknown[]).length : 1;
    if (++frame.item < count) {
      visit(list ? (held as unknown[])[frame.item] : held, part, stack, base);
      budget--;
    } else {
      frame.item = -1;
      if (++frame.slot === frame.slots.length) stack.pop();
    }
  }
  return stack.length > 0;
}

/** Gives `value`, typed, or throws an InputError that points at the first fault. A `Batch` is checked outside its goals. */
export function* check<Name extends PartName>(name: Name, value: unknown, pointer = ""): Work<Parts[Name]> {
  const stack: Frame[] = [];
  visit(value, partNamed(name), stack, pointer);
  while (visitSome(stack, pointer)) yield;
  return value as Parts[Name];
}
