/** A WebAssembly memory with the runtime linked to it. This is the only module that knows the host's API for those. */
import { host } from "../host.js";
import { reached } from "../tuning.js";
import { OLD, Unsupported } from "./layout.js";
import { FIRST_UNIT, runtimeBytes } from "./runtime.js";
import { routine } from "./snippet.js";

type Routine = (...operands: number[]) => number;

/** TypeScript has these types only among the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  CompileError: ErrorConstructor;
  Instance: new (module: object, imports: { host: object }) => { exports: Record<number, Routine> };
  Memory: new (limits: {
    initial: number;
    maximum: number;
  }) => { readonly buffer: ArrayBuffer; grow(pages: number): void };
  Table: new (limits: { initial: number; element: "anyfunc" }) => { readonly length: number; grow(by: number): void };
};

type Memory = InstanceType<typeof WebAssembly.Memory>;

const PAGE = 65536;
/** A memory goes back to the system only when the host collects it. One that is no larger than this is kept for reuse. */
const REUSED_BYTES = 24 << 20;
const spare: Memory[] = [];
const SPARES = 2;

let runtime: object | null = null;

/** Whether this host runs WebAssembly, which `node --jitless` does not. */
export const IS_AVAILABLE = typeof WebAssembly !== "undefined";

/** The system may refuse memory or address space, and the goal then goes on without this evaluator. */
function obtained<T>(allocate: () => T): T {
  try {
    return allocate();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    host.onRefusal();
    throw new Unsupported();
  }
}

/** Whether V8 has refused a module, or more stack. Our own limits are meant to be met first. */
export function isRefusal(error: unknown): boolean {
  const refuses = error instanceof RangeError || error instanceof WebAssembly.CompileError;
  if (refuses) reached.refusedByHost++;
  return refuses;
}

/** Where address space is limited, a memory reserves its `maximum`. */
function newMemory(): Memory {
  const maximum = Math.floor(Math.min(host.reservableBytes(), 2 ** 32) / PAGE);
  return new WebAssembly.Memory({ initial: OLD / PAGE, maximum });
}

export class Machine {
  /** Evaluates a thunk, and gives its value or 0 if it paused. */
  readonly enter: Routine;
  /** Resumes the frames, and gives 1 if it has finished them. */
  readonly drive: Routine;
  /** The collector's inner loops. */
  readonly evacuate: Routine;
  readonly scan: Routine;
  private readonly memory: Memory;
  private readonly table = new WebAssembly.Table({ initial: FIRST_UNIT, element: "anyfunc" });
  private readonly imports: object;

  /** `calculate` does the arithmetic that the runtime leaves to the host. The memory may hold anything. */
  constructor(calculate: Routine) {
    runtime ??= new WebAssembly.Module(runtimeBytes());
    const { table } = this;
    const memory = spare.pop() ?? obtained(newMemory);
    const { exports } = new WebAssembly.Instance(runtime, { host: { memory, table, 0: calculate } });
    this.memory = memory;
    this.enter = exports[routine("enter")];
    this.drive = exports[routine("drive")];
    this.evacuate = exports[routine("evacuate")];
    this.scan = exports[routine("scan")];
    // Only the runtime calls the host, and importing a host function costs a wrapper. So another routine holds its place.
    this.imports = { ...exports, 0: exports[routine("count")], memory, table };
  }

  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** Makes the memory at least that large, which may replace `buffer`. */
  grow(bytes: number): void {
    const missing = bytes - this.buffer.byteLength;
    if (missing > 0) obtained(() => this.memory.grow(Math.ceil(missing / PAGE)));
  }

  /** Adds a module, which puts its functions into the first `slots` places of the table. */
  link(bytes: Uint8Array, slots: number): void {
    const { table } = this;
    if (slots > table.length) table.grow(slots - table.length);
    obtained(() => new WebAssembly.Instance(new WebAssembly.Module(bytes), { host: this.imports }));
  }

  /** Nothing may use it afterwards. */
  release(): void {
    if (spare.length < SPARES && this.buffer.byteLength <= REUSED_BYTES) spare.push(this.memory);
  }
}
