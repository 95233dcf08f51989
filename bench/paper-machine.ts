/**
 * The machine of Courant and Leroy, "A Lazy, Concurrent Convertibility Checker" (POPL 2026), section 7, rule for rule,
 * with the frozen constants of section 6.1 and the η of section 6.2. One step is one transition. It is the standard of
 * fairness: what it decides, the kernel must decide. On request it also shares conversion processes (section 6.3), as
 * the authors' "Full" implementation does.
 *
 * Cases marked "ours" go beyond the paper's calculus in the plainest way. An axiom, constructor, sort, `pi` or stuck
 * `match` is a neutral value with its parts as arguments, and a call of a `fix` is glued like a constant. A goal that
 * reaches anything else (levels, records with η, erasure, `when`, primitives) is `outside`.
 */
import type * as Wire from "../src/wire/index.js";

export type PaperResult =
  | { verdict: "convertible" | "not_convertible"; steps: number }
  | { verdict: "unknown"; reason: "fuel"; steps: number }
  | { verdict: "outside"; reason: string; steps: number };

type List<T> = { first: T; rest: List<T> } | null;
type Env = List<Channel>;
type Stack = readonly Channel[];
type Variable = number;
/** ξ: the pairs of bound variables that count as equal, innermost first. */
type Renaming = List<[Variable, Variable]>;
type Data = Extract<Wire.Declaration, { data: string }>;
type Match = Extract<Wire.Term, { match: Wire.Term }>;

/** One member of an evaluated `fix`; `env` already binds the whole group. */
interface Member {
  group: Wire.FixMember[];
  pick: number;
  env: Env;
  outer: Env;
}

type Closure = { is: "closure"; body: Wire.Term; env: Env; variable: Variable; opened: Channel };
type Glued = { is: "glued"; head: string | Member; args: Stack; unfolding: Channel };
type Frozen = { is: "frozen"; head: string | Member; args: Stack };
/** A string head is ours: a rigid constant ("c" and its name) or the description of a stuck form. */
type Neutral = { is: "neutral"; head: Variable | string; args: Stack };
type Value = Closure | Glued | Frozen | Neutral;
/** A value, or `?β`: the value that a channel will carry. */
type Operand = Value | Channel;

/** What waits for a constructor (ours). */
type Elimination =
  { is: "match"; term: Match; env: Env } | { is: "proj"; index: number } | { is: "fix"; member: Member };

type Process =
  | { is: "value"; value: Value | boolean }
  | { is: "eval"; term: Wire.Term; env: Env }
  | { is: "reduce"; term: Wire.Term; env: Env; stack: Stack }
  | { is: "apply"; callee: Operand; stack: Stack }
  | { is: "eliminate"; by: Elimination; subject: Channel; reading: Channel; stack: Stack }
  | { is: "conv"; left: Channel; right: Channel; renaming: Renaming }
  | { is: "convv"; left: Operand; right: Operand; renaming: Renaming }
  | { is: "stacks"; left: Stack; right: Stack; renaming: Renaming }
  | { is: "and" | "or" | "biased"; left: Channel; right: Channel }
  | { is: "forward"; from: Channel };

/** A channel α with its process. `waiters` is W(α), `awaited` is W backwards, and the links are its place in Q. */
class Channel {
  readonly is = "channel";
  waiters: Channel[] = [];
  awaited: Channel[] = [];
  queued = false;
  previous: Channel | null = null;
  next: Channel | null = null;
  /** Section 6.3: the comparisons of this channel with others. Their answers depend on ξ too. */
  comparisons: Map<Channel, Map<Renaming, Channel>> | null = null;

  constructor(public process: Process) {}

  get value(): Value | boolean | undefined {
    return this.process.is === "value" ? this.process.value : undefined;
  }
}

class Outside extends Error {}

const cons = <T>(first: T, rest: List<T>): List<T> => ({ first, rest });
const sent = (value: Value): Channel => new Channel({ is: "value", value });
const evaluating = (term: Wire.Term, env: Env): Channel => new Channel({ is: "eval", term, env });
const neutral = (head: Variable | string, args: Stack = []): Neutral => ({ is: "neutral", head, args });
const freeze = ({ head, args }: Glued): Frozen => ({ is: "frozen", head, args });

function lookUp(env: Env, index: number): Channel {
  let entry = env;
  for (let rest = index; entry && rest > 0; rest--) entry = entry.rest;
  if (!entry) throw new Outside("an unbound variable");
  return entry.first;
}

/** ξ lists bound variables only: a free variable equals itself. */
function sameHead(left: Variable | string, right: Variable | string, renaming: Renaming): boolean {
  for (let entry = typeof left === "number" ? renaming : null; entry; entry = entry.rest) {
    const [x, y] = entry.first;
    if (x === left || y === right) return x === left && y === right;
  }
  return left === right;
}

class Machine {
  private front: Channel | null = null;
  private back: Channel | null = null;
  private variables = 0;
  /** K, with the processes KP. They are made on first use, which no transition can observe. */
  private readonly unfoldings = new Map<string, Channel>();
  steps = 0;

  constructor(
    private readonly signature: Signature,
    private readonly eta: boolean,
    private readonly shareConversions: boolean,
  ) {}

  run(goal: Wire.ConvertGoal, fuel: number): boolean | undefined {
    if (goal.relation === "le") throw new Outside("cumulativity");
    let env: Env = null;
    for (const { value } of goal.context ?? [])
      env = cons(value ? evaluating(value, env) : sent(neutral(this.variables++)), env);
    const [left, right] = [evaluating(goal.lhs, env), evaluating(goal.rhs, env)];
    const root = new Channel({ is: "conv", left, right, renaming: null });
    this.enqueue(root);
    while (root.value === undefined && this.steps < fuel) {
      const active = this.front;
      if (!active) throw new Error("the paper's machine has no active process");
      this.dequeue(active);
      this.steps++;
      this.step(active);
    }
    return root.value as boolean | undefined;
  }

  // Q, which holds no duplicates, and the three operations on W and Q.

  private enqueue(channel: Channel): void {
    if (channel.queued) return;
    channel.queued = true;
    channel.previous = this.back;
    if (this.back) this.back.next = channel;
    else this.front = channel;
    this.back = channel;
  }

  private dequeue(channel: Channel): void {
    if (!channel.queued) return;
    if (channel.previous) channel.previous.next = channel.next;
    else this.front = channel.next;
    if (channel.next) channel.next.previous = channel.previous;
    else this.back = channel.previous;
    channel.queued = false;
    channel.previous = null;
    channel.next = null;
  }

  private finish(alpha: Channel, value: Value | boolean): void {
    alpha.process = { is: "value", value };
    for (const waiter of alpha.waiters) {
      waiter.awaited = waiter.awaited.filter((channel) => channel !== alpha);
      this.enqueue(waiter);
    }
    alpha.waiters = [];
  }

  private need(alpha: Channel, beta: Channel): void {
    // The paper needs a channel even if it has already answered (after `true ∧ ?γ`), which would wait for ever.
    if (beta.value !== undefined) {
      this.enqueue(alpha);
      return;
    }
    if (beta.waiters.length === 0) this.enqueue(beta);
    if (alpha.awaited.includes(beta)) return;
    beta.waiters.push(alpha);
    alpha.awaited.push(beta);
  }

  private unneed(first: Channel, second: Channel): void {
    const edges = [[first, second]];
    for (let edge = edges.pop(); edge; edge = edges.pop()) {
      const [alpha, beta] = edge;
      if (!alpha.awaited.includes(beta)) continue;
      alpha.awaited = alpha.awaited.filter((channel) => channel !== beta);
      beta.waiters = beta.waiters.filter((channel) => channel !== alpha);
      if (beta.waiters.length > 0) continue;
      this.dequeue(beta);
      for (const gamma of beta.awaited) edges.push([beta, gamma]);
    }
  }

  /** The round-robin transition: α becomes `process` and goes to the back of Q. */
  private become(alpha: Channel, process: Process): void {
    alpha.process = process;
    this.enqueue(alpha);
  }

  private spawn(process: Process): Channel {
    if (!this.shareConversions || process.is !== "conv") return new Channel(process);
    const { left, right, renaming } = process;
    left.comparisons ??= new Map();
    const known = left.comparisons.get(right) ?? new Map<Renaming, Channel>();
    const channel = known.get(renaming) ?? new Channel(process);
    left.comparisons.set(right, known.set(renaming, channel));
    return channel;
  }

  /** α waits for a connective of two new processes, which start at once. */
  private connect(alpha: Channel, is: "and" | "or" | "biased", first: Process, second: Process): Channel {
    const [left, right] = [this.spawn(first), this.spawn(second)];
    alpha.process = { is, left, right };
    this.need(alpha, left);
    this.need(alpha, right);
    return right;
  }

  // The transitions.

  private step(alpha: Channel): void {
    const { process } = alpha;
    switch (process.is) {
      case "eval":
        this.become(alpha, { is: "reduce", term: process.term, env: process.env, stack: [] });
        break;
      case "reduce":
        this.become(alpha, this.reduce(process.term, process.env, process.stack));
        break;
      case "apply":
        this.apply(alpha, process.callee, process.stack);
        break;
      case "eliminate":
        this.eliminate(alpha, process);
        break;
      case "conv":
        if (process.left === process.right) this.finish(alpha, true);
        else this.become(alpha, { ...process, is: "convv" });
        break;
      case "convv":
        this.receive(alpha, process.left, process.right, process.renaming);
        break;
      case "stacks": {
        const { left, right, renaming } = process;
        const rest: Process = { is: "stacks", left: left.slice(1), right: right.slice(1), renaming };
        if (left.length === 0) this.finish(alpha, true);
        else this.connect(alpha, "and", { is: "conv", left: left[0], right: right[0], renaming }, rest);
        break;
      }
      case "and":
      case "or":
      case "biased":
        this.decide(alpha, process.is, process.left, process.right);
        break;
      case "forward":
        if (process.from.value === undefined) this.need(alpha, process.from);
        else this.finish(alpha, process.from.value);
        break;
      case "value":
        throw new Error("a finished process was scheduled");
    }
  }

  private reduce(term: Wire.Term, env: Env, stack: Stack): Process {
    const apply = (callee: Operand): Process => ({ is: "apply", callee, stack });
    const eliminate = (by: Elimination, of: Wire.Term): Process => {
      const subject = evaluating(of, env);
      return { is: "eliminate", by, subject, reading: subject, stack };
    };
    if ("ref" in term) return this.reduce(this.signature.terms[term.ref], env, stack);
    if ("app" in term) {
      const callee = term.app.length === 2 ? term.app[0] : { app: term.app.slice(0, -1) };
      return { is: "reduce", term: callee, env, stack: [evaluating(term.app[term.app.length - 1], env), ...stack] };
    }
    if ("lam" in term) {
      const variable = this.variables++;
      const opened = evaluating(term.lam, cons(sent(neutral(variable)), env));
      return apply({ is: "closure", body: term.lam, env, variable, opened });
    }
    if ("var" in term) return apply(lookUp(env, term.var));
    if ("const" in term) return apply(this.constant(term.const, term.levels ?? []));
    // Section 6.4.
    if ("let" in term) return { is: "reduce", term: term.in, env: cons(evaluating(term.let, env), env), stack };
    // Ours.
    if ("pi" in term) return apply(neutral("pi", [evaluating(term.pi, env), evaluating({ lam: term.to }, env)]));
    if ("sort" in term && typeof term.sort === "number") return apply(neutral(`sort ${term.sort}`));
    if ("proj" in term) return eliminate({ is: "proj", index: term.proj }, term.of);
    if ("match" in term && !this.signature.types.get(term.type)?.eta)
      return eliminate({ is: "match", term, env }, term.match);
    if ("nat" in term) {
      const [zero, successor] = (this.signature.types.get(term.type) as Data).ctors;
      if (term.nat === "0") return apply(neutral(`c${zero.name}`));
      const below = evaluating({ nat: String(BigInt(term.nat) - 1n), type: term.type }, null);
      return apply(neutral(`c${successor.name}`, [below]));
    }
    if ("fix" in term) {
      const members = term.fix.map((_, pick): Member => ({ group: term.fix, pick, env, outer: env }));
      const calls = members.map((member) => sent(this.call(member, [])));
      const inner = calls.reduce<Env>((rest, call) => cons(call, rest), env);
      for (const member of members) member.env = inner;
      return apply(calls[term.pick ?? 0]);
    }
    throw new Outside(`a term with the keys ${Object.keys(term).join(", ")}`);
  }

  private constant(name: string, levels: Wire.Level[]): Value {
    const { definitions, constructors, primitives } = this.signature;
    if (levels.length > 0) throw new Outside("a constant with levels");
    if (constructors.get(name)?.type.eta) throw new Outside("a record with η");
    const value = definitions.get(name);
    if (!value && primitives.has(name)) throw new Outside("a primitive operation");
    if (!value) return neutral(`c${name}`);
    const unfolding = this.unfoldings.get(name) ?? evaluating(value, null);
    this.unfoldings.set(name, unfolding);
    return { is: "glued", head: name, args: [], unfolding };
  }

  /** Ours: a call of a `fix`, glued to the process that unrolls it or finds it stuck. */
  private call(member: Member, args: Stack): Glued {
    const subject = args[member.group[member.pick].on];
    const unfolding = subject
      ? new Channel({ is: "eliminate", by: { is: "fix", member }, subject, reading: subject, stack: args })
      : new Channel({ is: "apply", callee: stuckFix(member), stack: args });
    return { is: "glued", head: member, args, unfolding };
  }

  private apply(alpha: Channel, callee: Operand, stack: Stack): void {
    if (callee.is === "channel") {
      if (callee.value === undefined) this.need(alpha, callee);
      else this.become(alpha, { is: "apply", callee: callee.value as Value, stack });
    } else if (stack.length === 0) this.finish(alpha, callee);
    else if (callee.is === "closure")
      this.become(alpha, { is: "reduce", term: callee.body, env: cons(stack[0], callee.env), stack: stack.slice(1) });
    else if (callee.is !== "glued") this.finish(alpha, { ...callee, args: [...callee.args, ...stack] });
    else {
      const { head } = callee;
      const args = [...callee.args, ...stack];
      const unfolding = new Channel({ is: "apply", callee: callee.unfolding, stack });
      const lackedSubject = typeof head !== "string" && callee.args.length <= head.group[head.pick].on;
      this.finish(alpha, lackedSubject ? this.call(head, args) : { is: "glued", head, args, unfolding });
    }
  }

  /** Ours: follows the subject's unfoldings to a constructor, then reduces; otherwise the elimination is neutral. */
  private eliminate(alpha: Channel, process: Extract<Process, { is: "eliminate" }>): void {
    const { by, subject, reading, stack } = process;
    const value = reading.value as Value | undefined;
    if (value === undefined) this.need(alpha, reading);
    else if (value.is === "glued") this.become(alpha, { ...process, reading: value.unfolding });
    else this.become(alpha, eliminated(by, subject, this.signature.constructed(value), stack));
  }

  /** "Obtaining the values to be compared". */
  private receive(alpha: Channel, left: Operand, right: Operand, renaming: Renaming): void {
    if (left.is !== "channel" && right.is !== "channel") this.compare(alpha, left, right, renaming);
    else if (left.is === "channel" && left.value)
      this.become(alpha, { is: "convv", left: left.value as Value, right, renaming });
    else if (right.is === "channel" && right.value)
      this.become(alpha, { is: "convv", left, right: right.value as Value, renaming });
    else for (const operand of [right, left]) if (operand.is === "channel") this.need(alpha, operand);
  }

  /** "Comparing two values", with the choices of section 6.1 in place of the symmetric ones. */
  private compare(alpha: Channel, left: Value, right: Value, renaming: Renaming): void {
    const convv = (a: Operand, b: Operand): Process => ({ is: "convv", left: a, right: b, renaming });
    if (left.is === "closure" && right.is === "closure") {
      const extended = cons<[Variable, Variable]>([left.variable, right.variable], renaming);
      this.become(alpha, { is: "conv", left: left.opened, right: right.opened, renaming: extended });
      return;
    }
    if (left.is === "closure" || right.is === "closure") {
      this.compareWithClosure(alpha, left, right, renaming);
      return;
    }
    const stacks: Process = { is: "stacks", left: left.args, right: right.args, renaming };
    const sameLength = left.args.length === right.args.length;
    const sameCall = sameLength && left.is !== "neutral" && right.is !== "neutral" && left.head === right.head;
    if (left.is === "glued" && right.is === "glued") {
      const [frozen, unfolded] = [convv(freeze(left), right.unfolding), convv(left.unfolding, right)];
      if (left.unfolding === right.unfolding) this.finish(alpha, true);
      else if (!sameCall) this.connect(alpha, "biased", frozen, unfolded);
      else {
        // ζ only waits for the two unfoldings, so it does not enter Q.
        const zeta = this.connect(alpha, "biased", stacks, unfolded);
        this.dequeue(zeta);
        this.connect(zeta, "biased", frozen, unfolded);
      }
    } else if (left.is === "glued" || right.is === "glued") {
      // The paper has no rule for a frozen constant against another constant: that one unfolds, as against any value.
      const unfolded = convv(
        left.is === "glued" ? left.unfolding : left,
        right.is === "glued" ? right.unfolding : right,
      );
      if (sameCall) this.connect(alpha, "or", stacks, unfolded);
      else this.become(alpha, unfolded);
    } else if (
      left.is === "neutral" &&
      right.is === "neutral" &&
      sameLength &&
      sameHead(left.head, right.head, renaming)
    )
      this.become(alpha, stacks);
    else if (sameCall) this.become(alpha, stacks);
    else this.finish(alpha, false);
  }

  /** Section 6.2: one side is a closure and the other is not. */
  private compareWithClosure(alpha: Channel, left: Value, right: Value, renaming: Renaming): void {
    const flipped = right.is === "closure";
    const [closure, other] = (flipped ? [right, left] : [left, right]) as [Closure, Exclude<Value, Closure>];
    const ordered = <T>(own: T, opposite: T): [T, T] => (flipped ? [opposite, own] : [own, opposite]);
    const convv = (own: Operand, opposite: Operand, within: Renaming): Process => {
      const [a, b] = ordered(own, opposite);
      return { is: "convv", left: a, right: b, renaming: within };
    };
    const expanded = (rigid: Neutral | Frozen): Process => {
      const fresh = this.variables++;
      const applied = { ...rigid, args: [...rigid.args, sent(neutral(fresh))] };
      return convv(closure.opened, applied, cons(ordered(closure.variable, fresh), renaming));
    };
    if (other.is !== "glued") {
      if (this.eta) this.become(alpha, expanded(other));
      else this.finish(alpha, false);
    } else if (this.eta)
      this.connect(alpha, "biased", expanded(freeze(other)), convv(closure, other.unfolding, renaming));
    else this.become(alpha, convv(closure, other.unfolding, renaming));
  }

  /** "Transitions for Boolean connectors". */
  private decide(alpha: Channel, connective: "and" | "or" | "biased", left: Channel, right: Channel): void {
    const decisive = connective !== "and";
    const rightDecides = connective === "biased" ? right.value !== undefined : right.value === decisive;
    if (left.value === decisive || rightDecides) {
      const [winner, loser] = left.value === decisive ? [left, right] : [right, left];
      this.unneed(alpha, loser);
      this.finish(alpha, winner.value as boolean);
      return;
    }
    if (left.value === undefined && right.value === undefined) {
      // A shared process that was unneeded, and is needed again.
      this.need(alpha, left);
      this.need(alpha, right);
      return;
    }
    const from = left.value === undefined ? left : right;
    alpha.process = { is: "forward", from };
    this.need(alpha, from);
  }
}

interface Constructed {
  type: Data;
  index: number;
  fields: Stack;
}

function stuckFix({ group, pick, outer }: Member): Neutral {
  const abstracted = (body: Wire.Term): Wire.Term => group.reduce<Wire.Term>((inner) => ({ lam: inner }), body);
  const bodies = group.map(({ body }) => evaluating(abstracted(body), outer));
  return neutral(`fix ${pick} on ${group.map(({ on }) => on)}`, bodies);
}

function eliminated(by: Elimination, subject: Channel, found: Constructed | null, stack: Stack): Process {
  const apply = (callee: Operand): Process => ({ is: "apply", callee, stack });
  if (by.is === "fix") {
    const { group, pick, env } = by.member;
    return found ? { is: "reduce", term: group[pick].body, env, stack } : apply(stuckFix(by.member));
  }
  if (by.is === "proj") {
    const field = found?.type.ctors.length === 1 ? found.fields[by.index] : undefined;
    return apply(field ?? neutral(`proj ${by.index}`, [subject]));
  }
  const { type, cases, motive } = by.term;
  if (found?.type.data === type)
    return { is: "reduce", term: cases[found.index], env: by.env, stack: [...found.fields, ...stack] };
  const parts = [...cases, ...(motive ? [motive] : [])].map((part) => evaluating(part, by.env));
  return apply(neutral(`match ${parts.length} ${type}`, [subject, ...parts]));
}

class Signature {
  readonly definitions = new Map<string, Wire.Term>();
  readonly types = new Map<string, Data>();
  readonly constructors = new Map<string, { type: Data; index: number }>();
  readonly primitives = new Set<string>();
  readonly terms: Wire.Term[];

  constructor({ declarations = [], terms = [], options }: Pick<Wire.Batch, "declarations" | "terms" | "options">) {
    this.terms = terms;
    for (const entry of declarations) {
      if ("def" in entry && !options?.opaque?.includes(entry.def)) this.definitions.set(entry.def, entry.value);
      if ("native" in entry || "int63" in entry || "primitive" in entry)
        this.primitives.add("def" in entry ? entry.def : entry.axiom);
      if (!("data" in entry)) continue;
      this.types.set(entry.data, entry);
      for (const [index, { name }] of entry.ctors.entries()) this.constructors.set(name, { type: entry, index });
    }
  }

  constructed(value: Value): Constructed | null {
    if (value.is !== "neutral" || typeof value.head !== "string" || value.head[0] !== "c") return null;
    const found = this.constructors.get(value.head.slice(1));
    const params = found?.type.params ?? 0;
    if (!found || value.args.length !== params + found.type.ctors[found.index].fields) return null;
    return { type: found.type, index: found.index, fields: value.args.slice(params) };
  }
}

/** Reads a batch's declarations once. The function that it returns decides one goal in at most `fuel` transitions. */
export function paperMachine(
  batch: Pick<Wire.Batch, "declarations" | "terms" | "options">,
  { shareConversions = false } = {},
): (goal: Wire.ConvertGoal, fuel: number) => PaperResult {
  const signature = new Signature(batch);
  return (goal, fuel) => {
    const machine = new Machine(signature, batch.options?.eta !== false, shareConversions);
    try {
      const answer = machine.run(goal, fuel);
      if (answer === undefined) return { verdict: "unknown", reason: "fuel", steps: machine.steps };
      return { verdict: answer ? "convertible" : "not_convertible", steps: machine.steps };
    } catch (error) {
      if (!(error instanceof Outside)) throw error;
      return { verdict: "outside", reason: error.message, steps: machine.steps };
    }
  };
}
