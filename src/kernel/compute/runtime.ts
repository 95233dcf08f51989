/** The module that all goals share: resuming frames, calls of the wrong arity, copying cells, and arithmetic on small numerals. */
import { compute, fieldAt, HAS_FIELD_TEXT, KIND_OF, readCaptures } from "./access.js";
import { assemble, type Defined, locals, MAX_PARAMETERS, ON_WORDS, Opcode } from "./assembler.js";
import { Emitter, type Procedure } from "./emit.js";
import {
  type Block,
  branch,
  call,
  Do,
  give,
  Instruction,
  prune,
  stop,
  type Variable,
  variable,
} from "./instruction.js";
import {
  BUSY,
  ERASED,
  FIRST_CODE,
  header,
  idOf,
  Kind,
  LINK,
  MAX_ARITY,
  MAX_FIELDS,
  MAX_ID,
  MOVED,
  NURSERY,
  OLD,
  Register,
  Request,
  STATICS,
} from "./layout.js";
import { NUMERAL_OPERATIONS, ROUTINES, routine, snippet, writeSnippet } from "./snippet.js";
import { DIV_WIDE, MUL_HIGH } from "./words.js";

const [Next, Limit, First, Last] = [Register.Next, Register.Limit, Register.First, Register.Last];
const [Frames, Frame, Value, Remembered] = [Register.Frames, Register.Frame, Register.Value, Register.Remembered];
const [Left, Right, Counted] = [Register.Left, Register.Right, Register.Counted];
const [Top, From, FromBytes] = [Register.Top, Register.From, Register.FromBytes];

/** The ids of the runtime's code. A procedure takes two. */
const UPDATE = FIRST_CODE;
const RETRY = UPDATE + 1;
const ALIAS = RETRY + MAX_PARAMETERS;
const OPEN = ALIAS + 2;
const COUNT = OPEN + 2;
const APPLY = COUNT + 2;
const PARTIAL = APPLY + 2 * MAX_ARITY;
/** The first id that is free for a goal's code. */
export const FIRST_UNIT = PARTIAL + 2 * MAX_ARITY * MAX_ARITY;

/** The thunk that applies its first field, a value, to its second. */
export const OPENING = header(Kind.Thunk, OPEN, 2);

/** Whether a function is another one, its first field, with some of its arguments. */
export const isPartial = (cellHeader: number): boolean => idOf(cellHeader) < FIRST_UNIT;

/** What the host is asked for besides `NUMERAL_OPERATIONS`: the numeral before a big one. */
export const PREDECESSOR = NUMERAL_OPERATIONS.length;

/** The work charged for resuming a frame. */
const RESUME_WORK = 64;
/** A chain of this many successors is replaced by a numeral once it has been counted. */
const LONG_CHAIN = 16;

const UPDATE_FRAME = header(Kind.Frame, UPDATE, 2);
const codeOf = (cell: string): string => `${cell} load 8 shr_u ${MAX_ID} and`;
const kindIs = (cell: string, kind: Kind): string => `${cell} load 26 shr_u ${kind} eq`;
const reserve = (local: number, bytes: number): string => `0 @${Next} tee:${local} ${bytes} add store:${Next}`;
const written = (cell: string): string => `${cell} ${STATICS} ge_u if ${cell} call:remember drop end`;
const GIVE_UP = `0 ${Request.GiveUp} store:${Register.Request} unreachable`;
const range = (length: number, from = 0): number[] => Array.from({ length }, (_, i) => from + i);

/** The routines that never pause in their middle. Each has two spare locals of 32 bits, and then three of 64. */
const PLAIN: Record<string, string> = {
  /** Evaluates a thunk. */
  enter: `a ${codeOf("a")} return_call_indirect:1`,
  /** Resumes frames until there are none, which gives 1, or until the host is needed. */
  drive: `
    loop
      @${Last} if @${Last} @${Frames} store:4  0 @${First} store:${Frames}  0 0 store:${Last} end
      @${Register.Request} @${Next} @${Limit} gt_s or if 0 return end
      @${Frames} tee:0 eqz if 1 return end
      0 a store:${Frame}  0 a load:4 store:${Frames}  0 @${Limit} ${RESUME_WORK} sub store:${Limit}
      0 ${codeOf("a")} call_indirect:0 store:${Value}
      br:0
    end
    unreachable`,
  /** Gives the frame `a` the header `b`, and adds it to those of this pause. */
  link: `
    a b store  a 0 store:4
    @${Last} if @${Last} a store:4 else 0 a store:${First} end
    0 a store:${Last} 0`,
  /** Notes that the first field of a cell outside the nursery has been written. */
  remember: `
    @${Remembered} ${OLD} ge_u if ${GIVE_UP} end
    @${Remembered} a store  0 @${Remembered} 4 add store:${Remembered} 0`,
  update: `a ${LINK} store a b store:4 ${written("a")} b`,
  /**
   * Saves that the thunk `a` takes the value of the call that paused. If that is the value of another thunk too, one
   * frame does for both, so that a loop through thunks leaves no chain of frames behind.
   */
  suspend: `
    @${Last} if @${Last} load ${UPDATE_FRAME} eq if
      @${Last} load:8 tee:1 ${header(Kind.Thunk, ALIAS, 1)} store  b a store:4  ${written("b")}
      @${Last} a store:8 0 return
    end end
    ${reserve(1, 12)} b a store:8 b ${UPDATE_FRAME} return_call:link`,
  /** Pauses for the host to compare the pair of a `when`. It comes back only if they are convertible. */
  ask: `a b eq if a return end 0 a store:${Left} 0 b store:${Right} 0 ${Request.Ask} store:${Register.Request} 0`,
  /** Shows a numeral as a constructor. */
  expose: `
    ${kindIs("a", Kind.Big)} if ${PREDECESSOR} a a call:host set:1 else
      ${kindIs("a", Kind.Small)} eqz if a return end
      ${reserve(1, 12)}
      a load64:4 eqz64 if b ${codeOf("a")} 8 shl ${header(Kind.Data, 0, 0)} or store b return end
      b a load store  b a load64:4 1n sub64 store64:4
    end
    ${reserve(2, 8)} c ${codeOf("a")} 8 shl ${header(Kind.Data, 1, 1)} add store  c b store:4  c`,
  /** Field `b` of any value: unevaluated, `erased` or stuck. */
  project: `
    ${HAS_FIELD_TEXT} if a b 2 shl add load:4 return end
    a load ${ERASED} eq if a return end
    a load 26 shr_u ${Kind.Rigid} lt_u if ${GIVE_UP} end
    ${reserve(2, 8)} c b 8 shl ${header(Kind.Projection, 0, 1)} or store  c a store:4  c`,
  /** The new address of a cell, which is copied to the top of the old space if it has to move and has not. */
  evacuate: `
    loop
      a ${NURSERY} sub ${STATICS - NURSERY} ge_u  a @${From} sub @${FromBytes} ge_u  and if a return end
      a load tee:1 ${LINK} eq if a load:4 set:0 br:1 end
    end
    b ${MOVED} eq if a load:4 return end
    @${Top} tee:2 a load64 store64
    0  b ${MAX_FIELDS} and 2 shl tee:1 c add 4 add  store:${Top}
    block loop b 4 le_u br_if:1  c b add a b add load store  b 4 sub set:1 br:0 end end
    a ${MOVED} store  a c store:4  c`,
  /** Evacuates the fields of the cells from `a` on. Gives the cell at which it stopped: the top, `b` or past it, or a `Big`. */
  scan: `
    block loop
      a @${Top} ge_u a b ge_u or br_if:1
      a load 26 shr_u tee:3 ${Kind.Big} eq br_if:1
      a load ${MAX_FIELDS} and 2 shl a add set:2
      d ${Kind.Small} eq d ${Kind.Word} eq or if c set:0 end
      block loop a c ge_u br_if:1  a 4 add tee:0 a load call:evacuate store br:0 end end
      a 4 add set:0 br:0
    end end
    a`,
  mulHigh: MUL_HIGH,
  divWide: DIV_WIDE,
};

/** For each operation on two small numerals, which are locals 4 and 5: when it has a small result, and that result. */
const SMALL: Record<string, readonly [fits: string, result: string]> = {
  add: ["get:4 get:5 add64 0n ge_s64", "get:4 get:5 add64"],
  sub: ["1", "get:4 get:5 sub64 0n get:4 get:5 gt_u64 select"],
  mul: ["get:4 clz64 get:5 clz64 add64 64n gt_u64", "get:4 get:5 mul64"],
  div: ["1", "get:5 eqz64 if64 0n else get:4 get:5 div_u64 end"],
  mod: ["1", "get:5 eqz64 if64 get:4 else get:4 get:5 rem_u64 end"],
  land: ["1", "get:4 get:5 and64"],
  lor: ["1", "get:4 get:5 or64"],
  xor: ["1", "get:4 get:5 xor64"],
  shiftRight: ["1", "get:4 get:5 shr_u64 0n get:5 63n lt_u64 select"],
  shiftLeft: ["get:5 get:4 clz64 lt_u64", "get:4 get:5 shl64"],
  log2: ["1", "63n get:4 1n or64 clz64 sub64"],
  gcd: ["1", "block loop get:5 eqz64 br_if:1 get:5 get:4 get:5 rem_u64 set:5 set:4 br:0 end end get:4"],
  pow: ["get:4 2n eq64 get:5 63n lt_u64 and", "1n get:5 shl64"],
};
const SMALL_TESTS: Record<string, string> = { beq: "eq64", ble: "le_u64" };

/** An operation on two numerals of one type. A test gives 0 or 1, and any other a numeral. */
function arithmetic(name: string, index: number): string {
  const [fits, result] = SMALL[name] ?? ["1", null];
  const small =
    result === null
      ? `get:4 get:5 ${SMALL_TESTS[name]}`
      : `${result} set:6 ${reserve(2, 12)} c a load store c get:6 store64:4 c`;
  return `
    ${kindIs("a", Kind.Small)} ${kindIs("b", Kind.Small)} and if
      a load64:4 set:4 b load64:4 set:5
      ${fits} if ${small} return end
    end
    ${index} a b call:host`;
}

/** Saves a call that has not begun: its arguments, and last the id of its code. */
function pause(count: number): string {
  const frame = count + 1;
  const stores = range(count + 1).map((i) => `get:${frame} get:${i} store:${8 + 4 * i}`);
  return `${reserve(frame, 12 + 4 * count)} ${stores.join(" ")}
    get:${frame} ${header(Kind.Frame, RETRY + count, count + 2)} return_call:link`;
}

function retry(count: number): string {
  const loads = range(count + 1).map((i) => `@${Frame} load:${8 + 4 * i}`);
  return `${loads.join(" ")} return_call_indirect:${count}`;
}

function plain(signature: number, text: string, slot: number | null = null): Defined {
  const body = signature === ON_WORDS ? locals(0, 2) : locals(2, 3);
  return { signature, body: writeSnippet(body, snippet(text)).byte(Opcode.End), slot };
}

function procedure(id: number, parameters: readonly Variable[], body: Block, isThunk = false): Procedure {
  return { id, parameters, isThunk, isEager: false, body };
}

const variables = (count: number, from = 0): Variable[] => range(count, from).map((i) => variable(i));
const applying = (to: Variable | null, operands: readonly Variable[]): Instruction =>
  new Instruction(Do.Apply, to, operands);
const partialId = (held: number, arity: number): number => PARTIAL + 2 * (MAX_ARITY * held + arity - 1);

/** Applies any value to `count` arguments. */
function apply(count: number): Procedure {
  const parameters = variables(count + 1);
  const [f, ...args] = parameters;
  const result = variable(count + 1);
  const built = (cellHeader: number): Block => [
    new Instruction(Do.Allocate, result, parameters, null, cellHeader),
    give(result),
  ];
  const blocks = range(Kind.Erased + 1).map((kind): Block => {
    if (kind === Kind.Erased) return [give(f)];
    if (kind >= Kind.Rigid) return built(header(Kind.Applied, 0, count + 1));
    if (kind === 0 || kind > MAX_ARITY) return [stop(Request.GiveUp)];
    if (kind > count) return built(header(kind - count, partialId(count, kind), count + 1));
    if (kind === count) return [applying(null, parameters)];
    return [applying(result, [f, ...args.slice(0, kind)]), applying(null, [result, ...args.slice(kind)])];
  });
  return procedure(APPLY + 2 * (count - 1), parameters, [branch(KIND_OF, [f], blocks)]);
}

/** The code of a function of `arity` arguments that holds `held` of them. */
function partial(held: number, arity: number): Procedure {
  const [self, ...rest] = variables(1 + arity - held);
  const captures = variables(1 + held, 1 + rest.length);
  const body = [...readCaptures(self, captures, false), applying(null, [...captures, ...rest])];
  return procedure(partialId(held, arity), [self, ...rest], body);
}

/**
 * The numeral that `first` is: `sum`, which is small and gives the type, and the successors from `cell` on. It gives up if
 * `first` is no numeral.
 */
function count(): Procedure {
  const [first, cell, sum, next, word] = [...variables(4), variable(4, true)];
  const total = variable(5);
  const self = procedure(COUNT, [first, cell, sum], []);
  const classified = (kind: Kind, offset: number, fields: number, place: number): string =>
    `a load ${codeOf("b")} 8 shl ${header(kind, offset, fields)} add eq ${place} mul`;
  const classify = `${classified(Kind.Data, 1, 1, 1)} ${classified(Kind.Data, 0, 0, 2)} or
    ${classified(Kind.Small, 0, 2, 3)} or ${classified(Kind.Big, 0, 1, 3)} or 1 sub`;
  const shorten = snippet(`
    b load64:4 ${LONG_CHAIN}n ge_u64 if
      a c call:expose load:4 store:4 ${written("a")} 0 1 store:${Counted}
    end`);
  const successor = [
    compute(next, fieldAt(0), [cell]),
    compute(word, snippet("a load64:4 1n add64"), [sum]),
    new Instruction(Do.Allocate, total, [word], null, header(Kind.Small, 0, 2)),
    compute(null, snippet("a b load store"), [total, sum]),
    call(null, self, [first, next, total]),
  ];
  const zero = [compute(null, shorten, [first, sum, sum]), give(sum)];
  const numeral = [
    compute(total, snippet("b load64:4 eqz64 if32 a else a b call:add end"), [cell, sum]),
    compute(null, shorten, [first, sum, total]),
    give(total),
  ];
  const blocks = [successor, zero, numeral, [stop(Request.GiveUp)]];
  self.body.push(new Instruction(Do.Force, cell, [cell]), branch(snippet(classify), [cell, sum], blocks));
  return self;
}

function thunks(): Procedure[] {
  const [self, x, y] = variables(3);
  return [
    procedure(ALIAS, [self], [...readCaptures(self, [x], true), new Instruction(Do.Force, null, [x])], true),
    procedure(OPEN, [self], [...readCaptures(self, [x, y], true), applying(null, [x, y])], true),
  ];
}

/** Its one import is the host's arithmetic, and it exports `ROUTINES`. */
export function runtimeBytes(): Uint8Array<ArrayBuffer> {
  const texts = new Map(Object.entries(PLAIN));
  for (const [index, name] of NUMERAL_OPERATIONS.entries()) texts.set(name, arithmetic(name, index));
  for (const n of range(MAX_PARAMETERS)) texts.set(`pause${n}`, pause(n));
  const indices = new Map([[count(), routine("count")]]);
  for (const n of range(MAX_ARITY, 1)) indices.set(apply(n), routine(`apply${n}`));
  const partials = range(MAX_ARITY, 1).flatMap((arity) => range(arity - 1, 1).map((held) => partial(held, arity)));
  for (const [i, each] of [...thunks(), ...partials].entries()) indices.set(each, ROUTINES.length + i);

  const functions: Defined[] = [];
  for (const [name, signature] of ROUTINES) {
    const text = texts.get(name);
    if (text !== undefined) functions[routine(name)] = plain(signature, text);
  }
  const resumers: Defined[] = [
    // Only a term with no value can need a thunk that is under evaluation.
    plain(1, GIVE_UP, idOf(BUSY)),
    plain(0, `@${Frame} load:8 @${Value} return_call:update`, UPDATE),
    ...range(MAX_PARAMETERS).map((n) => plain(0, retry(n), RETRY + n)),
  ];
  for (const [each, index] of indices) {
    prune(each.body);
    const [entry, resumer] = new Emitter(each, indices).emit();
    functions[index] = entry;
    if (resumer !== null) resumers.push(resumer);
  }
  return assemble([{ signature: ROUTINES[0][1] }], [...functions.slice(1), ...resumers], ROUTINES.length).view();
}
