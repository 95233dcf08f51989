/**
 * From a shape to code, in two passes over one unit.
 *
 * The first resolves variables to their binders and finds the subterms that occur twice (§6.4 of the paper). Each of
 * those gets an entry in the *scope* of its innermost variable: an array that is made when that variable is bound, and
 * filled on demand. Without this, `if f x then f x else …` in a recursive definition takes exponential time.
 * The second pass builds the code from the leaves up.
 */

import type { DataType } from "../syntax/constant.js";
import { Form, identical, mix, NARROW, type Shape } from "../syntax/shape.js";
import { NONE, type Sorted } from "../syntax/sorted.js";
import { reached, tuning } from "../tuning.js";
import { type Head, joined, Kind, PI } from "./cell.js";
import { Code, type Edge, isEager, Op } from "./code.js";
import { memberHeads, redexHead, SIDES } from "./heads.js";
import type { Instance } from "./program.js";

/** The most binders that make one function. */
const MAX_ARITY = 32;
/** A value this small is cheaper to make twice than to share. */
const SMALL_VALUE = 12;
/** A term this small is not shared between branches of which only one runs. */
const SMALL_BRANCH = 64;

/** A power of two. */
const FIRST_BUCKETS = 32;

/** A variable, or the scope that is bound with a function's variables. */
class Binder {
  readonly id: number;
  /** Null for a scope. */
  readonly scope: Binder | null;
  /** For a scope, the number of its shared subterms. */
  entries = 0;
  /** For a variable, its one site. */
  site: Site | null = null;
  /** The list of this alone. */
  readonly alone: readonly Binder[] = [this];

  constructor(id: number, scope: Binder | null) {
    this.id = id;
    this.scope = scope;
  }
}

/** A subterm with its variables resolved. Equal subterms have one site. */
class Site {
  readonly shape: Shape;
  /** Innermost first. */
  readonly variables: readonly Binder[];
  /** The site whose result this one's would be, when first met. Two branches of one region never both run. */
  region: Site | null;
  /** Its function is applied on the spot, so it belongs to this unit even when closed. */
  inPlace = false;
  kids: Site[] | null = null;
  /** For a function, what it binds. */
  parameters: readonly Binder[] | null = null;
  scope: Binder | null = null;
  repeated = false;
  hash = 0;
  next: Site | null = null;
  /** The code that computes it, and the code by which other sites get at it. */
  own: Lowered | null = null;
  use: Lowered | null = null;

  constructor(shape: Shape, variables: readonly Binder[], region: Site | null) {
    this.shape = shape;
    this.variables = variables;
    this.region = region;
  }
}

interface Lowered {
  readonly code: Code;
  readonly environment: readonly Binder[];
}

export function lower(shape: Shape, instance: Instance): Code {
  return shape.arity < 0 ? lowerWide(shape, instance) : new Lowering(shape, instance).run();
}

class Lowering {
  private readonly root: Shape;
  private readonly instance: Instance;
  /** The open sites by their hashes, chained through `next`. Most units are too small to repay a `Map`. */
  private sites: (Site | undefined)[] = new Array(FIRST_BUCKETS);
  private readonly queue: Site[] = [];
  private readonly again: Site[] = [];
  private binders = 0;

  constructor(root: Shape, instance: Instance) {
    this.root = root;
    this.instance = instance;
  }

  run(): Code {
    const scope = new Binder(this.binders++, null);
    const variables: Binder[] = [];
    while (variables.length < this.root.arity) variables.push(new Binder(this.binders++, scope));
    const top = new Site(this.root, variables, null);
    top.region = top;
    this.queue.push(top);
    for (let i = 0; i < this.queue.length && i < tuning.unitNodes; i++) this.expand(this.queue[i]);
    this.markRepeated();
    const { code, environment } = this.build(top);
    if (scope.entries === 0) return code;
    const wrapper = this.code(Op.Scope, this.root, variables.length);
    wrapper.kids = [edge({ code, environment }, [...variables, scope])];
    wrapper.index = scope.entries;
    wrapper.weight = code.weight + (scope.entries >> 3);
    return wrapper;
  }

  // This and `node` run for every node of every goal, so they use plain loops.
  private expand(site: Site): void {
    const { shape } = site;
    if (shape.form === Form.Lambda) {
      this.expandFunction(site);
      return;
    }
    site.kids = new Array<Site>(shape.kids.length);
    for (let i = 0; i < shape.kids.length; i++) {
      const kid = shape.kids[i];
      const inPlace = appliedOnTheSpot(shape, i);
      const region = inPlace && shape.form !== Form.Fix ? site.region : null;
      const variables = select(site.variables, shape.uses[i] as number, kid.arity);
      site.kids[i] = this.visit(kid, variables, region, inPlace && kid.form === Form.Lambda);
    }
  }

  private expandFunction(site: Site): void {
    const scope = new Binder(this.binders++, null);
    const parameters: Binder[] = [];
    let { shape, variables } = site;
    do {
      const parameter = new Binder(this.binders++, scope);
      parameters.push(parameter);
      if (shape.label.numbers[0] === 1) variables = joined(parameter.alone, variables);
      shape = shape.kids[0];
    } while (shape.form === Form.Lambda && shape.arity >= 0 && parameters.length < MAX_ARITY);
    site.scope = scope;
    site.parameters = parameters;
    site.kids = [this.visit(shape, variables, site.inPlace ? site.region : site, false)];
  }

  private visit(shape: Shape, variables: readonly Binder[], region: Site | null, inPlace: boolean): Site {
    if (shape.form === Form.Variable) {
      variables[0].site ??= this.leafSite(shape, variables);
      return variables[0].site;
    }
    if (shape.arity < 0 || (shape.arity === 0 && !inPlace)) return this.leafSite(shape, variables);
    let hash = shape.id;
    for (let i = 0; i < variables.length; i++) hash = mix(hash, variables[i].id);
    const first = this.sites[hash & (this.sites.length - 1)] ?? null;
    for (let site = first; site !== null; site = site.next) {
      if (site.shape !== shape || !identical(site.variables, variables)) continue;
      if (region === null || region !== site.region || shape.size > SMALL_BRANCH) this.again.push(site);
      return site;
    }
    const site = new Site(shape, variables, region);
    site.region ??= site;
    site.inPlace = inPlace;
    site.hash = hash;
    this.link(site);
    if (this.queue.push(site) > this.sites.length) {
      this.sites = new Array(8 * this.sites.length);
      for (let i = 1; i < this.queue.length; i++) this.link(this.queue[i]);
    }
    return site;
  }

  private link(site: Site): void {
    const bucket = site.hash & (this.sites.length - 1);
    site.next = this.sites[bucket] ?? null;
    this.sites[bucket] = site;
  }

  /** Two thirds of all sites are variables and closed terms, whose code is known at once. */
  private leafSite(shape: Shape, variables: readonly Binder[]): Site {
    const site = new Site(shape, variables, null);
    site.own = site.use = this.leaf(site);
    return site;
  }

  /** A small value that occurs twice is made twice, so it is the redexes inside it that are shared. */
  private markRepeated(): void {
    if (this.again.length === 0) return;
    const passed = new Set<Site>();
    for (const site of this.again) {
      const { shape } = site;
      if (shape.arity <= 0 || shape.form === Form.Variable) continue;
      if (shape.size > SMALL_VALUE || !isInert(shape)) site.repeated = true;
      else if (!passed.has(site)) {
        passed.add(site);
        // What depends on a function's own variable is not repeated by repeating the function.
        if (site.kids !== null && shape.form !== Form.Lambda) this.again.push(...site.kids);
      }
    }
  }

  private build(top: Site): Lowered {
    const stack = [top];
    while (stack.length > 0) {
      const site = stack[stack.length - 1];
      const height = stack.length;
      const kids = site.own === null ? site.kids : null;
      if (kids !== null) for (let i = 0; i < kids.length; i++) if (kids[i].own === null) stack.push(kids[i]);
      if (stack.length > height) continue;
      stack.pop();
      if (site.own !== null) continue;
      site.own = site.kids === null ? this.leaf(site) : site.parameters === null ? this.node(site) : this.lambda(site);
      site.use = site.repeated
        ? this.shared(site)
        : site.inPlace && site.shape.arity === 0
          ? this.leaf(site)
          : site.own;
    }
    return top.own as Lowered;
  }

  private leaf({ shape, variables }: Site): Lowered {
    let code: Code;
    if (shape.form === Form.Variable) code = this.instance.program.variable;
    else if (shape.arity === 0) code = closedCode(shape, this.instance, this.root);
    else if (shape.arity < 0) code = wideCode(shape, null, NARROW + 1, this.instance, this.root);
    else {
      reached.unitCut++;
      code = this.code(Op.Boxed, shape, variables.length);
      code.unit = this.instance.unit(shape);
    }
    return { code, environment: variables };
  }

  private shared(site: Site): Lowered {
    const own = site.own as Lowered;
    const scope = site.variables[0].scope as Binder;
    const others =
      placeOf(scope, own.environment) >= 0 ? own.environment.filter((binder) => binder !== scope) : own.environment;
    const environment = joined(others, scope.alone);
    const code = this.code(Op.Shared, site.shape, environment.length);
    code.kids = [edge(own, environment)];
    code.index = scope.entries++;
    code.weight = 1 + makingWeight(own.code);
    return { code, environment };
  }

  private lambda(site: Site): Lowered {
    const scope = site.scope as Binder;
    const parameters = site.parameters as readonly Binder[];
    const body = runInPlace((site.kids as Site[])[0].use as Lowered);
    const environment = withScopes(site.variables, body, scope);
    const code = this.code(Op.Lambda, site.shape, environment.length);
    code.kids = [edge(body, joined(joined(parameters, environment), scope.alone))];
    code.arity = parameters.length;
    code.index = scope.entries;
    code.weight = 1 + body.code.weight + (scope.entries >> 3);
    return { code, environment };
  }

  private node(site: Site): Lowered {
    const { shape } = site;
    const sites = site.kids as Site[];
    const built = constructed(shape, this.instance);
    const op = built === null ? opOf(shape) : Op.Construct;
    const kids = new Array<Lowered>(sites.length);
    let inline: (Lowered | null)[] | null = null;
    let environment = site.variables;
    let weight = 1;
    for (let i = 0; i < sites.length; i++) {
      const own = sites[i].own as Lowered;
      const use = sites[i].use as Lowered;
      const run = runs(op, shape, i);
      const inlined = own.code.op === Op.Lambda && runsInline(op, shape, i, own.code);
      kids[i] = run ? runInPlace(use) : use;
      environment = withScopes(environment, use, null);
      if (inlined) {
        inline ??= noneInline(sites.length).slice();
        inline[i] = own;
        environment = withScopes(environment, own, null);
      }
      weight += inlined && run ? own.code.weight : run ? kids[i].code.weight : makingWeight(use.code);
    }
    const code = this.code(op, shape, environment.length);
    const skipped = op === Op.Construct && shape.form === Form.Apply ? 1 : 0;
    const edges = new Array<Edge>(kids.length - skipped);
    for (let i = 0; i < edges.length; i++) edges[i] = edge(kids[i + skipped], environment);
    code.kids = edges;
    code.inline = inline === null ? noneInline(kids.length) : inlineEdges(inline, environment);
    code.weight = weight;
    return { code: finish(code, built), environment };
  }

  private code(op: Op, shape: Shape, size: number): Code {
    this.instance.program.count(this.root, 1);
    return new Code(op, shape, this.instance.on(shape), this.root, size);
  }
}

/** A wide node captures one cell, the whole environment, and finds its kids in that. */
function lowerWide(shape: Shape, instance: Instance): Code {
  reached.wideTerm++;
  instance.program.count(shape, 1 + shape.kids.length);
  if (shape.form === Form.Lambda) {
    const code = new Code(Op.Lambda, shape, instance, shape, 1);
    code.kids = [{ code: wideCode(shape.kids[0], null, 1, instance, shape), pick: [0, 1] }];
    code.arity = 1;
    return code;
  }
  const built = constructed(shape, instance);
  const code = new Code(built === null ? opOf(shape) : Op.Construct, shape, instance, shape, 1);
  const kids = shape.kids.map((kid, i): Edge => {
    if (kid.arity === 0) return { code: closedCode(kid, instance, shape), pick: [] };
    return { code: wideCode(kid, shape.uses[i] as Sorted | null, 0, instance, shape), pick: [0] };
  });
  code.kids = built !== null && shape.form === Form.Apply ? kids.slice(1) : kids;
  code.inline = noneInline(kids.length);
  // Never eager: a chain of wide constructors would be built all at once.
  code.weight = 16 * kids.length;
  return finish(code, built);
}

function wideCode(shape: Shape, free: Sorted | null, pushed: number, instance: Instance, root: Shape): Code {
  const code = new Code(Op.Wide, shape, instance.on(shape), root, pushed > NARROW ? pushed : pushed + 1);
  code.free = free;
  code.index = pushed;
  code.weight = 8 + pushed;
  return code;
}

function closedCode(shape: Shape, instance: Instance, root: Shape): Code {
  const unit = instance.unit(shape);
  const code = unit.reference ?? new Code(unit.head === null ? Op.Literal : Op.Closed, shape, unit.instance, root, 0);
  code.unit = unit;
  if (!unit.isHuge) unit.reference = code;
  return code;
}

function finish(code: Code, built: Head | null): Code {
  if (code.op === Op.Match || code.op === Op.Split) code.type = code.shape.label.constant as DataType;
  if (code.type !== null) for (const { fields } of code.type.constructors) code.weight += fields;
  if (code.op === Op.Recursion) code.members = memberHeads(code);
  code.built = code.op === Op.Match || code.op === Op.Project || code.op === Op.When ? redexHead(code) : built;
  return code;
}

function opOf(shape: Shape): Op {
  switch (shape.form) {
    case Form.Apply:
      return Op.Apply;
    case Form.Match:
      return (shape.label.constant as DataType).eta ? Op.Split : Op.Match;
    case Form.Project:
      return Op.Project;
    case Form.When:
      return Op.When;
    case Form.Fix:
    case Form.Cofix:
      return Op.Recursion;
    default:
      throw new Error(`form ${shape.form} has no node of its own`);
  }
}

/** The head of the value that a shape builds from its kids with no evaluation, if it does. */
function constructed(shape: Shape, instance: Instance): Head | null {
  if (shape.form === Form.Pi) return PI;
  if (shape.form === Form.Sides) return SIDES;
  if (shape.form !== Form.Apply || shape.kids[0].label.constant?.kind !== "constructor") return null;
  const head = instance.unit(shape.kids[0]).literal?.head;
  return head?.kind === Kind.Constructor && head.arity === shape.kids.length - 1 ? head.result : null;
}

/** Whether evaluating a shape does no work beyond making its parts. */
function isInert(shape: Shape): boolean {
  if (shape.form !== Form.Apply) return shape.form === Form.Lambda || shape.form === Form.Pi;
  const [f] = shape.kids;
  return f.form === Form.Constant && (f.label.constant?.kind === "constructor" || f.label.constant?.kind === "data");
}

/** The number of fields for kid `i` of a `match`, or -1 if that is not a case. */
function fieldsOf(shape: Shape, i: number): number {
  return i === 0 ? -1 : ((shape.label.constant as DataType).constructors[i - 1]?.fields ?? -1);
}

function appliedOnTheSpot(shape: Shape, i: number): boolean {
  if (shape.form === Form.Match) return fieldsOf(shape, i) >= 0;
  return shape.form === Form.Fix || (shape.form === Form.Apply && i === 0 && shape.kids[0].form === Form.Lambda);
}

/** Whether kid `i` is evaluated by its parent, rather than delayed. */
function runs(op: Op, shape: Shape, i: number): boolean {
  if (op === Op.Match) return i === 0 || fieldsOf(shape, i) >= 0;
  if (op === Op.Split) return i === 1;
  return i === 0 && (op === Op.Apply || op === Op.Project);
}

function runsInline(op: Op, shape: Shape, i: number, lambda: Code): boolean {
  if (op === Op.Recursion)
    return shape.form === Form.Fix && lambda.arity > shape.kids.length + shape.label.numbers[i + 1];
  if (lambda.weight > tuning.inlineWeight) return false;
  if (op === Op.Apply) return i === 0 && lambda.arity === shape.kids.length - 1;
  return (op === Op.Match || op === Op.Split) && lambda.arity === fieldsOf(shape, i);
}

function runInPlace(lowered: Lowered): Lowered {
  const { code, environment } = lowered;
  if (code.op < Op.Construct ? code.weight <= 1 || code.op < Op.Lambda : code.weight <= tuning.inlineWeight)
    return lowered;
  reached.boxedKid++;
  const box = new Code(Op.Boxed, code.shape, code.instance, code.root, environment.length);
  box.kids = [edge(lowered, environment)];
  box.weight = makingWeight(code);
  return { code: box, environment };
}

function makingWeight(code: Code): number {
  return code.op <= Op.Wide || isEager(code) ? code.weight : 1 + (code.size >> 2);
}

/** The variables whose bits are set in `mask`, of which there are `count`. */
function select(variables: readonly Binder[], mask: number, count: number): readonly Binder[] {
  if (count === variables.length) return variables;
  if (count === 0) return NO_BINDERS;
  if (count === 1) return variables[31 - Math.clz32(mask)].alone;
  const selected = new Array<Binder>(count);
  for (let i = 0, n = 0; n < count; i++) if (mask & (1 << i)) selected[n++] = variables[i];
  return selected;
}

/** Adds to an environment the scopes that a kid uses, but for the one that is bound here. */
function withScopes(given: readonly Binder[], kid: Lowered, bound: Binder | null): readonly Binder[] {
  let environment = given;
  for (let i = Math.max(0, kid.code.shape.arity); i < kid.environment.length; i++) {
    const binder = kid.environment[i];
    if (binder.scope === null && binder !== bound && placeOf(binder, environment) < 0)
      environment = joined(environment, binder.alone);
  }
  return environment;
}

const NO_BINDERS: readonly Binder[] = [];
const SINGLE_PICKS = Array.from({ length: 128 }, (_, i) => [i]);
const NONE_INLINE = Array.from({ length: 16 }, (_, length) => Array.from({ length }, () => null));

function noneInline(length: number): readonly null[] {
  return length < NONE_INLINE.length ? NONE_INLINE[length] : Array.from({ length }, () => null);
}

function inlineEdges(inline: readonly (Lowered | null)[], from: readonly Binder[]): (Edge | null)[] {
  return inline.map((own) => (own === null ? null : edge(own, from)));
}

function edge({ code, environment }: Lowered, from: readonly Binder[]): Edge {
  if (environment.length === 0) return { code, pick: NONE };
  if (environment.length === 1) return { code, pick: SINGLE_PICKS[placeOf(environment[0], from)] };
  const pick = new Array<number>(environment.length);
  for (let i = 0; i < pick.length; i++) pick[i] = placeOf(environment[i], from);
  return { code, pick };
}

/** `indexOf` is a call that V8 does not inline, and an environment is short. */
function placeOf(binder: Binder, environment: readonly Binder[]): number {
  for (let i = 0; i < environment.length; i++) if (environment[i] === binder) return i;
  return -1;
}
