/**
 * The grammar of JSON in UTF-8 (RFC 8259, RFC 3629) as a table from a state and a byte to the next state.
 * Punctuation leads to an action instead, since what follows it depends on the brackets that are open.
 */

export const enum Action {
  Fault = 128,
  OpenObject,
  OpenArray,
  CloseObject,
  CloseArray,
  CloseEmptyObject,
  CloseEmptyArray,
  Comma,
  Colon,
}

export const TRANSITIONS = new Uint8Array(Action.Fault * 256).fill(Action.Fault);
/** For each state, what a message says that it expected. */
export const EXPECTED: string[] = [];

function state(expected: string, like?: number): number {
  const made = EXPECTED.push(expected) - 1;
  if (like !== undefined) TRANSITIONS.copyWithin(made * 256, like * 256, (like + 1) * 256);
  return made;
}

function on(from: number, characters: string, to: number): void {
  for (const character of characters) TRANSITIONS[from * 256 + character.charCodeAt(0)] = to;
}

function onRange(from: number, low: number, high: number, to: number): void {
  TRANSITIONS.fill(to, from * 256 + low, from * 256 + high + 1);
}

function skippingSpace(expected: string, like?: number): number {
  const made = state(expected, like);
  on(made, " \t\r\n", made);
  return made;
}

/** A state that takes one of `characters` on to `next`. */
function before(characters: string, next: number, expected: string): number {
  const made = state(expected);
  on(made, characters, next);
  return made;
}

/** The state inside a string whose closing quote leads to `after`. */
function string(after: number): number {
  const inside = state("the rest of a string, in UTF-8 and with control characters escaped");
  onRange(inside, 0x20, 0x7f, inside);
  on(inside, '"', after);

  const escaped = before('"\\/bfnrt', inside, "an escape");
  on(inside, "\\", escaped);
  let digits = inside;
  for (let i = 0; i < 4; i++) digits = before("0123456789abcdefABCDEF", digits, "a hexadecimal digit");
  on(escaped, "u", digits);

  const continuation = (low: number, high: number, next: number): number => {
    const made = state("valid UTF-8");
    onRange(made, low, high, next);
    return made;
  };
  const one = continuation(0x80, 0xbf, inside);
  const two = continuation(0x80, 0xbf, one);
  onRange(inside, 0xc2, 0xdf, one);
  onRange(inside, 0xe1, 0xef, two);
  onRange(inside, 0xf1, 0xf3, continuation(0x80, 0xbf, two));
  // These four rule out overlong forms, surrogates and code points past the last.
  on(inside, "\xe0", continuation(0xa0, 0xbf, one));
  on(inside, "\xed", continuation(0x80, 0x9f, one));
  on(inside, "\xf0", continuation(0x90, 0xbf, two));
  on(inside, "\xf4", continuation(0x80, 0x8f, two));
  return inside;
}

/** A state that takes all of `text` on to `after`. */
function spelling(text: string, after: number, expected: string): number {
  return [...text].reduceRight((next, character) => before(character, next, expected), after);
}

const DIGITS = "0123456789";

export const AFTER_VALUE = skippingSpace("a comma or the end of the enclosing value");
on(AFTER_VALUE, ",", Action.Comma);
on(AFTER_VALUE, "}", Action.CloseObject);
on(AFTER_VALUE, "]", Action.CloseArray);

export const VALUE = skippingSpace("a value");
on(VALUE, "{", Action.OpenObject);
on(VALUE, "[", Action.OpenArray);
on(VALUE, '"', string(AFTER_VALUE));
for (const word of ["true", "false", "null"]) on(VALUE, word[0], spelling(word.slice(1), AFTER_VALUE, word));

const exponent = state(EXPECTED[AFTER_VALUE], AFTER_VALUE);
on(exponent, DIGITS, exponent);
const afterE = before(DIGITS, exponent, "a digit");
on(afterE, "+-", before(DIGITS, exponent, "a digit"));
const fraction = state(EXPECTED[AFTER_VALUE], AFTER_VALUE);
on(fraction, DIGITS, fraction);
on(fraction, "eE", afterE);
const zero = state(EXPECTED[AFTER_VALUE], AFTER_VALUE);
on(zero, ".", before(DIGITS, fraction, "a digit"));
on(zero, "eE", afterE);
const integer = state(EXPECTED[AFTER_VALUE], zero);
on(integer, DIGITS, integer);
const minus = state("a digit");
on(VALUE, "-", minus);
for (const from of [VALUE, minus]) {
  on(from, DIGITS, integer);
  on(from, "0", zero);
}

export const FIRST_VALUE = skippingSpace("a value or ]", VALUE);
on(FIRST_VALUE, "]", Action.CloseEmptyArray);

const afterKey = skippingSpace("a colon");
on(afterKey, ":", Action.Colon);

export const KEY = skippingSpace("a key in double quotes");
on(KEY, '"', string(afterKey));

export const FIRST_KEY = skippingSpace("a key in double quotes or }", KEY);
on(FIRST_KEY, "}", Action.CloseEmptyObject);

/** A body is an object, perhaps after a byte-order mark. */
const body = skippingSpace("a JSON object");
on(body, "{", Action.OpenObject);
export const START = state(EXPECTED[body], body);
on(START, "\xef", spelling("\xbb\xbf", body, EXPECTED[body]));
