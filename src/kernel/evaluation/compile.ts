/**
 * The second tier: a hot function or thunk becomes one JavaScript function.
 *
 * It mirrors `evaluate` in `interpret.ts` case by case, with the environment in local variables. It charges the same
 * steps and saves the same continuations, which the interpreter resumes, so compiled code needs no way back in.
 * The source holds only numbers and generated names. Everything else is passed in as a constant.
 */
import type { Constructor, DataType } from "../syntax/constant.js";
import { Form } from "../syntax/shape.js";
import { applyFrom, expose, isConstructor, project, stuckFix } from "./apply.js";
import { type Call, Cell, type Entry, ERASED, type Head, KEPT, Kind, SPENT, value } from "./cell.js";
import { type Code, type Edge, isEager, Op } from "./code.js";
import { applier, MAX_CURRIED, slotArguments, slotOf } from "./currying.js";
import { headOf, projectionHead, recursiveArgument } from "./heads.js";
import { stuckMatch, usedByCases } from "./interpret.js";
import { force, MAX_DEPTH, machine, NO_CELLS, postpone, save, Then } from "./machine.js";
import { make, newScope, redex } from "./make.js";
import type { Unit } from "./program.js";

/** Heavier code stays with the interpreter: V8 would not optimise it. */
const MAX_WEIGHT = 1500;
const MAX_ARGUMENTS = 64;
const NEVER = -2;
const COMPILED = -1;

/** Counts an entry, compiles the head once it is hot, and says whether it is compiled. */
export function warm(head: Head): boolean {
  if (head.heat < 0) return head.heat === COMPILED;
  if (head.heat++ < (head.code as Code).instance.program.cache.compileAfter) return false;
  // A call site that has seen both the interpreter and compiled code is no longer inlined, so callees that have
  // run are compiled along with their caller.
  const pending = [head];
  for (const next of pending) {
    if (next.heat < 0) continue;
    const callees = compile(next);
    if (pending.length < 32) pending.push(...callees.filter((callee) => callee.heat > 1));
  }
  return head.heat === COMPILED;
}

function compile(head: Head): Head[] {
  const code = head.code as Code;
  const body = head.kind === Kind.Fix ? code.inline[head.index]?.code : code;
  if (body === undefined || body.weight > MAX_WEIGHT || head.arity > MAX_ARGUMENTS) {
    head.heat = NEVER;
    return [];
  }
  const compiler = new Compiler(head);
  if (head.kind === Kind.Delayed) head.enter = compiler.link(compiler.thunk(code)) as Entry;
  else head.call = compiler.link(compiler.function(code)) as Call;
  head.heat = COMPILED;
  code.instance.program.count(code.root, 4 + (body.weight >> 1));
  return compiler.callees;
}

/** Where a result goes: out of the function, or into a variable and out of a labelled block. */
type Target = { readonly variable: string; readonly label: string } | null;
/** JavaScript expressions, without effects, for the cells of an environment. */
type Names = readonly string[];

function pick(edge: Edge, environment: Names): Names {
  return edge.pick.map((i) => environment[i]);
}

class Compiler {
  /** The functions that it calls directly. */
  readonly callees: Head[] = [];
  private readonly head: Head;
  private readonly constants = new Map<unknown, string>();
  private readonly lines: string[] = [];
  private locals = 0;

  constructor(head: Head) {
    this.head = head;
  }

  link(parameters: Names): unknown {
    const runtime = {
      machine,
      Cell,
      force,
      save,
      postpone,
      applyFrom,
      expose,
      project,
      stuckMatch,
      make,
      newScope,
      redex,
    };
    const names = [...Object.keys(runtime), ...this.constants.values()];
    // Large frames count for more, so that the limit on depth is a limit on bytes.
    const source = `"use strict"; const [${names.join()}] = given;
      return function (${parameters.join()}) { const deeper = depth + ${1 + (this.locals >> 4)};\n${this.lines.join("\n")} };`;
    return new Function("given", source)([...Object.values(runtime), ...this.constants.keys()]);
  }

  thunk(code: Code): Names {
    const captures = this.load("self", 0, code.size);
    const cleared = ["a", "b", "c", "more"].slice(0, code.size).map((field) => `self.${field} = null;`);
    this.emit(`if (self.extra === null) { self.head = ${this.constant(SPENT)}; ${cleared.join(" ")} }`);
    this.emit(`else if (self.extra === ${this.constant(KEPT)}) machine.kept.push(self);`);
    this.evaluate(code, captures, null);
    return ["self", "depth"];
  }

  function(code: Code): Names {
    const head = this.head;
    const parameters = Array.from({ length: head.arity }, (_, i) => `p${i}`);
    this.emit("again: for (;;) {");
    if (head.kind === Kind.Fix) {
      const subject = this.bind(this.forced(parameters[recursiveArgument(head)]));
      this.emit(`if (${subject} === null) return save(${Then.Retry}, null, self, [${parameters}]);`);
      this.emit(`if (${subject}.head.tag < 0 && !${this.constant(isConstructor)}(${subject}))`);
      this.emit(`  return ${this.constant(stuckFix)}(self, [${parameters}], ${subject});`);
    }
    this.emit(`if (machine.fuel <= 0 || depth > ${MAX_DEPTH}) return postpone(self, [${parameters}]);`);
    this.emit(`machine.fuel -= ${head.cost};`);
    const captures = this.load("self", 0, code.size);
    if (head.kind === Kind.Fix) {
      const inline = code.inline[head.index] as Edge;
      const members = (code.members as Head[]).map((member, i) => {
        if (member === head) return "self";
        return inline.code.kids[0].pick.includes(i) ? this.bind(this.cell(member, true, captures)) : "null";
      });
      this.body(inline.code, [...members, ...parameters], pick(inline, captures), null);
    } else this.body(code, parameters, captures, null);
    this.emit("}");
    return ["depth", "self", ...parameters];
  }

  private evaluate(code: Code, environment: Names, target: Target): void {
    switch (code.op) {
      case Op.Construct:
        this.give(this.cell(code.built as Head, true, this.makeKids(code, 0, environment)), target);
        break;
      case Op.Apply:
        this.apply(code, environment, target);
        break;
      case Op.Match:
        this.match(code, environment, target);
        break;
      case Op.Split: {
        const subject = this.makeKid(code.kids[0], environment);
        const { fields } = (code.type as DataType).constructors[0];
        const args = Array.from({ length: fields }, (_, i) =>
          this.bind(this.cell(projectionHead(i), false, [subject])),
        );
        this.applied(code, 1, environment, args, target);
        break;
      }
      case Op.Project: {
        const subject = this.subject(
          code,
          environment,
          `save(${Then.Project}, ${this.constant(code)}, null, [])`,
          target,
        );
        this.give(this.forced(this.bind(`project(${this.constant(code.built)}, ${subject})`)), target);
        break;
      }
      case Op.When:
        this.give(`force(redex(${this.constant(code)}, [${environment}]), deeper)`, target);
        break;
      case Op.Scope:
        this.evaluateKid(code.kids[0], [...environment, this.bind(`newScope(${code.index})`)], target);
        break;
      default:
        this.give(this.forced(this.make(code, environment)), target);
    }
  }

  private evaluateKid(kid: Edge, environment: Names, target: Target): void {
    this.evaluate(kid.code, pick(kid, environment), target);
  }

  /** Evaluates a kid into a new variable, which is null after a pause. */
  private evaluated(kid: Edge, environment: Names): string {
    const variable = this.bind("null");
    this.emit(`${variable}_: {`);
    this.evaluateKid(kid, environment, { variable, label: `${variable}_` });
    this.emit("}");
    return variable;
  }

  private body(lambda: Code, args: Names, captures: Names, target: Target): void {
    const scope = lambda.index > 0 ? [this.bind(`newScope(${lambda.index})`)] : [];
    this.evaluateKid(lambda.kids[0], [...args, ...captures, ...scope], target);
  }

  private apply(code: Code, environment: Names, target: Target): void {
    const callee = code.inline[0] === null ? knownFunction(code.kids[0].code) : null;
    if (callee === null || callee.arity >= code.kids.length) {
      this.applied(code, 0, environment, this.makeKids(code, 1, environment), target);
      return;
    }
    // An argument that the function ignores, as it does most types, is not even made. Making costs no steps.
    const used = (callee.code as Code).kids[0].pick;
    const args = code.kids
      .slice(1)
      .map((kid, i) =>
        i >= callee.arity || used.includes(i) || makesShared(kid.code)
          ? this.makeKid(kid, environment)
          : this.constant(ERASED),
      );
    this.callees.push(callee);
    const self = this.constant(value(callee, NO_CELLS));
    const call = `${this.constant(callee)}.call(deeper, ${self}, ${args.slice(0, callee.arity)})`;
    if (args.length === callee.arity) this.give(call, target);
    else this.call(this.bind(call), args.slice(callee.arity), target);
  }

  /** Kid `i` applied to `args`. */
  private applied(code: Code, i: number, environment: Names, args: Names, target: Target): void {
    const inline = code.inline[i];
    if (inline !== null) this.body(inline.code, args, pick(inline, environment), target);
    else if (args.length === 0) this.evaluateKid(code.kids[i], environment, target);
    else this.call(this.evaluated(code.kids[i], environment), args, target);
  }

  private call(f: string, args: Names, target: Target): void {
    this.emit(`if (${f} === null) {`);
    this.give(`save(${Then.Apply}, null, null, [${args}])`, target);
    this.emit("}");
    if (target === null && this.head.arity === args.length) {
      // The arguments may be parameters, so all are read before any is assigned.
      this.emit(`if (${f}.head === ${this.constant(this.head)}) {`);
      const copies = args.map((arg) => this.bind(arg));
      this.emit(`self = ${f}; ${copies.map((copy, i) => `p${i} = ${copy};`).join(" ")} continue again; }`);
    }
    const general =
      args.length > MAX_CURRIED
        ? `applyFrom(${f}, [${args}], 0, deeper + 1)`
        : `${this.constant(applier(args.length))}(deeper, ${f}, ${args})`;
    this.give(`${f}.head.arity === ${args.length} ? ${f}.head.call(deeper, ${f}, ${args}) : ${general}`, target);
  }

  private match(code: Code, environment: Names, target: Target): void {
    const type = code.type as DataType;
    const used = usedByCases(code);
    const live = environment.map((name, i) => (used.includes(i) ? name : this.constant(ERASED)));
    const self = this.constant(code);
    const subject = this.subject(code, environment, `save(${Then.Match}, ${self}, null, [${live}])`, target);
    this.emit(`switch (${subject}.head.tag) {`);
    type.constructors.forEach(({ tag, fields }: Constructor, i) => {
      this.emit(`case ${tag}: {`);
      this.applied(code, i + 1, environment, this.load(subject, type.params, fields), target);
      this.emit("}");
    });
    this.emit("}");
    this.give(`stuckMatch(${self}, [${live}], ${subject})`, target);
  }

  /** Evaluates and exposes the subject of an elimination. */
  private subject(code: Code, environment: Names, onPause: string, target: Target): string {
    const subject = this.evaluated(code.kids[0], environment);
    this.emit(
      `if (${subject} === null || (${subject}.head.tag < 0 && (${subject} = expose(${subject}, deeper)) === null)) {`,
    );
    this.give(onPause, target);
    this.emit("}");
    return subject;
  }

  private make(code: Code, environment: Names): string {
    switch (code.op) {
      case Op.Variable:
        return environment[0];
      case Op.Literal:
        return this.constant((code.unit as Unit).literal);
      case Op.Closed: {
        const unit = this.constant(code.unit);
        return this.bind(`${unit}.cell ?? machine.heap.closed(${unit})`);
      }
      case Op.Shared: {
        const entry = `${environment[environment.length - 1]}.more[${code.index}]`;
        this.emit(`if (${entry} === undefined) {`);
        this.emit(`${entry} = ${this.makeKid(code.kids[0], environment)}; }`);
        return this.bind(entry);
      }
      case Op.Boxed:
      case Op.Wide:
        if (code.kids.length > 0) return this.makeKid(code.kids[0], environment);
        return this.bind(`make(${this.constant(code)}, [${environment}])`);
      case Op.Lambda:
      case Op.Recursion:
        return this.bind(this.cell(headOf(code), true, environment));
      default:
        if (isEager(code)) return this.bind(this.cell(code.built as Head, true, this.makeKids(code, 0, environment)));
        return this.bind(this.cell(headOf(code), false, environment));
    }
  }

  private makeKid(kid: Edge, environment: Names): string {
    return this.make(kid.code, pick(kid, environment));
  }

  private makeKids(code: Code, from: number, environment: Names): Names {
    return code.kids.slice(from).map((kid) => this.makeKid(kid, environment));
  }

  private cell(head: Head, done: boolean, slots: Names): string {
    return `new Cell(${this.constant(head)}, ${done}, ${slotArguments(slots)}, ${done ? "null" : "machine.birth"})`;
  }

  private forced(cell: string): string {
    return `${cell}.value ?? force(${cell}, deeper)`;
  }

  private load(cell: string, from: number, count: number): Names {
    return Array.from({ length: count }, (_, i) => this.bind(slotOf(cell, from + i)));
  }

  private give(result: string, target: Target): void {
    this.emit(target === null ? `return ${result};` : `${target.variable} = ${result}; break ${target.label};`);
  }

  private bind(expression: string): string {
    const name = `v${this.locals++}`;
    this.emit(`let ${name} = ${expression};`);
    return name;
  }

  private constant(object: unknown): string {
    if (!this.constants.has(object)) this.constants.set(object, `k${this.constants.size}`);
    return this.constants.get(object) as string;
  }

  private emit(line: string): void {
    this.lines.push(line);
  }
}

/** The function that a closed term is, or is defined as, if reaching it takes no steps. */
function knownFunction(code: Code): Head | null {
  if (code.op !== Op.Closed) return null;
  let unit = code.unit as Unit;
  if (unit.head?.kind === Kind.Defined && unit.literal === null) unit = unit.instance.program.definition(unit);
  return unit.shape?.form === Form.Lambda ? headOf(unit.code) : null;
}

/** Whether making a node may fill a cache. Whether a thunk keeps its glue depends on when it is made. */
function makesShared(code: Code): boolean {
  if (code.op === Op.Shared || code.op === Op.Wide || code.op === Op.Boxed) return true;
  return isEager(code) && code.kids.some((kid) => makesShared(kid.code));
}
