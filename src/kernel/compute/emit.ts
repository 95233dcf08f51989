/**
 * From instructions to WebAssembly functions.
 *
 * Code runs on the host's stack, and pauses by returning 0. On the way out each caller that has work left saves its live
 * variables in a frame on the heap. The collector runs only between pauses, so those frames are all the roots that code has.
 *
 * To go on from a frame, a function must be entered in its middle. So its tree is laid out flat, as segments that follow
 * the ends of nested blocks, and from the innermost block every segment is one branch away:
 *
 *     loop  block … block  ⟨way in⟩  first segment  end  segment 0  end  segment 1  …  end
 *
 * The same bytes then serve twice: in the function itself, and in a second one whose way in reads a frame.
 */
import { Bytes, type Defined, locals, MAX_PARAMETERS, Opcode, Type } from "./assembler.js";
import { type Block, type Callee, Do, type Instruction, type Operand, type Variable } from "./instruction.js";
import {
  BYTES_PER_WORK,
  header,
  Kind,
  LINK,
  MAX_FIELDS,
  MAX_ID,
  Register,
  Request,
  STATICS,
  Unsupported,
  WORD,
} from "./layout.js";
import { routine, type Snippet, snippet } from "./snippet.js";

export interface Procedure extends Callee {
  readonly parameters: readonly Variable[];
  /** Its one parameter is a thunk, which it overwrites with its result. */
  readonly isThunk: boolean;
  /** It never pauses, and so looks at the limit itself. */
  readonly isEager: boolean;
  /** It has been pruned. */
  readonly body: Block;
}

/** The work charged for entering the smallest function. */
const ENTRY_WORK = 24;
/** A bound on what a routine allocates without a charge of its own. */
const ROUTINE_BYTES = 24;
/** What a pause allocates besides the frame of the function: that of the call which did not begin, and that of a thunk. */
const PAUSE_BYTES = 12 + 4 * MAX_PARAMETERS + 12;
/** V8 takes functions of 7 MB and 50,000 locals, but compiles one in time that grows with its locals times its size. */
const MAX_BYTES = 512 << 10;
const MAX_LOCALS = 2048;

const CODE_OF = snippet(`a load 8 shr_u ${MAX_ID} and`);
const ARITY_IS = snippet("a load 26 shr_u b eq");
const NEEDS_FORCING = snippet("a load 0 lt_s");
const IS_LINK = snippet(`a load ${LINK} eq`);
const IS_SPENT = snippet(`@${Register.Next} @${Register.Limit} gt_s`);
const CHARGE = snippet(`0 @${Register.Limit} a sub store:${Register.Limit}`);
const STOP = snippet(`0 a store:${Register.Request} unreachable`);
const FINISH = snippet(`
  b eqz if a return_call:suspend end
  a ${LINK} store a b store:4
  a ${STATICS} ge_u if a call:remember drop end
  b return`);
const WANT = snippet(`0 ${Request.Compile} store:${Register.Request} 0 a store:${Register.Left}`);

/** Stands in for a function that has not been compiled: it asks for that, and pauses to be called again. */
export function stub(id: number, parameters: number): Defined {
  const body = locals(0, 0);
  for (const byte of WANT) {
    if (byte >= 0) body.byte(byte);
    else body.constant(id);
  }
  return { signature: parameters, body: pauseAtEntry(body, id, parameters).byte(Opcode.End), slot: id };
}

function pauseAtEntry(out: Bytes, id: number, parameters: number): Bytes {
  for (let i = 0; i < parameters; i++) out.op(Opcode.Get, i);
  return out.constant(id).op(Opcode.TailCall, routine(`pause${parameters}`));
}

/** Spare variables, which no procedure has. */
const SCRATCH: Variable = { index: -1, isWord: false };
const RESULT: Variable = { index: -2, isWord: false };

export class Emitter {
  /** The most bytes that one call allocates, with its frames if it pauses. The functions that it enters count their own. */
  allocation = 0;
  private readonly procedure: Procedure;
  /** The index of each function that is in this module. Others are called through the table. */
  private readonly indices: ReadonlyMap<Callee, number>;
  private readonly out = new Bytes();
  private readonly slots = new Map<Variable, number>();
  private readonly words = new Set<Variable>();
  /** The instructions after which it can be resumed, with their numbers. */
  private readonly sites = new Map<Instruction, number>();
  private largestFrame = 0;
  private labels = 0;
  /** The last label that has been placed, and the blocks that are open since. */
  private placed = -1;
  private nesting = 0;
  private attempt: Instruction | null = null;

  constructor(procedure: Procedure, indices: ReadonlyMap<Callee, number>) {
    this.procedure = procedure;
    this.indices = indices;
  }

  /** The function, and the one that resumes it if it needs one. */
  emit(): [Defined, Defined | null] {
    const { out, slots } = this;
    const { id, parameters, body, isThunk, isEager } = this.procedure;
    for (const each of [...parameters, SCRATCH, RESULT]) slots.set(each, slots.size);
    this.allocation = this.survey(body) + this.largestFrame + PAUSE_BYTES;
    const narrow = slots.size;
    for (const word of this.words) slots.set(word, slots.size);
    if (slots.size > MAX_LOCALS) throw new Unsupported();

    if (!isEager) {
      this.write(IS_SPENT, []);
      this.when(() => pauseAtEntry(out, id, parameters.length));
    }
    this.write(CHARGE, [
      Math.max(ENTRY_WORK + slots.size + this.words.size, Math.ceil(this.allocation / BYTES_PER_WORK)),
    ]);
    this.block(body);
    out.byte(Opcode.End);
    if (isThunk) this.write(FINISH, [parameters[0], RESULT]);
    out.byte(Opcode.Unreachable).byte(Opcode.End);

    const own = this.opened(locals(narrow - parameters.length, this.words.size), Opcode.Loop).append(out);
    const entry = { signature: parameters.length, body: own.byte(Opcode.Unreachable).byte(Opcode.End), slot: id };
    if (this.sites.size === 0) return [entry, null];
    // Here the outermost label is a block, so a call of the function by itself leaves it and goes to the function proper.
    const resumed = this.wayIn(this.opened(locals(narrow, this.words.size), Opcode.Block)).append(out);
    for (let i = 0; i < parameters.length; i++) resumed.op(Opcode.Get, i);
    resumed.op(Opcode.TailCall, this.indices.get(this.procedure) as number).byte(Opcode.End);
    return [entry, { signature: 0, body: resumed, slot: id + 1 }];
  }

  /** Gives out slots and labels, in the order of emission. Returns the most bytes that a path allocates. */
  private survey(block: Block): number {
    let bytes = 0;
    for (const instruction of block) {
      const { op, to, saved, operands } = instruction;
      if (to?.isWord) this.words.add(to);
      else if (to !== null && !this.slots.has(to)) this.slots.set(to, this.slots.size);
      // An eager callee that finds the quantum spent makes a thunk of its operands, which it cannot pay for.
      bytes += op === Do.Allocate || op === Do.Speculate ? 8 + 4 * operands.length : ROUTINE_BYTES;
      if (saved !== null) {
        // A word is saved in a cell of its own.
        const frame = this.savedAt(instruction).reduce((sum, { isWord }) => sum + (isWord ? 16 : 4), 12);
        this.largestFrame = Math.max(this.largestFrame, frame);
        this.sites.set(instruction, this.sites.size);
        instruction.labels = [this.labels++];
      } else if (op === Do.Switch || op === Do.Attempt) {
        const labels: number[] = [];
        const sizes = instruction.blocks.map((inner, i) => {
          if (op === Do.Switch || i > 0) labels.push(this.labels++);
          return this.survey(inner);
        });
        if (op === Do.Attempt) labels.push(this.labels++);
        instruction.labels = labels;
        bytes += op === Do.Attempt ? sizes.reduce((a, b) => a + b) : sizes.reduce((a, b) => Math.max(a, b));
      }
    }
    return bytes;
  }

  /** Opens the outermost label, which starts the function again, the one that finishes a thunk, and all the others. */
  private opened(out: Bytes, outermost: Opcode): Bytes {
    out.byte(outermost).byte(Type.Void);
    for (let i = 0; i <= this.labels; i++) out.byte(Opcode.Block).byte(Type.Void);
    return out;
  }

  private wayIn(out: Bytes): Bytes {
    const sites = [...this.sites.keys()];
    const frame = this.slot(SCRATCH);
    for (const _ of sites) out.byte(Opcode.Block).byte(Type.Void);
    out.constant(0).memory(Opcode.Load, Register.Frame).op(Opcode.Tee, frame).memory(Opcode.Load, 8);
    out.op(Opcode.BranchTable, sites.length - 1);
    for (let i = 0; i < sites.length; i++) out.unsigned(i);
    for (const [i, site] of sites.entries()) {
      out.byte(Opcode.End);
      for (const [field, each] of this.savedAt(site).entries()) {
        out.op(Opcode.Get, frame).memory(Opcode.Load, 12 + 4 * field);
        if (each.isWord) out.memory(Opcode.Load64, 4);
        out.op(Opcode.Set, this.slot(each));
      }
      out.constant(0).memory(Opcode.Load, Register.Value);
      out.op(Opcode.Set, this.slot(site.to as Variable));
      out.op(Opcode.Branch, sites.length - 1 - i + (site.labels as number[])[0]);
    }
    return out;
  }

  private savedAt(site: Instruction): readonly Variable[] {
    const saved = site.saved as readonly Variable[];
    return this.procedure.isThunk ? [...saved, this.procedure.parameters[0]] : saved;
  }

  private block(block: Block): void {
    for (const instruction of block) {
      if (this.out.length > MAX_BYTES) throw new Unsupported();
      this.instruction(instruction);
    }
  }

  private instruction(instruction: Instruction): void {
    const { op, to, operands, code, number } = instruction;
    switch (op) {
      case Do.Compute:
        this.write(code as Snippet, operands);
        if (to !== null) this.set(to);
        return;
      case Do.Allocate:
        this.allocate(to as Variable, number, operands);
        return;
      case Do.Force:
        this.force(instruction);
        return;
      case Do.Call:
      case Do.Speculate:
      case Do.Routine:
      case Do.Apply:
        this.call(instruction);
        return;
      case Do.Guard:
        this.write(code as Snippet, operands);
        this.out.byte(Opcode.IsZero);
        this.when(() => this.fail(number));
        return;
      case Do.Attempt:
        this.try(instruction);
        return;
      case Do.Switch:
        this.switch(instruction);
        return;
      case Do.Return:
        this.get(operands[0]);
        this.leave();
        return;
      case Do.Stop:
        this.fail(number);
        return;
    }
  }

  private allocate(to: Variable, cellHeader: number, fields: readonly Operand[]): void {
    const { out } = this;
    this.reserve(to, 4 + 4 * (cellHeader & MAX_FIELDS));
    this.get(to).constant(cellHeader).memory(Opcode.Store, 0);
    for (const [i, field] of fields.entries()) {
      this.get(to);
      this.get(field);
      out.memory(typeof field !== "number" && field.isWord ? Opcode.Store64 : Opcode.Store, 4 + 4 * i);
    }
  }

  private reserve(to: Variable, bytes: number): void {
    this.out.constant(0).constant(0).memory(Opcode.Load, Register.Next).op(Opcode.Tee, this.slot(to));
    this.out.constant(bytes).byte(Opcode.Add).memory(Opcode.Store, Register.Next);
  }

  private force(instruction: Instruction): void {
    const { out } = this;
    const cell = instruction.operands[0] as Variable;
    this.write(NEEDS_FORCING, [cell]);
    this.when(() => {
      this.write(IS_LINK, [cell]);
      this.when(() => {
        this.get(cell).memory(Opcode.Load, 4);
        this.set(cell);
        out.byte(Opcode.Else);
        this.get(cell);
        this.write(CODE_OF, [cell]);
        out.op(this.isTailCall(instruction) ? Opcode.TailCallIndirect : Opcode.CallIndirect, 1).byte(0);
        this.receive(instruction);
      });
    });
    if (instruction.to !== null) this.place();
    else {
      this.get(cell);
      this.leave();
    }
  }

  private call(instruction: Instruction): void {
    const { out, procedure } = this;
    const { op, to, operands, callee, code, number } = instruction;
    const isTail = this.isTailCall(instruction);
    const invoke = (index: number | undefined, pushId: () => void): void => {
      for (const operand of operands) this.get(operand);
      if (index !== undefined) out.op(isTail ? Opcode.TailCall : Opcode.Call, index);
      else {
        pushId();
        out.op(isTail ? Opcode.TailCallIndirect : Opcode.CallIndirect, operands.length).byte(0);
      }
    };
    if (callee === procedure && isTail) {
      for (const operand of operands) this.get(operand);
      for (let i = operands.length - 1; i >= 0; i--) out.op(Opcode.Set, i);
      this.jump(Opcode.Branch, this.labels + 1);
      return;
    }
    const routineOf = (index: number): void => invoke(index, () => {});
    const either = (first: () => void, second: () => void): void => {
      out.byte(Opcode.If).byte(Type.I32);
      first();
      out.byte(Opcode.Else);
      second();
      out.byte(Opcode.End);
    };
    if (callee !== null) invoke(this.indices.get(callee), () => out.constant(callee.id));
    else if (op === Do.Apply) {
      this.write(ARITY_IS, [operands[0], operands.length - 1]);
      either(
        () => invoke(undefined, () => this.write(CODE_OF, operands)),
        () => routineOf(routine(`apply${operands.length - 1}`)),
      );
    } else if (code === null) routineOf(number);
    else {
      this.write(code, operands);
      either(
        () => routineOf(number),
        () => this.get(operands[0]),
      );
    }
    if (op === Do.Speculate && to !== null) this.set(to);
    else this.receive(instruction);
    if (instruction.saved !== null) this.place();
  }

  private isTailCall({ to }: Instruction): boolean {
    return to === null && !this.procedure.isThunk;
  }

  /** Takes the result of a call from the stack, and saves a frame if the call paused. */
  private receive(site: Instruction): void {
    const { out } = this;
    if (site.to === null) {
      this.leave();
      return;
    }
    out.op(Opcode.Tee, this.slot(site.to)).byte(Opcode.IsZero);
    this.when(() => {
      const saved = this.savedAt(site);
      this.reserve(SCRATCH, 12 + 4 * saved.length);
      this.get(SCRATCH)
        .constant(this.sites.get(site) as number)
        .memory(Opcode.Store, 8);
      for (const [field, each] of saved.entries()) {
        if (each.isWord) this.allocate(RESULT, WORD, [each]);
        this.get(SCRATCH);
        this.get(each.isWord ? RESULT : each).memory(Opcode.Store, 12 + 4 * field);
      }
      this.get(SCRATCH).constant(header(Kind.Frame, this.procedure.id + 1, 2 + saved.length));
      out.op(Opcode.TailCall, routine("link"));
    });
  }

  private try(attempt: Instruction): void {
    const outer = this.attempt;
    this.attempt = attempt;
    for (const block of attempt.blocks) {
      this.block(block);
      this.place();
    }
    this.attempt = outer;
  }

  private switch({ code, operands, number, blocks, labels }: Instruction): void {
    const { out } = this;
    const targets = labels as number[];
    const last = blocks.length - 1;
    this.write(code as Snippet, operands);
    if (last > 4) {
      out.constant(-number).byte(Opcode.Add).op(Opcode.BranchTable, last);
      for (const label of targets) out.unsigned(this.depthOf(label));
    } else {
      // A few tests are predicted better than one jump through a table.
      this.set(SCRATCH);
      for (let i = last - 1; i >= 0; i--) {
        this.get(SCRATCH).constant(number + i);
        out.byte(i === 0 ? Opcode.Unequal : Opcode.Equal);
        this.jump(Opcode.BranchIf, targets[i === 0 ? last : i]);
      }
    }
    for (const block of blocks) {
      this.place();
      this.block(block);
    }
  }

  /** Makes the value on the stack the result. */
  private leave(): void {
    const { attempt } = this;
    if (attempt === null && !this.procedure.isThunk) this.out.byte(Opcode.Return);
    else {
      this.set(attempt?.to ?? RESULT);
      this.jump(Opcode.Branch, attempt?.labels?.at(-1) ?? this.labels);
    }
  }

  private fail(request: Request): void {
    if (this.attempt === null) this.write(STOP, [request]);
    else this.jump(Opcode.Branch, (this.attempt.labels as number[])[0]);
  }

  /** Runs `body` if the value on the stack is not 0. */
  private when(body: () => void): void {
    this.out.byte(Opcode.If).byte(Type.Void);
    this.nesting++;
    body();
    this.nesting--;
    this.out.byte(Opcode.End);
  }

  /** Starts the segment of the next label. */
  private place(): void {
    this.out.byte(Opcode.End);
    this.placed++;
  }

  private depthOf(label: number): number {
    return label - this.placed - 1 + this.nesting;
  }

  private jump(opcode: Opcode, label: number): void {
    this.out.op(opcode, this.depthOf(label));
  }

  private write(code: Snippet, operands: readonly Operand[]): void {
    for (const byte of code) {
      if (byte >= 0) this.out.byte(byte);
      else this.get(operands[-1 - byte]);
    }
  }

  private get(operand: Operand): Bytes {
    return typeof operand === "number" ? this.out.constant(operand) : this.out.op(Opcode.Get, this.slot(operand));
  }

  private set(to: Variable): void {
    this.out.op(Opcode.Set, this.slot(to));
  }

  private slot(of: Variable): number {
    const slot = this.slots.get(of);
    if (slot === undefined) throw new Error("a variable is used before it is set");
    return slot;
  }
}
