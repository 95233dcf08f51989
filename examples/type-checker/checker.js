/**
 * A bidirectional type checker for a small dependent type theory (`Type : Type`, functions, definitions).
 *
 * It never compares two types. Where it would, it notes a goal and goes on, and `checkModule` sends all the goals of a
 * module in one batch. That is the pattern to copy: upload declarations once, defer conversions, trust only `convertible`.
 * It reduces nothing either: to see a `forall` behind a definition, it asks for a weak head normal form.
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

/** Replaces each `ref` by its entry of an answer's table. */
function withoutRefs(term, table) {
  const inner = (part) => withoutRefs(part, table);
  if ("ref" in term) return inner(table[term.ref]);
  if ("app" in term) return build.app(...term.app.map(inner));
  if ("lam" in term) return build.lam(inner(term.lam));
  if ("pi" in term) return build.pi(inner(term.pi), inner(term.to));
  return term;
}

/**
 * Steps, unlike a deadline, give the same answer on every machine. A limit is needed even to reduce a type: the goals of
 * a module are not yet known to hold, so the type may be ill formed, and its reduction endless.
 */
const LIMITS = { goalFuel: 10_000_000 };

export class TypeChecker {
  #service;
  /** The id of all that has been accepted so far. */
  #environment;
  #types = new Map();

  /** `service` is a `Client`, or the in-process `Checker`. */
  constructor(service) {
    this.#service = service;
  }

  /** Checks `{name, type, value}` definitions. Returns the errors; without any, later modules may use the definitions. */
  async checkModule(definitions) {
    const module = new Module(this.#service, this.#environment, new Map(this.#types));
    try {
      for (const definition of definitions) await module.define(definition);
    } catch (error) {
      if (!(error instanceof IllTyped)) throw error;
      return { errors: [error.message], conversions: 0 };
    }

    const { declarations } = module;
    const environment = await this.#service.upload({ parent: this.#environment, declarations });
    const { results } = await this.#service.convert({
      environment,
      goals: module.goals,
      options: { explain: true },
      limits: LIMITS,
    });

    const errors = results.flatMap(({ id, verdict, reason, witness }) => {
      if (verdict === "convertible") return [];
      return verdict === "not_convertible" ? `${id}: type mismatch: ${witness?.text}` : `${id}: gave up (${reason})`;
    });
    if (errors.length === 0) [this.#environment, this.#types] = [environment, module.types];
    return { errors, conversions: results.length };
  }
}

class IllTyped extends Error {}

const withoutTypes = (context) => context.map(({ name }) => ({ name }));

/** A context is a list of `{name, type}`, outermost first. */
class Module {
  goals = [];
  declarations = [];
  #service;
  #environment;
  #defining = "";

  constructor(service, environment, types) {
    this.#service = service;
    this.#environment = environment;
    this.types = types;
  }

  async define({ name, type, value }) {
    this.#defining = name;
    if (this.types.has(name)) this.#fail("already defined");
    await this.#check([], type, TYPE);
    await this.#check([], value, type);
    this.types.set(name, type);
    this.declarations.push({ def: name, value });
  }

  async #check(context, term, type) {
    if ("lam" in term) {
      const { pi, to } = await this.#functionType(context, type);
      await this.#check([...context, { name: term.name, type: pi }], term.lam, to);
    } else {
      const lhs = await this.#infer(context, term);
      this.goals.push({ id: this.#defining, context: withoutTypes(context), lhs, rhs: type });
    }
  }

  async #infer(context, term) {
    if ("var" in term) return shift(context.at(-1 - term.var).type, term.var + 1);
    if ("const" in term) return this.types.get(term.const) ?? this.#fail(`unknown name ${term.const}`);
    if ("sort" in term) return TYPE;
    if ("pi" in term) {
      await this.#check(context, term.pi, TYPE);
      await this.#check([...context, { name: term.name, type: term.pi }], term.to, TYPE);
      return TYPE;
    }
    if (!("app" in term)) this.#fail("cannot infer the type of this term");
    const [head, ...args] = term.app;
    let type = await this.#infer(context, head);
    for (const argument of args) {
      const { pi, to } = await this.#functionType(context, type);
      await this.#check(context, argument, pi);
      type = substitute(to, argument);
    }
    return type;
  }

  /** Shows a type as a `forall`. Its weak head normal form is enough, and may exist where no normal form is feasible. */
  async #functionType(context, type) {
    if ("pi" in type) return type;
    const { results, terms } = await this.#service.normalize({
      environment: this.#environment,
      declarations: this.declarations,
      goals: [{ context: withoutTypes(context), term: type }],
      options: { whnf: true },
      limits: LIMITS,
    });
    const head = withoutRefs(results[0].term ?? this.#fail(`gave up (${results[0].reason})`), terms);
    return "pi" in head ? head : this.#fail("expected a function type");
  }

  #fail(cause) {
    throw new IllTyped(`${this.#defining}: ${cause}`);
  }
}
