/**
 * From code back to the definition that holds it. Shapes are shared between definitions and between clients, so a shape
 * is named only through the definitions that this goal reaches.
 */
import type { Definition } from "../kernel/syntax/constant.js";
import type { Shape } from "../kernel/syntax/shape.js";

/** A search cannot pause, so it gives up after this many shapes and definitions. */
const SEARCH_LIMIT = 300_000;

/** The definitions that a definition's value mentions. */
const mentions = new WeakMap<Definition, readonly Definition[]>();

export class Reachable {
  private readonly goal: readonly Shape[];
  private credit = SEARCH_LIMIT;
  /** Those found so far, nearest first, and how many of them have been looked into. */
  private found: Definition[] | null = null;
  private readonly known = new Set<Definition>();
  private opened = 0;

  constructor(goal: readonly Shape[]) {
    this.goal = goal;
  }

  /** The nearest definition that passes a test. */
  find(test: (definition: Definition) => boolean): Definition | null {
    this.found ??= this.fresh(this.mentionedBy(this.goal));
    for (let i = 0; this.credit-- > 0; i++) {
      while (i === this.found.length && this.opened < i) this.open(this.found[this.opened++], this.found);
      if (i === this.found.length) break;
      if (test(this.found[i])) return this.found[i];
    }
    return null;
  }

  /** The definition whose value each shape is, or else the nearest that contains it. */
  ownersOf(shapes: ReadonlySet<Shape>): Map<Shape, Definition> {
    const owners = new Map<Shape, Definition>();
    const inGoal = this.subshapes(this.goal, new Set());
    const sought = new Set([...shapes].filter((shape) => !inGoal.has(shape)));
    const seen = new Set<Shape>();
    const claim = (definition: Definition): void => {
      const { value } = definition;
      if (shapes.has(value) && owners.get(value)?.value !== value) owners.set(value, definition);
    };
    this.find((definition) => {
      claim(definition);
      for (const shape of this.subshapes([definition.value], seen)) {
        if (sought.delete(shape)) owners.set(shape, definition);
      }
      return sought.size === 0;
    });
    this.found?.forEach(claim);
    return owners;
  }

  private open(definition: Definition, found: Definition[]): void {
    const mentioned = mentions.get(definition) ?? this.mentionedBy([definition.value]);
    if (this.credit > 0) mentions.set(definition, mentioned);
    for (const next of this.fresh(mentioned)) found.push(next);
  }

  private fresh(definitions: readonly Definition[]): Definition[] {
    return definitions.filter((definition) => !this.known.has(definition) && this.known.add(definition));
  }

  private mentionedBy(roots: readonly Shape[]): Definition[] {
    const definitions: Definition[] = [];
    for (const { label } of this.subshapes(roots, new Set())) {
      if (label.constant?.kind === "def") definitions.push(label.constant);
    }
    return definitions;
  }

  /** The roots and all below them that is not yet `seen`. */
  private subshapes(roots: readonly Shape[], seen: Set<Shape>): Set<Shape> {
    const shapes = new Set(roots);
    for (const shape of shapes) {
      if (this.credit-- <= 0) break;
      seen.add(shape);
      for (const kid of shape.kids) if (!seen.has(kid)) shapes.add(kid);
    }
    return shapes;
  }
}
