/**
 * From code back to the definition that holds it. Shapes are shared between definitions and between clients, so a shape
 * is named only through the definitions that this goal reaches.
 */
import type { Heap } from "../../kernel/evaluation/heap.js";
import type { Definition } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form, type Shape, type Term } from "../../kernel/syntax/shape.js";

/** A search cannot pause, so it gives up after this many shapes and definitions. */
const SEARCH_LIMIT = 300_000;
/** Of the closed terms that a goal met, only so many are looked at. A deep term has millions. */
const MET_LIMIT = 10_000;

/** What some terms mention, and the subterms of theirs that can be the place of a step. */
interface Contents {
  readonly mentions: Definition[];
  readonly roots: Set<Shape>;
}

/** With only the closed subterms. The open ones would be nearly every shape. */
const contents = new WeakMap<Definition, Contents>();

const isOpen = ({ arity }: Shape): boolean => arity !== 0;

function definitionsMet(heap: Heap): Definition[] {
  const definitions: Definition[] = [];
  for (const heads of heap.met()) {
    let left = MET_LIMIT;
    for (const { constant } of heads) {
      if (left-- === 0) break;
      if (constant?.kind === "def") definitions.push(constant);
    }
  }
  return definitions;
}

export class Reachable {
  private readonly goal: readonly (Term | null)[];
  /** Null for a goal that has not run yet. */
  private readonly heap: Heap | null;
  private readonly subterms = new Map<Shape, Set<Shape>>();
  private credit = SEARCH_LIMIT;
  /** What `met` gives. A witness asks once for each `fix` that it names. */
  private listed: Definition[] | null = null;
  /** Those that the goal met or mentions, and then those that they mention, as far as a search has gone. */
  private found: Set<Definition> | null = null;

  constructor(goal: Reachable["goal"], heap: Heap | null) {
    this.goal = goal;
    this.heap = heap;
  }

  /** The first definition that the goal met and that passes a test, or else the nearest that does. */
  find(test: (definition: Definition) => boolean): Definition | null {
    return this.met().find(test) ?? this.nearest(test);
  }

  /** A definition that passes a test, whether or not the goal reaches it. */
  findDeclared(environment: Environment, test: (definition: Definition) => boolean): Definition | null {
    for (const constant of environment.constants()) {
      if (this.credit-- <= 0) break;
      if (constant.kind === "def" && test(constant)) return constant;
    }
    return null;
  }

  /** The first of `terms` that has `shape` as a subterm, or -1. */
  indexOfHolder(terms: readonly Shape[], shape: Shape): number {
    return terms.findIndex((term) => {
      if (!this.subterms.has(term)) this.subterms.set(term, this.survey([term], true).roots);
      return this.subterms.get(term)?.has(shape);
    });
  }

  /** The definition whose value each shape is, or else one that contains it, preferred as in `find`. */
  ownersOf(shapes: readonly Shape[]): Map<Shape, Definition> {
    const owners = new Map<Shape, Definition>();
    const sought = new Set(shapes.filter(({ form }) => form !== Form.Sides));
    if (sought.size === 0) return owners;
    for (const definition of this.met()) if (sought.delete(definition.value)) owners.set(definition.value, definition);
    if (sought.size === 0) return owners;
    const inGoal = this.surveyGoal([...sought].some(isOpen));
    for (const shape of sought) if (inGoal.roots.has(shape)) sought.delete(shape);
    const open = [...sought].some(isOpen);
    const completes = (definition: Definition): boolean => {
      const { roots } = open ? this.survey([definition.value], true) : this.contentsOf(definition);
      for (const shape of roots.size < sought.size ? roots : sought) {
        if (roots.has(shape) && sought.delete(shape)) owners.set(shape, definition);
      }
      this.credit -= Math.min(roots.size, sought.size) >> 2;
      return sought.size === 0 || this.credit <= 0;
    };
    if (sought.size > 0) this.nearest(completes, inGoal);
    return owners;
  }

  private met(): Definition[] {
    this.listed ??= this.heap === null ? [] : definitionsMet(this.heap);
    return this.listed;
  }

  /** `inGoal` is the goal's survey, if the caller has made one. */
  private nearest(test: (definition: Definition) => boolean, inGoal?: Contents): Definition | null {
    this.found ??= new Set(this.met().concat((inGoal ?? this.surveyGoal(false)).mentions));
    for (const definition of this.found) {
      if (this.credit-- <= 0) break;
      if (test(definition)) return definition;
      for (const next of this.contentsOf(definition).mentions) this.found.add(next);
    }
    return null;
  }

  private surveyGoal(open: boolean): Contents {
    return this.survey(
      this.goal.flatMap((term) => term?.shape ?? []),
      open,
    );
  }

  private contentsOf(definition: Definition): Contents {
    let known = contents.get(definition);
    if (known === undefined) {
      known = this.survey([definition.value], false);
      if (this.credit > 0) contents.set(definition, known);
    }
    return known;
  }

  private survey(terms: readonly Shape[], open: boolean): Contents {
    const found: Contents = { mentions: [], roots: new Set() };
    const shapes = new Set(terms);
    for (const shape of shapes) {
      if (this.credit-- <= 0) break;
      const { constant } = shape.label;
      if (constant?.kind === "def") found.mentions.push(constant);
      else if (shape.kids.length > 0 && (open || !isOpen(shape))) found.roots.add(shape);
      for (const kid of shape.kids) if (kid.form !== Form.Variable) shapes.add(kid);
    }
    return found;
  }
}
