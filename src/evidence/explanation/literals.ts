/**
 * Numbers, characters and strings as people write them. Rocq and Lean build these from constructors, such as
 * `Zpos (xI xH)` for 3, so the types of their standard libraries are known here by name. That bears only on wording.
 */

import { type Cell, Kind, slot } from "../../kernel/evaluation/cell.js";
import { naturalOf } from "../../kernel/evaluation/numeral.js";
import type { Program } from "../../kernel/evaluation/program.js";
import { type Constant, type Constructor, type DataType, isNumeralType } from "../../kernel/syntax/constant.js";
import { printString } from "../../text/print-names.js";
import { Forcer } from "./forcing.js";
import { ELLIPSIS } from "./heads.js";

/** Enough for a number that took a short computation, and for a string of a few thousand characters. */
const NUMBER_STEPS = 50_000;
const STRING_STEPS = 1_000_000;
/** The characters of a string that are shown, and how many of them come before a difference. */
const SHOWN = 100;
const SHOWN_BEFORE = 60;
/** Longer numbers are not worth the time that their digits take. */
export const LARGEST_NUMBER = 10n ** 240n;

interface Characters {
  readonly characters: readonly string[];
  /** False if the rest is stuck, or would take too long. */
  readonly whole: boolean;
}

/** A number or a character is its text. */
type Literal = string | Characters;

/** Reads a constructor's value. Null means that it is no literal. */
type Reader<T> = (data: Cell, forcer: Forcer) => T | null;

const constructorOf = (data: Cell): Constructor => data.head.constant as Constructor;
const placeOf = (data: Cell): number => constructorOf(data).tag - constructorOf(data).type.firstTag;

/** Rocq's library has had three roots. */
const libraryName = ({ name }: Constant): string => name.replace(/^(Coq|Stdlib|Corelib)\./, "");

function typeOf({ head }: Cell): DataType | null {
  if (head.kind === Kind.Numeral) return head.constant as DataType;
  return head.kind === Kind.Data ? (head.constant as Constructor).type : null;
}

/** The value of a field. Null also if a type of a known name is not laid out as in the library. */
function field(data: Cell | null, index: number, forcer: Forcer): Cell | null {
  if (data?.head.kind !== Kind.Data || index >= constructorOf(data).fields) return null;
  return forcer.valueOf(slot(data, constructorOf(data).type.params + index));
}

const successors: Reader<bigint> = (start, forcer) => {
  let count = 0;
  for (let at: Cell | null = start; at !== null && typeOf(at) === typeOf(start); at = field(at, 0, forcer), count++) {
    if (at.head.kind === Kind.Numeral) return BigInt(naturalOf(at)) + BigInt(count);
    if (placeOf(at) === 0) return BigInt(count);
  }
  return null;
};

/** `xI p` is 2p + 1, `xO p` is 2p and `xH` is 1. */
const positive: Reader<bigint> = (start, forcer) => {
  let bits = "";
  for (let at: Cell | null = start; at?.head.kind === Kind.Data; at = field(at, 0, forcer)) {
    if (placeOf(at) === 2) return BigInt(`0b1${bits}`);
    bits = `${placeOf(at) === 0 ? 1 : 0}${bits}`;
  }
  return null;
};

/** Eight booleans, the lowest first. Rocq's `true` is its type's first constructor. */
const ascii: Reader<bigint> = (data, forcer) => {
  let code = 0n;
  for (let bit = 7; bit >= 0; bit--) {
    const flag = field(data, bit, forcer);
    if (flag?.head.kind !== Kind.Data) return null;
    code = 2n * code + (placeOf(flag) === 0 ? 1n : 0n);
  }
  return code;
};

/** A constructor whose first field is a number, from which `meaning` gives its own. */
function around(meaning: (inner: bigint, place: number) => bigint = (inner) => inner): Reader<bigint> {
  return (data, forcer) => {
    if (constructorOf(data).fields === 0) return 0n;
    const inner = field(data, 0, forcer);
    // A type that holds itself here is not the library's.
    const value = inner === null || typeOf(inner) === typeOf(data) ? null : numberOf(inner, forcer);
    return value === null ? null : meaning(value, placeOf(data));
  };
}

const WIDTHS = [8, 16, 32, 64];

const NUMBERS = new Map<string, Reader<bigint>>([
  ["Numbers.BinNums.positive", positive],
  ["Numbers.BinNums.N", around()],
  ["Numbers.BinNums.Z", around((inner, place) => (place === 2 ? -inner : inner))],
  ["Strings.Ascii.ascii", ascii],
  ["Int", around((inner, place) => (place === 1 ? -inner - 1n : inner))],
  ...["Fin", "BitVec", "USize", "Char", ...WIDTHS.map((bits) => `UInt${bits}`)].map(
    (name) => [name, around()] as const,
  ),
  ...WIDTHS.map((bits) => [`Int${bits}`, around((inner) => BigInt.asIntN(bits, inner))] as const),
]);

function numberOf(value: Cell | null, forcer: Forcer): bigint | null {
  const type = value === null ? null : typeOf(value);
  if (value === null || type === null) return null;
  if (value.head.kind === Kind.Numeral) return BigInt(naturalOf(value));
  const reader = NUMBERS.get(libraryName(type)) ?? (isNumeralType(type) ? successors : null);
  return reader?.(value, forcer) ?? null;
}

/** A list of bytes in UTF-8, whose constructors have no field or two. */
function bytesOf(list: Cell | null, forcer: Forcer): Characters | null {
  const bytes: number[] = [];
  let at = list;
  for (; at?.head.kind === Kind.Data && constructorOf(at).fields > 0; at = field(at, 1, forcer)) {
    const byte = numberOf(field(at, 0, forcer), forcer);
    if (byte === null) break;
    bytes.push(Number(byte));
  }
  const whole = at?.head.kind === Kind.Data && constructorOf(at).fields === 0;
  if (!whole && bytes.length === 0) return null;
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes), { stream: !whole });
  return { characters: [...text], whole };
}

const STRINGS = new Map<string, Reader<Characters>>([
  ["Strings.String.string", bytesOf],
  // A string holds a `ByteArray`, which holds an `Array`, which holds a list.
  ["String", (data, forcer) => bytesOf(field(field(field(data, 0, forcer), 0, forcer), 0, forcer), forcer)],
]);

const CHARACTERS = new Map<string, (code: number) => string | null>([
  ["Strings.Ascii.ascii", (code) => (code < 128 ? printString(String.fromCodePoint(code)) : `"${code}"`)],
  ["Char", (code) => (code > 0x10ffff ? null : `'${printString(String.fromCodePoint(code)).slice(1, -1)}'`)],
]);

/** The definitions that Lean's elaborator writes for a literal. */
const BUILDERS = new Set(["String.ofList", "Char.ofNat", "OfNat.ofNat", "UInt8.ofNat"]);

/** Whether a term that begins with this constant may have been written as a literal. */
export function beginsLiteral(constant: Constant): boolean {
  if (constant.kind !== "constructor") return BUILDERS.has(constant.name);
  const name = libraryName(constant.type);
  return NUMBERS.has(name) || STRINGS.has(name);
}

function written(literal: Literal, from = 0): string {
  if (typeof literal === "string") return literal;
  const { characters, whole } = literal;
  const goesOn = !whole || characters.length > from + SHOWN;
  return printString(
    `${from > 0 ? ELLIPSIS : ""}${characters.slice(from, from + SHOWN).join("")}${goesOn ? ELLIPSIS : ""}`,
  );
}

export class Literals {
  private readonly forNumbers: Forcer;
  private readonly forStrings: Forcer;

  constructor(program: Program) {
    this.forNumbers = new Forcer(program, NUMBER_STEPS);
    this.forStrings = new Forcer(program, STRING_STEPS);
  }

  /** The text of a cell, if it evaluates to a literal. */
  of(cell: Cell): string | null {
    const literal = this.read(this.forNumbers.valueOf(cell));
    return literal === null ? null : written(literal);
  }

  /** The texts of two values, if they are literals of one type and those texts show how they differ. */
  differing(a: Cell, b: Cell): [string, string] | null {
    const left = typeOf(a) === typeOf(b) ? this.read(a) : null;
    const right = left === null ? null : this.read(b);
    if (left === null || right === null) return null;
    if (typeof left === "string" || typeof right === "string") {
      return left === right ? null : [written(left), written(right)];
    }
    const [xs, ys] = [left.characters, right.characters];
    let same = 0;
    while (same < xs.length && xs[same] === ys[same]) same++;
    if (xs[same] === ys[same] || [left, right].some(({ characters, whole }) => !whole && characters.length === same)) {
      return null;
    }
    const from = same < SHOWN ? 0 : same - SHOWN_BEFORE;
    return [written(left, from), written(right, from)];
  }

  private read(value: Cell | null): Literal | null {
    const type = value === null ? null : typeOf(value);
    if (value === null || type === null) return null;
    const name = libraryName(type);
    const string = STRINGS.get(name);
    if (string !== undefined) return string(value, this.forStrings);
    const number = numberOf(value, this.forNumbers);
    if (number === null || number >= LARGEST_NUMBER || -number >= LARGEST_NUMBER) return null;
    return (number < 0n ? null : CHARACTERS.get(name)?.(Number(number))) ?? `${number}`;
  }
}
