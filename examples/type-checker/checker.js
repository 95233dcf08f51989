/**
 * A bidirectional type checker for a small dependent type theory (`Type : Type`, functions, definitions).
 *
 * It never compares two types. Where it would, it notes a goal and goes on, and `checkModule` sends all the goals of a
 * module in one batch. That is the pattern to copy: upload declarations once, defer conversions, trust only `convertible`.
 *
 * Terms are defeq's own, with de Bruijn indices.
 */
import { build } from "defeq/client";

const TYPE = build.sort(1);

/** Rebuilds a term, with `change(index, binders)` in place of each variable. */
function mapVariables(term, change, binders = 0) {
  const inner = (part, more = 0) => mapVariables(part, change, binders + more);
  if ("var" in term) return change(term.var, binders);
  if ("app" in term) return build.app(...term.app.map((part) => inner(part)));
  if ("lam" in term) return build.lam(inner(term.lam, 1), term.name);
  if ("pi" in term) return build.pi(inner(term.pi), inner(term.to, 1), term.name);
  return term;
}

function shift(term, by) {
  return mapVariables(term, (index, binders) => build.variable(index < binders ? index : index + by));
}

function substitute(body, value) {
  return mapVariables(body, (index, binders) => {
    if (index === binders) return shift(value, binders);
    return build.variable(index < binders ? index : index - 1);
  });
}

/** The goals of a module are not yet known to hold, so a type may be ill formed, and its reduction endless. */
const MAX_HEAD_STEPS = 10_000;

export class TypeChecker {
  #service;
  /** The id of all that has been accepted so far. */
  #environment;
  #constants = new Map();

  /** `service` is a `Client`, or the in-process `Checker`. */
  constructor(service) {
    this.#service = service;
  }

  /** Checks `{name, type, value}` definitions. Returns the errors; without any, later modules may use the definitions. */
  async checkModule(definitions) {
    const module = new Module(new Map(this.#constants));
    try {
      for (const definition of definitions) module.define(definition);
    } catch (error) {
      if (!(error instanceof IllTyped)) throw error;
      return { errors: [error.message], conversions: 0 };
    }

    const declarations = definitions.map(({ name, value }) => ({ def: name, value }));
    const environment = await this.#service.upload({ parent: this.#environment, declarations });
    const { results } = await this.#service.convert({
      environment,
      goals: module.goals,
      options: { explain: true },
      // Steps, unlike a deadline, give the same answer on every machine.
      limits: { goalFuel: 10_000_000 },
    });

    const errors = results.flatMap(({ id, verdict, reason, witness }) => {
      if (verdict === "convertible") return [];
      return verdict === "not_convertible" ? `${id}: type mismatch: ${witness?.text}` : `${id}: gave up (${reason})`;
    });
    if (errors.length === 0) [this.#environment, this.#constants] = [environment, module.constants];
    return { errors, conversions: results.length };
  }
}

class IllTyped extends Error {}

/** A context is a list of `{name, type}`, outermost first. */
class Module {
  goals = [];
  #defining = "";

  constructor(constants) {
    this.constants = constants;
  }

  define({ name, type, value }) {
    this.#defining = name;
    if (this.constants.has(name)) this.#fail("already defined");
    this.#check([], type, TYPE);
    this.#check([], value, type);
    this.constants.set(name, { type, value });
  }

  #check(context, term, type) {
    if ("lam" in term) {
      const { pi, to } = this.#functionType(type);
      this.#check([...context, { name: term.name, type: pi }], term.lam, to);
    } else {
      const lhs = this.#infer(context, term);
      this.goals.push({ id: this.#defining, context: context.map(({ name }) => ({ name })), lhs, rhs: type });
    }
  }

  #infer(context, term) {
    if ("var" in term) return shift(context.at(-1 - term.var).type, term.var + 1);
    if ("const" in term) return this.constants.get(term.const)?.type ?? this.#fail(`unknown name ${term.const}`);
    if ("sort" in term) return TYPE;
    if ("pi" in term) {
      this.#check(context, term.pi, TYPE);
      this.#check([...context, { name: term.name, type: term.pi }], term.to, TYPE);
      return TYPE;
    }
    if (!("app" in term)) this.#fail("cannot infer the type of this term");
    const [head, ...args] = term.app;
    return args.reduce(
      (type, argument) => {
        const { pi, to } = this.#functionType(type);
        this.#check(context, argument, pi);
        return substitute(to, argument);
      },
      this.#infer(context, head),
    );
  }

  /** The only reduction done here: just enough to show a `forall`. */
  #functionType(type) {
    let head = type;
    const args = [];
    for (let steps = 0; steps < MAX_HEAD_STEPS; steps++) {
      if ("pi" in head && args.length === 0) return head;
      if ("app" in head) {
        args.unshift(...head.app.slice(1));
        head = head.app[0];
      } else if ("lam" in head && args.length > 0) head = substitute(head.lam, args.shift());
      else if ("const" in head) head = this.constants.get(head.const).value;
      else break;
    }
    return this.#fail("expected a function type");
  }

  #fail(cause) {
    throw new IllTyped(`${this.#defining}: ${cause}`);
  }
}
