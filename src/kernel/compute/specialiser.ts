/**
 * From a template to instructions, by evaluating it lazily as far as it is known.
 *
 * This is an abstract machine over nodes. Where it meets a local, it adds the instructions that will find out at run time,
 * and goes on with each outcome. A node gets a cell only on the paths on which it escapes, and is evaluated in place on
 * those on which it is forced. So wrappers, instances and the thunks between them leave no trace:
 *
 *     ite (decLe x y) a b     becomes     force y; force x; switch (ble x y) { …b… | …a… }
 *
 * What is not worth inlining becomes a call of another unit. No work is ever duplicated along a path.
 */

import {
  type Axiom,
  type Constructor,
  type Int63Operation,
  isNumeralType,
  type NumeralOperation,
} from "../syntax/constant.js";
import { bindersOf, Form, type Shape } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import {
  CONSTRUCTOR_OF,
  compute,
  constructorKey,
  EXPOSED,
  FOLLOWED,
  fieldAt,
  HAS_FIELD,
  HAS_HEADER,
  HAS_TIME,
  IS_DATA,
  IS_NOT_DATA,
  IS_VALUE,
  NEEDS_COUNTING,
  readCaptures,
  SAME,
  UNBOXED,
} from "./access.js";
import { dropsLastArgument, invariantsOf, isWrapper } from "./analysis.js";
import { MAX_PARAMETERS } from "./assembler.js";
import {
  type Block,
  branch,
  call,
  Do,
  give,
  Instruction,
  type Operand,
  stop,
  type Variable,
  variable,
} from "./instruction.js";
import { header, isLiteral, Kind, kindOf, MAX_ARITY, MAX_FIELDS, Request, tagOf, WORD } from "./layout.js";
import type { Library } from "./library.js";
import { arityOf, isFunction, isSuspended, type Node, type Nodes, Op, typeOf } from "./node.js";
import { applying, isLight, isTail, Path, SIZE_PER_MOVE, Stack, Then } from "./path.js";
import { NUMERAL_OPERATIONS, routine, type Snippet, snippet } from "./snippet.js";
import { neededBy, Template } from "./template.js";
import { Cost, Role, type Unit } from "./unit.js";
import { wordRule } from "./words.js";

const enum Mode {
  /** The body of a unit. */
  Body,
  /** Evaluating a thunk instead of allocating it, if that needs no call and its operands turn out to be values. */
  Attempt,
  /** The body of an eager unit. It is an attempt that falls back at run time wherever it cannot go on. */
  Eager,
  /** Evaluating a closed node, if that needs no code at all. */
  Constant,
}

/** The moves after which an attempt or a constant is abandoned. */
const TRIAL_MOVES = 120;
/** How deep attempts may nest. */
const ATTEMPTS = 4;

const ARITHMETIC = new Map<string, Snippet>(NUMERAL_OPERATIONS.map((name) => [name, snippet(`a b call:${name}`)]));
/** These may give a result that is far larger than their operands. */
const EXPLOSIVE = ["pow", "shiftLeft"];
const PROJECT = snippet("a b call:project");

/** What the machine evaluates next, or null where a path has ended. */
type State = readonly [Node, Stack | null] | null;

export class Specialiser {
  /** The holes of its own unit that it has evaluated before a recursive call, on the guess that they are strict. */
  guessed = 0;
  private readonly library: Library;
  private readonly nodes: Nodes;
  private readonly unit: Unit | null;
  private readonly path: Path;
  private mode: Mode;
  private moves: number;
  private attempts = 0;
  /** Not `Small` once the attempt or constant under way has met something that it cannot do. */
  private cost = Cost.Small;
  private result: Node | null = null;

  /** With no unit, it is for `constant`. */
  constructor(library: Library, unit: Unit | null) {
    this.library = library;
    this.nodes = library.nodes;
    this.unit = unit;
    this.path = new Path(library.budget);
    this.mode = unit === null ? Mode.Constant : Mode.Body;
    this.moves = unit !== null && this.nodes.specialises ? tuning.unitMoves : TRIAL_MOVES;
  }

  body(): Block {
    const { path } = this;
    const unit = this.unit as Unit;
    const { role, template, holes, parameters, isThunk } = unit;
    const captures = Array.from({ length: holes }, () => path.fresh());
    return path.aside(() => {
      if (role < Role.Direct) {
        for (const _ of parameters) path.fresh();
        for (const instruction of readCaptures(parameters[0], captures, isThunk)) path.add(instruction);
      }
      if (role === Role.Eager) this.eagerBody(unit, captures);
      else if (isThunk && (template.op === Op.Call || template.op === Op.Case) && holes < MAX_PARAMETERS) {
        path.add(call(null, this.library.twin(unit, Role.Direct), captures));
      } else if (role !== Role.Closure)
        this.run(isSuspended(template) ? this.reduce(template, null) : [template, null]);
      else {
        const args = parameters.slice(1).map(({ index }) => this.nodes.local(index));
        this.run(this.apply(template, args, null, template.op === Op.Lambda));
      }
    });
  }

  private eagerBody(unit: Unit, captures: readonly Operand[]): void {
    const { path, library } = this;
    const to = path.fresh();
    this.mode = Mode.Eager;
    const evaluated = path.aside(() => {
      this.guard(HAS_TIME, [], Request.None);
      this.run(library.isSpent ? this.fail() : this.reduce(unit.template, null));
    });
    this.orThunk(to, evaluated, library.twin(unit, Role.Thunk), captures);
    path.add(give(to));
  }

  /** The value of a closed node, if it is closed too and a few moves find it. */
  constant(node: Node): Node | null {
    this.run(this.reduce(node, null));
    return this.result?.isClosed ? this.result : null;
  }

  private run(start: State): void {
    for (let state = start; state !== null && this.cost === Cost.Small; ) {
      this.library.budget.move();
      // Attempts have moves of their own, but their code is the unit's.
      if (this.path.size > SIZE_PER_MOVE * tuning.unitMoves) this.moves = 0;
      if (--this.moves < 0 && this.mode !== Mode.Body) state = this.fail();
      else state = this.evaluate(state[0], state[1]);
    }
  }

  private fail(cost = Cost.Unbounded): null {
    if (this.mode === Mode.Eager) this.path.add(stop(Request.None));
    else this.cost = cost;
    return null;
  }

  private stop(request: Request): null {
    if (this.mode !== Mode.Body) return this.fail();
    this.path.add(stop(request));
    return null;
  }

  /** The value of a node if that is known on this path, and otherwise the node. */
  private resolve(node: Node): Node {
    return this.path.values.get(node) ?? (node.isClosed ? this.library.constant(node) : node);
  }

  private isValue(resolved: Node): boolean {
    return resolved.op >= Op.Lambda || this.path.values.has(resolved);
  }

  private evaluate(given: Node, stack: Stack | null): State {
    const node = this.resolve(given);
    if (this.isValue(node)) return this.deliver(node, stack);
    if (node.op === Op.Local || node.isClosed || this.path.cells.has(node)) return this.force(node, stack);
    const updating = new Stack(Then.Update, stack, node);
    return this.moves < 0 ? this.outline(node, updating) : this.reduce(node, updating);
  }

  /** Evaluates a cell at run time. */
  private force(node: Node, stack: Stack | null): State {
    const { path } = this;
    if (this.mode === Mode.Constant) return this.fail();
    const given = this.cellOf(node);
    if (this.mode !== Mode.Body && isTail(stack)) {
      path.add(give(given));
      return null;
    }
    const cell = typeof given === "number" ? this.computed(SAME, [given]) : given;
    if (this.mode !== Mode.Body) {
      const followed = this.computed(FOLLOWED, [cell]);
      this.guard(IS_VALUE, [followed], Request.None);
      return [path.learn(path.values, node, this.valueIn(followed)), stack];
    }
    path.add(new Instruction(Do.Force, isTail(stack) ? null : cell, [cell]));
    return isTail(stack) ? null : [path.learn(path.values, node, this.valueIn(cell)), stack];
  }

  /** The first move of a suspended node. */
  private reduce(node: Node, stack: Stack | null): State {
    const { nodes } = this;
    const { levels, parts } = node;
    if (node.op === Op.Field) return [parts[0], new Stack(Then.Project, stack, null, [], node.index)];
    if (node.op === Op.Call) return this.apply(parts[0], parts.slice(1), stack, true);
    if (node.op === Op.Case) return [parts[0], new Stack(Then.Match, stack, node)];
    const shape = node.shape as Shape;
    switch (shape.form) {
      case Form.Constant:
        return [nodes.unfold(node), stack];
      case Form.Apply: {
        const [f, ...args] = nodes.kids(shape, 0, levels, parts);
        return shape.kids[0].form === Form.Lambda ? this.apply(f, args, stack, true) : [f, applying(args, stack)];
      }
      case Form.Pi:
        return [nodes.plain(Kind.Pi, nodes.kids(shape, 0, levels, parts)), stack];
      case Form.Match: {
        const kids = nodes.kids(shape, 0, levels, parts);
        const { eta, constructors } = typeOf(shape);
        if (eta) {
          if (constructors[0].fields > MAX_FIELDS) return this.stop(Request.GiveUp);
          const fields = Array.from({ length: constructors[0].fields }, (_, i) =>
            nodes.compound(Op.Field, i, [kids[0]]),
          );
          return this.enterCase(kids[1], fields, stack);
        }
        const pending = nodes.node(Op.Case, shape, levels, 0, kids);
        if (this.mode !== Mode.Eager || !isTail(stack) || !this.isUnallocated(this.resolve(kids[0]))) {
          return [kids[0], new Stack(Then.Match, stack, pending)];
        }
        // If the subject turns out a thunk, the work that made it must not be lost. So the match is a unit that takes it.
        return this.speculate(...this.abstract(Role.Eager, pending, neededBy(applying([kids[0]], null), this.path)));
      }
      case Form.Project:
        return [nodes.kid(shape, 0, levels, parts), new Stack(Then.Project, stack, null, [], shape.label.numbers[0])];
      case Form.When: {
        const [a, b, then] = nodes.kids(shape, 0, levels, parts);
        nodes.hasWhen = true;
        if (a === b) return [then, stack];
        if (this.mode !== Mode.Body) return this.fail();
        const pair = [this.cellOf(a), this.cellOf(b)];
        this.path.add(new Instruction(Do.Routine, this.path.fresh(), pair, null, routine("ask")));
        return [then, stack];
      }
      default:
        return this.stop(Request.GiveUp);
    }
  }

  private deliver(value: Node, given: Stack | null): State {
    let stack = given;
    for (; stack?.then === Then.Update; stack = stack.next)
      this.path.learn(this.path.values, stack.node as Node, value);
    if (stack === null) {
      if (this.mode === Mode.Constant) this.result = value;
      else this.path.add(give(this.cellOf(value)));
      return null;
    }
    const { node, args, next } = stack;
    switch (stack.then) {
      case Then.Apply:
        return this.apply(value, args, next, false);
      case Then.Project:
        return this.project(value, stack.index, next);
      case Then.Match:
        return this.match(node as Node, value, next);
      default:
        return this.apply(node as Node, args, next, stack.index === 1);
    }
  }

  /** Evaluates `needed`, and then makes the call again. */
  private retryAfter(needed: Node, f: Node, args: readonly Node[], stack: Stack | null, inlines = false): State {
    return [needed, new Stack(Then.Retry, stack, f, args, Number(inlines))];
  }

  /** Applies a value. `inlines` says that it is written on the spot, or is what the unit is for. */
  private apply(f: Node, given: readonly Node[], outer: Stack | null, inlines: boolean): State {
    const { nodes } = this;
    const { args, next: stack } = applying(given, outer) as Stack;
    this.library.budget.passOver(args.length);
    if (f.op === Op.Partial) return this.apply(f.parts[0], [...f.parts.slice(1), ...args], stack, inlines);
    if (f.op === Op.Lambda) return this.beta(f, args, stack, inlines);
    if (isFunction(f)) {
      const arity = operandsOf(f);
      if (args.length < arity) return [nodes.compound(Op.Partial, 0, [f, ...args]), stack];
      if (f.op !== Op.Primitive) return this.unfoldFix(f, args, stack, inlines);
      return this.primitive(f, args.slice(0, arity), applying(args.slice(arity), stack));
    }
    if (f === nodes.erased) return [f, stack];
    if (f.op === Op.Built && !isLiteral(kindOf(f.index))) return [nodes.plain(Kind.Applied, [f, ...args]), stack];
    if (f.op !== Op.Local || this.mode !== Mode.Body) return this.stop(Request.GiveUp);
    const operands = [f, ...args.slice(0, MAX_ARITY)].map((node) => this.cellOf(node));
    return this.finishCall(applying(args.slice(MAX_ARITY), stack), (to) => new Instruction(Do.Apply, to, operands));
  }

  private finishCall(stack: Stack | null, make: (to: Variable | null) => Instruction): State {
    const to = isTail(stack) ? null : this.path.fresh();
    this.path.add(make(to));
    return to === null ? null : [this.valueIn(to), stack];
  }

  private beta(f: Node, args: readonly Node[], stack: Stack | null, inlines: boolean): State {
    const shape = f.shape as Shape;
    const count = bindersOf(shape, args.length + 1);
    if (count > args.length) return [this.nodes.substitute(f, args, args.length), stack];
    if (inlines || f.parts.length > 0 || isWrapper(shape)) {
      return [this.nodes.substitute(f, args, count), applying(args.slice(count), stack)];
    }
    return this.callUnit(f, args, stack, (argument) => this.isWorthKeeping(argument));
  }

  /** ι for `fix` */
  private unfoldFix(f: Node, args: readonly Node[], stack: Stack | null, inlines: boolean): State {
    const { nodes, path } = this;
    const shape = f.shape as Shape;
    const on = operandsOf(f) - 1;
    const member = (index: number): Node => nodes.node(Op.Member, shape, f.levels, index, f.parts);
    const subject = this.resolve(args[on]);
    const isCases = (): boolean => args.some((arg) => arg.op === Op.Lambda && dropsLastArgument(arg.shape as Shape));
    const unfolds = inlines || (f.op === Op.Fix && this.moves > 0 && isCases());
    if (!this.isValue(subject) && (unfolds || (this.mode === Mode.Body && this.isUnallocated(subject)))) {
      return this.retryAfter(subject, f, args, stack, inlines);
    }
    const isKnown = subject.op !== Op.Local || path.matched.has(subject);
    if (!unfolds || !(inlines || isKnown || isLight(stack))) {
      const invariants = invariantsOf(shape);
      const keeps = (arg: Node, i: number): boolean =>
        i < 30 && (invariants & (1 << i)) !== 0 && this.isWorthKeeping(arg);
      return this.callUnit(member(f.index), args, stack, keeps);
    }
    const body = (): State => {
      const members = shape.kids.map((_, index) => member(index));
      return this.apply(nodes.kid(shape, f.index, f.levels, f.parts), [...members, ...args], stack, true);
    };
    const stuck = (): State => {
      const parts = [...nodes.kids(shape, 0, f.levels, f.parts), ...args.slice(0, on + 1)];
      return this.stuck(f, parts, applying(args.slice(on + 1), stack));
    };
    if (isKnown) return subject.op === Op.Local || isData(subject) ? body() : stuck();
    const cell = this.cellOf(subject);
    if (this.library.isOpen && this.mode === Mode.Body) return this.choose(IS_DATA, [cell], [stuck, body]);
    this.guard(IS_DATA, [cell], Request.Reopen);
    return body();
  }

  /** ι for `match` */
  private match(node: Node, subject: Node, stack: Stack | null): State {
    const { nodes, path } = this;
    const type = typeOf(node.shape);
    const first = nodes.headers.firstTag(type);
    const { constructors } = type;
    const cases = node.parts.slice(1);
    this.library.budget.passOver(cases.length);
    const stuck = (): State => this.stuck(node, [subject, ...cases], stack);
    const known =
      subject.op === Op.Built && kindOf(subject.index) === Kind.Data
        ? { tag: tagOf(subject.index), fields: subject.parts }
        : path.matched.get(subject);
    if (known !== undefined) {
      const index = known.tag - first;
      if (index < 0 || index >= constructors.length) return this.stop(Request.GiveUp);
      return this.enterCase(cases[index], known.fields.slice(0, constructors[index].fields), stack);
    }
    if (subject.op !== Op.Local && subject.op !== Op.Literal) return stuck();
    if (this.mode === Mode.Constant) return this.fail();
    const canBranch = this.mode === Mode.Body || (this.mode === Mode.Eager && isLight(stack));
    if (!canBranch && constructors.length !== 1) return this.fail(Cost.Calls);
    const isOpen = this.library.isOpen && this.mode === Mode.Body;
    if (this.mode === Mode.Body && (isOpen || constructors.length > 1) && !isLight(stack)) {
      return this.outline(nodes.withParts(node, [subject, ...cases]), stack);
    }
    const cell = this.cellOf(subject);
    const exposed = isNumeralType(type) ? this.computed(EXPOSED, [cell]) : cell;
    const branches = constructors.map(({ fields: length }, i) => (): State => {
      if (length > MAX_FIELDS) return this.stop(Request.GiveUp);
      const fields = Array.from({ length }, (_, field) => nodes.local(this.computed(fieldAt(field), [exposed]).index));
      if (subject.op === Op.Local) path.learn(path.matched, subject, { tag: first + i, fields });
      return this.enterCase(cases[i], fields, stack);
    });
    const otherwise = (): State => {
      if (!isOpen) path.add(stop(Request.Reopen));
      else this.guard(IS_NOT_DATA, [cell], Request.GiveUp);
      return isOpen ? stuck() : null;
    };
    return this.choose(CONSTRUCTOR_OF, [exposed], [...branches, otherwise], constructorKey(first));
  }

  private enterCase(body: Node, fields: readonly Node[], stack: Stack | null): State {
    if (body.op === Op.Lambda && fields.length > 0) return this.apply(body, fields, stack, true);
    return [body, applying(fields, stack)];
  }

  /** ι for `proj` */
  private project(subject: Node, index: number, stack: Stack | null): State {
    const { nodes } = this;
    if (subject === nodes.erased) return [subject, stack];
    if (subject.op === Op.Built && kindOf(subject.index) === Kind.Data) {
      const { type, fields } = nodes.headers.constructorOf(subject.index);
      return type.constructors.length === 1 && index < fields
        ? [subject.parts[index], stack]
        : this.stop(Request.GiveUp);
    }
    if (this.mode === Mode.Constant || index >= MAX_FIELDS) return this.stop(Request.GiveUp);
    const operands = [this.cellOf(subject), index];
    if (this.library.isOpen) return [nodes.local(this.computed(PROJECT, operands).index), stack];
    this.guard(HAS_FIELD, operands, Request.Reopen);
    return [nodes.local(this.computed(fieldAt(index), operands.slice(0, 1)).index), stack];
  }

  /** The value of a `match`, or of the call of a `fix`, that cannot reduce. */
  private stuck({ shape, index }: Node, parts: readonly Node[], stack: Stack | null): State {
    if (!this.library.isOpen || this.mode !== Mode.Body) return this.stop(Request.Reopen);
    const tuple = this.nodes.built(this.nodes.headers.tuple(shape as Shape, index, parts.length), parts);
    const [unit, holes] = this.abstract(Role.Thunk, tuple, neededBy(stack, this.path));
    return [this.valueIn(this.allocateUnit(Kind.Stuck, unit, this.cellsOf(holes, true), true)), stack];
  }

  /** A constructor or a native with exactly its operands. */
  private primitive(f: Node, args: readonly Node[], stack: Stack | null): State {
    const constant = (f.shape as Shape).label.constant as Constructor | Axiom;
    if (constant.kind === "constructor") return [this.nodes.data(f, args), stack];
    const { native } = constant;
    if (this.mode === Mode.Constant || (native?.on !== "int63" && native?.on !== "numerals"))
      return this.stop(Request.GiveUp);
    const values = args.map((arg) => this.resolve(arg));
    const waited = values.findLast((value) => !this.isValue(value));
    if (waited !== undefined) return this.retryAfter(waited, f, args, stack);
    if (native.into.length > 1 && this.mode === Mode.Body && this.moves < 0 && !isTail(stack)) {
      // Each test in a row would double the code.
      reached.outlinedTest++;
      return this.outline(this.nodes.compound(Op.Call, 0, [f, ...values]), stack);
    }
    return native.on === "int63" ? this.onWords(native, values, stack) : this.onNumerals(native, values, stack);
  }

  private onWords({ op, into }: Int63Operation, values: readonly Node[], stack: Stack | null): State {
    const { choice, words } = wordRule(op);
    const operands = values.map((value) => this.wordOf(value));
    const results = words.map((code) => this.nodes.compound(Op.Word, this.computed(code, operands, true).index, []));
    if (into.length === 0) return [results[0], stack];
    const branches = into.map((shape) => (): State => [this.nodes.outermost(shape), applying(results, stack)]);
    return choice === null ? branches[0]() : this.choose(choice, operands, branches);
  }

  private wordOf(value: Node): Variable {
    const { path } = this;
    if (value.op === Op.Word) return variable(value.index, true);
    let word = path.words.get(value);
    if (word !== undefined) return word;
    if (value.op === Op.Literal && value.shape?.form === Form.Int63) {
      return this.computed(snippet(`${value.shape.label.digits}n`), [], true);
    }
    const cell = this.cellOf(value);
    this.guard(HAS_HEADER, [cell, WORD], Request.GiveUp);
    word = this.computed(UNBOXED, [cell], true);
    return path.learn(path.words, value, word);
  }

  private onNumerals({ op, type, into }: NumeralOperation, values: readonly Node[], stack: Stack | null): State {
    const code = ARITHMETIC.get(op);
    if (code === undefined || (this.mode !== Mode.Body && EXPLOSIVE.includes(op))) return this.stop(Request.GiveUp);
    const tag = this.nodes.headers.firstTag(type);
    const [a, b = a] = values.map((value) => this.numeralOf(value, tag));
    if (into.length > 0) {
      return this.choose(
        code,
        [a, b],
        into.map((shape) => () => [this.nodes.outermost(shape), stack]),
      );
    }
    const cell = this.computed(code, [a, b]);
    const result = this.valueIn(cell);
    this.path.learn(this.path.numerals, result, [tag, cell]);
    return [result, stack];
  }

  /** A cell with the number of a value. The code gives up if it is no numeral of the type with that tag. */
  private numeralOf(value: Node, tag: number): Operand {
    const { path } = this;
    const known = path.numerals.get(value);
    if (known?.[0] === tag) return known[1];
    let cell = this.cellOf(value);
    if (this.mode !== Mode.Body) this.guard(HAS_HEADER, [cell, header(Kind.Small, tag, 2)], Request.None);
    else if (value.shape?.form !== Form.Numeral || this.nodes.headers.firstTag(typeOf(value.shape)) !== tag) {
      const operands = [cell, cell, this.library.statics.zero(tag)];
      cell = path.fresh();
      path.add(new Instruction(Do.Routine, cell, operands, NEEDS_COUNTING, routine("count")));
    }
    return path.learn(path.numerals, value, [tag, cell])[1];
  }

  /** Branches at run time, and compiles all that follows once for each branch. The budget ends a unit in which that multiplies. */
  private choose(code: Snippet, operands: readonly Operand[], branches: readonly (() => State)[], first = 0): null {
    const blocks = branches.map((start) => this.path.aside(() => this.run(this.cost === Cost.Small ? start() : null)));
    this.path.add(branch(code, operands, blocks, first));
    return null;
  }

  private guard(code: Snippet, operands: readonly Operand[], request: Request): void {
    this.path.add(new Instruction(Do.Guard, null, operands, code, request));
  }

  private computed(code: Snippet, operands: readonly Operand[], isWord = false): Variable {
    const to = this.path.fresh(isWord);
    this.path.add(compute(to, code, operands));
    return to;
  }

  private valueIn(cell: Variable): Node {
    const local = this.nodes.local(cell.index);
    return this.path.learn(this.path.values, local, local);
  }

  /** Whether a callee should be specialised to an argument: a function, a type or a record such as an instance. */
  private isWorthKeeping(argument: Node): boolean {
    const value = this.resolve(argument);
    if (isFunction(value)) return true;
    if (!value.isClosed || value.op !== Op.Built) return false;
    return !isData(value) || this.nodes.headers.constructorOf(value.index).type.constructors.length === 1;
  }

  private isUnallocated(resolved: Node): boolean {
    return isSuspended(resolved) && !resolved.isClosed && !this.path.cells.has(resolved);
  }

  /** Calls the unit for a function and its arguments. Those that it is sure to force get no thunk. */
  private callUnit(
    f: Node,
    args: readonly Node[],
    stack: Stack | null,
    keeps: (arg: Node, i: number) => boolean,
  ): State {
    // A recursor takes functions, and most of what it would compute is never needed.
    const isFirstOrder = (): boolean => !args.some((arg) => isFunction(this.resolve(arg)));
    if (this.mode === Mode.Constant || (this.mode !== Mode.Body && !isFirstOrder())) return this.fail();
    if (this.mode !== Mode.Body && !isTail(stack)) return this.fail(Cost.Calls);
    const role = this.mode === Mode.Body ? Role.Direct : Role.Eager;
    const [unit, holes] = this.abstract(role, this.nodes.compound(Op.Call, 0, [f, ...args]), null, keeps);
    if (role === Role.Eager) return this.speculate(unit, holes);
    const strict = unit === this.unit ? unit.strict : this.library.strictness(unit);
    const eager = holes.findIndex((hole, i) => i < 30 && strict & (1 << i) && this.isUnallocated(this.resolve(hole)));
    if (eager < 0) return this.enter(unit, holes, stack);
    if (unit === this.unit) this.guessed |= 1 << eager;
    return this.retryAfter(holes[eager], f, args, stack);
  }

  /** Ends an attempt with the call of an eager unit. */
  private speculate(unit: Unit, holes: readonly Node[]): null {
    if (!unit.isEager) return this.fail();
    const operands = this.cellsOf(holes, false);
    const to = this.mode === Mode.Eager ? null : this.path.fresh();
    this.path.add(call(to, unit, operands, Do.Speculate));
    if (to !== null) this.path.add(give(to));
    return null;
  }

  /** Leaves the evaluation of a node to another unit, with all the work that nothing else needs. */
  private outline(node: Node, stack: Stack | null): State {
    reached.outlined++;
    const [unit, holes] = this.abstract(Role.Direct, node, neededBy(stack, this.path));
    if (unit !== this.unit) this.library.strictness(unit);
    return this.enter(unit, holes, stack);
  }

  private enter(unit: Unit, holes: readonly Node[], stack: Stack | null): State {
    const operands = this.cellsOf(holes, false);
    if (unit.role === Role.Direct) return this.finishCall(stack, (to) => call(to, unit, operands));
    return [this.nodes.local(this.allocateUnit(Kind.Thunk, unit, operands, false).index), stack];
  }

  /** The unit for a node, and what fills its holes. One that would have too many parameters is a thunk instead. */
  private abstract(
    role: Role,
    node: Node,
    staying: ReadonlySet<Node> | null,
    keeps?: (arg: Node, i: number) => boolean,
  ): [Unit, Node[]] {
    for (let isGeneric = !this.nodes.specialises; ; isGeneric = true) {
      const template = new Template(this.nodes, this.path, staying, isGeneric);
      const root = template.root(node, keeps);
      const { length } = template.holes;
      const actual = role >= Role.Direct && length >= MAX_PARAMETERS ? Role.Thunk : role;
      const unit = this.library.unit(actual, root, length, isGeneric);
      if (unit !== null) return [unit, template.holes];
    }
  }

  private cellsOf(nodes: readonly Node[], isCold: boolean): Operand[] {
    return nodes.map((node) => this.cellOf(node, isCold));
  }

  /** A cell for a node, which is allocated if it has none on this path. A cold one is not expected to be evaluated. */
  private cellOf(given: Node, isCold = false): Operand {
    const { path } = this;
    const node = this.resolve(given);
    if (node.op === Op.Local) return variable(node.index);
    if (node.isClosed) return this.library.statics.address(node, isCold);
    const allocate = (): Variable => this.allocate(node, isCold);
    return path.cells.get(node) ?? path.learn(path.cells, node, path.budget.deeper(allocate));
  }

  private allocate(node: Node, isCold: boolean): Variable {
    if (node.op === Op.Word) return this.allocateCell(WORD, [variable(node.index, true)]);
    if (node.op === Op.Built) {
      const warm = this.library.warmParts(node);
      return this.allocateCell(
        node.index,
        node.parts.map((part, i) => this.cellOf(part, isCold || i >= warm)),
      );
    }
    const [unit, holes] = this.abstract(isFunction(node) ? Role.Closure : Role.Thunk, node, null);
    const captures = this.cellsOf(holes, isCold);
    if (isFunction(node)) return this.allocateUnit(unit.parameters.length - 1, unit, captures, isCold);
    const evaluated = isCold ? null : this.attempt(node, unit, captures);
    if (evaluated !== null) return evaluated;
    if (isCold || unit.cost !== Cost.Calls || captures.length >= MAX_PARAMETERS) {
      return this.allocateUnit(Kind.Thunk, unit, captures, isCold);
    }
    const to = this.path.fresh();
    this.path.add(call(to, this.library.twin(unit, Role.Eager), captures, Do.Speculate));
    return to;
  }

  /** Code that evaluates a thunk in place where its operands turn out to be values, or null if that takes too much. */
  private attempt(node: Node, unit: Unit, captures: readonly Operand[]): Variable | null {
    if (unit.cost !== Cost.Small || this.attempts >= ATTEMPTS) return null;
    const { path, mode, moves, cost } = this;
    const to = path.fresh();
    this.mode = Mode.Attempt;
    this.moves = TRIAL_MOVES;
    this.attempts++;
    const evaluated = path.aside(() => this.run(this.reduce(node, null)));
    const found = this.cost;
    unit.cost = found;
    this.attempts--;
    this.mode = mode;
    this.moves = moves;
    this.cost = cost;
    return found === Cost.Small ? this.orThunk(to, evaluated, unit, captures) : null;
  }

  private orThunk(to: Variable, evaluated: Block, thunk: Unit, captures: readonly Operand[]): Variable {
    const { path } = this;
    const attempt = new Instruction(Do.Attempt, to, []);
    const delayed = path.aside(() => path.add(give(this.allocateUnit(Kind.Thunk, thunk, captures, false))));
    attempt.blocks = [evaluated, mayFail(evaluated) ? delayed : [give(0)]];
    path.add(attempt);
    return to;
  }

  private allocateUnit(kind: number, unit: Unit, captures: readonly Operand[], isCold: boolean): Variable {
    // A cell needs room for a link to its value or its copy.
    const fields = captures.length > 0 ? captures : [0];
    return this.allocateCell(header(kind, unit.id, fields.length), fields, unit, isCold);
  }

  private allocateCell(
    cellHeader: number,
    fields: readonly Operand[],
    unit: Unit | null = null,
    isCold = false,
  ): Variable {
    const instruction = new Instruction(Do.Allocate, this.path.fresh(), fields, null, cellHeader);
    instruction.callee = unit;
    instruction.isCold = isCold;
    this.path.add(instruction);
    return instruction.to as Variable;
  }
}

function mayFail(block: Block): boolean {
  return block.some(
    ({ op, blocks }) => op === Do.Guard || op === Do.Stop || (op === Do.Switch && blocks.some(mayFail)),
  );
}

function isData(value: Node): boolean {
  return value.op === Op.Built ? kindOf(value.index) === Kind.Data : value.shape?.form === Form.Numeral;
}

/** The arguments that make a fix, a constructor or a native compute. */
export function operandsOf({ op, shape, index }: Node): number {
  const { numbers, constant } = (shape as Shape).label;
  if (op !== Op.Primitive) return numbers[index + 1] + 1;
  return constant?.kind === "constructor" ? arityOf(constant) : ((constant as Axiom).native?.arity as number);
}
