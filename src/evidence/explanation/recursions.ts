/** From a `fix` or `cofix` back to the definition that it comes from. */
import type { Bindings } from "../../kernel/evaluation/bindings.js";
import type { Code } from "../../kernel/evaluation/cell.js";
import { type Cell, ERASED, slot } from "../../kernel/evaluation/cell.js";
import type { Folded, Folding } from "../../kernel/normalization/read-back.js";
import type { Definition } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form, identical, type Shape, type Term } from "../../kernel/syntax/shape.js";
import type { Scope } from "../wire-terms.js";
import { Reachable } from "./definitions.js";

const MOST_PARAMETERS = 40;

/** The cells of a closure's variables. */
export function capturesOf(cell: Cell): Scope<Cell> {
  const wide = (cell.head as Code).shape.arity < 0;
  return (i) => (wide ? ((cell.a as Cell).extra as Bindings).at(i) : slot(cell, i));
}

/** The body under a shape's leading functions, and whether it uses each one's variable. */
export function underParameters(value: Shape): { body: Shape; used: boolean[] } {
  const used: boolean[] = [];
  let body = value;
  for (; body.form === Form.Lambda && used.length < MOST_PARAMETERS; body = body.kids[0]) {
    used.push(body.label.numbers[0] === 1);
  }
  return { body, used };
}

/** Whether `other` is member `index` of the same group of functions as `group`. */
function isMember(other: Shape, group: Shape, index: number): boolean {
  return (
    other.form === group.form &&
    identical(other.kids, group.kids) &&
    other.uses.join(";") === group.uses.join(";") &&
    identical(other.label.numbers, group.label.numbers.with(0, index))
  );
}

/** For the normal form of a goal that has these terms. */
export function foldingFor(environment: Environment, terms: readonly (Term | null)[]): Folding {
  const recursions = new Recursions(environment, new Reachable(terms, null));
  return (cell) => recursions.fold(cell);
}

export class Recursions {
  private readonly environment: Environment;
  private readonly reachable: Reachable;
  private readonly known = new Map<Shape, (Definition | null)[]>();

  constructor(environment: Environment, reachable: Reachable) {
    this.environment = environment;
    this.reachable = reachable;
  }

  /** The definition that is that member of a `fix` or `cofix`, perhaps under some parameters. */
  definitionOf(group: Shape, index: number): Definition | null {
    const members = this.known.get(group) ?? [];
    this.known.set(group, members);
    if (members[index] === undefined) {
      const test = ({ value }: Definition): boolean => isMember(underParameters(value).body, group, index);
      // A goal reaches the other members of a mutual group through the `fix`, without mentioning their definitions.
      const isOther = index !== group.label.numbers[0];
      members[index] =
        this.reachable.find(test) ?? (isOther ? this.reachable.findDeclared(this.environment, test) : null);
    }
    return members[index];
  }

  /** A recursive value as its definition, applied to the parameters. One that it ignores is no longer known. */
  fold(cell: Cell): Folded | null {
    const { shape, instance } = cell.head as Code;
    const definition = this.definitionOf(shape, cell.head.index);
    if (definition === null) return null;
    const { used } = underParameters(definition.value);
    const captures = capturesOf(cell);
    let capture = used.filter(Boolean).length;
    if (shape.arity >= 0 && capture !== shape.arity) return null;
    return {
      name: definition.name,
      levels: definition.levels.map((name) => instance.levelOf(name)),
      parameters: used.map((isUsed) => (isUsed ? captures(--capture) : ERASED)),
    };
  }

  /**
   * The name for the steps that `code` took within a definition. In a mutual `fix` that is the name of the member which
   * holds the code. `index` is that member, if the code is the `fix` itself.
   */
  nameWithin(owner: Definition, code: Shape, index: number): string {
    const { body } = underParameters(owner.value);
    if ((body.form !== Form.Fix && body.form !== Form.Cofix) || body.kids.length === 1) return owner.name;
    const member = code === body ? index : this.reachable.indexOfHolder(body.kids, code);
    if (member < 0 || member === body.label.numbers[0]) return owner.name;
    const declared = this.definitionOf(body, member);
    if (declared !== null) return declared.name;
    let binder = body.kids[member];
    for (let outer = 0; outer < member; outer++) [binder] = binder.kids;
    return `${this.environment.binderName(binder) ?? `member ${member + 1}`} (in ${owner.name})`;
  }
}
