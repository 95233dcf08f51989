/**
 * Where the parts of a JSON body are, found in one pass as its bytes arrive.
 *
 * The main thread must keep a deadline that is written in the body, and answer for each goal by its id, without
 * parsing terms or waiting for a worker. Workers need the goals' places, so that each parses only those that it runs.
 * The pass also settles that the whole body is JSON and within its limits, before any result is sent.
 */
import { BODY_LIMITS } from "../../schemas/limits.js";
import { InputError } from "../wire/input-error.js";
import { tooLarge } from "../wire/refusal.js";
import {
  Action,
  AFTER_VALUE,
  EXPECTED,
  FIRST_KEY,
  FIRST_VALUE,
  KEY,
  START,
  TRANSITIONS,
  VALUE,
} from "./json-automaton.js";

/** A stretch of a body's bytes that holds one JSON value. */
export type Span = [start: number, end: number];

export interface Member {
  span: Span;
  /** JSON values inside it. */
  nodes: number;
}

// The depths of the body's members, of its goals, and of their members.
const TOP = 1;
const GOALS = 2;
const GOAL = 3;

/** More than any body may have, so one of them is enough to report. */
const MAX_MEMBERS = 16;
const MAX_KEY_BYTES = 256;
const QUOTE = 0x22;

export class Outline {
  readonly members = new Map<string, Member>();
  /** Goal i lies strictly between `cuts[i]` and `cuts[i + 1]`. Empty unless `goals` is an array. */
  cuts: number[] = [];
  /** Start and end of each goal's id, quotes included; twice 0 for a goal without one. */
  ids: number[] = [];

  private state = START;
  private position = 0;
  private depth = 0;
  /** By depth, whether the open bracket is an object's. */
  private isObject = new Uint8Array(64);
  private nodes = 0;
  /** The last punctuation at one of the depths that matter. */
  private mark = 0;
  private key = "";
  private memberStart = 0;
  private nodesBeforeMember = 0;
  private inGoals = false;
  private inId = false;

  constructor(private readonly maxGoals: number) {}

  /** Takes in `bytes` up to `end`, from where the last call left off. Throws at the first fault. */
  scan(bytes: Buffer, end: number): void {
    let { state } = this;
    for (let position = this.position; position < end; position++) {
      const row = state << 8;
      let next = TRANSITIONS[row | bytes[position]];
      // Within a string or a number, no look-up need wait for the one before.
      while (next === state && position + 1 < end) next = TRANSITIONS[row | bytes[++position]];
      state = next < Action.Fault ? next : this.act(next, state, bytes, position);
    }
    this.state = state;
    this.position = end;
    if (this.nodes > BODY_LIMITS.nodes) throw tooLarge(`the body has more than ${BODY_LIMITS.nodes} JSON values`);
  }

  finish(bytes: Buffer): void {
    if (this.depth > 0 || this.state !== AFTER_VALUE) throw syntaxError(EXPECTED[this.state], bytes, bytes.length);
  }

  private act(action: number, state: number, bytes: Buffer, position: number): number {
    const { depth } = this;
    const inObject = this.isObject[depth] === 1;
    if (depth === 0 && state === AFTER_VALUE) throw syntaxError("the end of the body", bytes, position);
    switch (action) {
      case Action.OpenObject:
      case Action.OpenArray:
        this.open(action === Action.OpenObject, position);
        return action === Action.OpenObject ? FIRST_KEY : FIRST_VALUE;
      case Action.Colon:
        if (depth <= GOAL) this.endKey(bytes, position);
        return VALUE;
      case Action.Comma:
        if (depth <= GOAL) this.endValue(bytes, position);
        this.nodes++;
        return inObject ? KEY : VALUE;
      case Action.CloseObject:
      case Action.CloseArray:
        if (inObject !== (action === Action.CloseObject)) {
          throw syntaxError(`a comma or ${inObject ? "}" : "]"}`, bytes, position);
        }
        if (depth <= GOAL) this.endValue(bytes, position);
        this.nodes++;
        this.depth--;
        return AFTER_VALUE;
      case Action.CloseEmptyObject:
      case Action.CloseEmptyArray:
        this.depth--;
        return AFTER_VALUE;
      default:
        throw syntaxError(EXPECTED[state], bytes, position);
    }
  }

  private open(object: boolean, position: number): void {
    const depth = ++this.depth;
    if (depth > BODY_LIMITS.nesting) throw tooLarge(`the body is nested more than ${BODY_LIMITS.nesting} deep`);
    if (depth === this.isObject.length) {
      const grown = new Uint8Array(4 * depth);
      grown.set(this.isObject);
      this.isObject = grown;
    }
    this.isObject[depth] = object ? 1 : 0;
    if (depth <= GOAL) this.mark = position;
    if (depth === GOALS && !object && this.key === "goals") {
      this.inGoals = true;
      this.cuts = [position];
      this.ids = [0, 0];
    }
  }

  private endKey(bytes: Buffer, position: number): void {
    if (this.depth === TOP) {
      this.key = keyBetween(bytes, this.mark, position);
      this.memberStart = position + 1;
      this.nodesBeforeMember = this.nodes;
      // As in `JSON.parse`, the last of a repeated key stands.
      if (this.key === "goals") this.cuts = [];
    } else if (this.depth === GOAL && this.inGoals) {
      this.inId = isId(bytes, this.mark, position);
    }
    this.mark = position;
  }

  private endValue(bytes: Buffer, position: number): void {
    if (this.depth === TOP) {
      this.inGoals = false;
      if (this.members.size < MAX_MEMBERS) {
        this.members.set(this.key, { span: [this.memberStart, position], nodes: this.nodes - this.nodesBeforeMember });
      }
    } else if (this.depth === GOALS && this.inGoals) {
      if (this.cuts.push(position) - 1 > this.maxGoals) {
        throw tooLarge(`the batch has more than ${this.maxGoals} goals`, "/goals");
      }
      this.ids.push(0, 0);
    } else if (this.inId) {
      this.inId = false;
      const [start, end] = trim(bytes, this.mark + 1, position);
      const isString = bytes[start] === QUOTE;
      this.ids[this.ids.length - 2] = isString ? start : 0;
      this.ids[this.ids.length - 1] = isString ? end : 0;
    }
    this.mark = position;
  }
}

function trim(bytes: Buffer, from: number, to: number): Span {
  let start = from;
  let end = to;
  while (bytes[start] <= 0x20) start++;
  while (bytes[end - 1] <= 0x20) end--;
  return [start, end];
}

function keyBetween(bytes: Buffer, mark: number, colon: number): string {
  const [start, end] = trim(bytes, mark + 1, colon);
  if (end - start > MAX_KEY_BYTES) return `${bytes.toString("utf8", start + 1, start + MAX_KEY_BYTES)}…`;
  return JSON.parse(bytes.toString("utf8", start, end));
}

function isId(bytes: Buffer, mark: number, colon: number): boolean {
  let start = mark + 1;
  while (bytes[start] !== QUOTE) start++;
  if (bytes[start + 1] === 0x69 && bytes[start + 2] === 0x64) return bytes[start + 3] === QUOTE;
  // Any other spelling has an escape for one of its letters.
  return (bytes[start + 1] === 0x5c || bytes[start + 2] === 0x5c) && keyBetween(bytes, mark, colon) === "id";
}

function syntaxError(expected: string, bytes: Buffer, position: number): InputError {
  const byte: number | undefined = bytes[position];
  const printable = byte !== undefined && byte >= 0x20 && byte < 0x7f;
  const found =
    byte === undefined
      ? "the end of the body"
      : printable
        ? JSON.stringify(String.fromCharCode(byte))
        : `the byte 0x${byte.toString(16).padStart(2, "0")}`;
  const detail = `the body is not valid JSON: expected ${expected} but found ${found}, at ${placeOf(bytes, position)}`;
  return new InputError("invalid_json", detail + hintFor(bytes, position), "");
}

/** Counting lines takes a second pass, which is not worth a pause in a large body. */
function placeOf(bytes: Buffer, position: number): string {
  if (position > 1024 * 1024) return `byte ${position}`;
  let line = 1;
  let column = 1;
  for (let i = 0; i < position; i++) {
    if (bytes[i] === 0x0a) {
      line++;
      column = 1;
    } else if ((bytes[i] & 0xc0) !== 0x80) column++;
  }
  return `line ${line}, column ${column} (byte ${position})`;
}

function hintFor(bytes: Buffer, position: number): string {
  if (position > 1) return "";
  if (bytes[0] === 0x1f) return "; if it is gzip, add the header Content-Encoding: gzip";
  return bytes[0] >= 0xfe || bytes[position] === 0 ? "; if it is UTF-16, save it as UTF-8" : "";
}
