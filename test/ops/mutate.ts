/** Ways to damage a valid body: as a tree, which reaches the decoder, and as bytes, which reaches the parser. */
import type { Random } from "../support/random.js";

type Place = { holder: object; key: string };

const KEYS =
  `var const levels app lam let in pi to sort sprop match type cases motive fix cofix on body pick proj of nat
  int63 erased when then ref succ max imax name def axiom data ctors fields params eta native op into universes
  constraints value context lhs rhs term id relation certificate terms declarations goals options opaque strategy
  heartbeat explain profile environment parent constructor __proto__ length`.split(/\s+/);

const NUMBERS = [0, 1, 2, 3, -1, 0.5, 255, 65536, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 53, 1e308];
const STRINGS = ["", "0", "007", "-1", "1e3", "9".repeat(30), "9223372036854775808", "__proto__", "toString", 'a"b\\'];
const ODD = [null, true, false, [], {}, [[]], [null], "λ", "\ud800", "\0", "*/ `", "a/b~c", { erased: true }];

function placesIn(value: unknown, places: Place[] = []): Place[] {
  if (typeof value !== "object" || value === null) return places;
  for (const key of Object.keys(value)) {
    places.push({ holder: value, key });
    placesIn(value[key], places);
  }
  return places;
}

/** Assignment would take `__proto__` for the prototype. */
function set(holder: object, key: string, value: unknown) {
  const copy = JSON.parse(JSON.stringify(value));
  Object.defineProperty(holder, key, { value: copy, enumerable: true, writable: true, configurable: true });
}

/** The tag of a term, or else a name for the kind of value. */
const kindOf = ({ holder, key }: Place) => {
  const value = holder[key];
  if (Array.isArray(value)) return `list of ${key}`;
  if (typeof value !== "object" || value === null) return `${typeof value} for ${Array.isArray(holder) ? "item" : key}`;
  return ["lhs", "term", "def", "axiom", "data", "fields", "on", "op"].find((mark) => mark in value) ?? "term";
};

/** Changes `body` in one place. Most changes keep its shape, so that they get past the first check. */
export function mutateTree(random: Random, body: object) {
  const places = placesIn(body);
  if (places.length === 0) return;
  const place = random.pick(places);
  const { holder, key } = place;
  const value = holder[key];
  const held = (other: Place) => other.holder[other.key];
  const alike = () => held(random.pick(places.filter((other) => kindOf(other) === kindOf(place))));
  const sameType = () => (typeof value === "number" ? random.pick(NUMBERS) : random.pick(STRINGS));
  random.choose([
    [8, () => set(holder, key, alike())],
    [typeof value === "object" ? 0 : 4, () => set(holder, key, sameType())],
    [typeof value === "number" ? 4 : 0, () => set(holder, key, value + random.pick([-1, 1]))],
    [1, () => set(holder, key, held(random.pick(places)))],
    [1, () => set(holder, key, random.pick([...ODD, ...NUMBERS]))],
    [1, () => set(holder, key, { [random.pick(KEYS)]: value })],
    [2, () => (Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key])],
    [2, () => (Array.isArray(holder) ? holder.push(structuredClone(value)) : set(holder, random.pick(KEYS), value))],
  ]);
}

const SNIPPETS = [
  ...`{ } [ ] , : " \\ \\u \\u00 - 0 1e999 -0 1.0 null tru ( ) := => | -- λ fun match end def goal`.split(" "),
  ...['"goals":[],', '"go\\u0061ls":[{}],', '"terms":[],', '"environment":0,', "\r\n", "\ufeff", "\0"],
].map((text) => Buffer.from(text));
const NOT_UTF8 = [[0xff], [0xc0, 0x80], [0xe2, 0x82], [0xed, 0xa0, 0x80]].map((bytes) => Buffer.from(bytes));

export function mutateBytes(random: Random, bytes: Buffer): Buffer {
  const start = random.below(bytes.length + 1);
  const elsewhere = random.below(bytes.length + 1);
  const replace = (length: number, by: Uint8Array = Buffer.of()) =>
    Buffer.concat([bytes.subarray(0, start), by, bytes.subarray(start + length)]);
  return random.choose([
    [1, () => bytes.subarray(0, start)],
    [2, () => replace(random.between(1, 12))],
    [2, () => replace(1, Buffer.of(bytes[start] ^ (1 << random.below(8))))],
    [3, () => replace(random.below(2), random.pick(SNIPPETS))],
    [1, () => replace(0, random.pick(NOT_UTF8))],
    [2, () => replace(0, bytes.subarray(elsewhere, elsewhere + random.between(1, 40)))],
    [0.3, () => replace(0, Buffer.from(random.pick(["[", "(", '{"lam":', "9"]).repeat(20_000)))],
  ]);
}
