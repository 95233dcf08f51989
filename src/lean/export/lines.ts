/** Lines of an export as bytes. Nine in ten are an application or a binder, and these are read without `JSON.parse`. */

const HOLE = 0;
const WORD = 1;

/** In `text`, `#` stands for a number and `*` for the letters of a `binderInfo`. */
function template(text: string): Uint8Array {
  return Uint8Array.from(text, (char) => (char === "#" ? HOLE : char === "*" ? WORD : char.charCodeAt(0)));
}

export const APPLICATION = template('{"app":{"arg":#,"fn":#},"ie":#}');
export const LAMBDA = template('{"ie":#,"lam":{"binderInfo":"*","body":#,"name":#,"type":#}}');
export const PI = template('{"forallE":{"binderInfo":"*","body":#,"name":#,"type":#},"ie":#}');

export const NUMBERED_NAME = template('{"in":#,"num":{"i":#,"pre":#}}');

export const BINDER_INFOS = ["default", "implicit", "strictImplicit", "instImplicit"];
const INFO_BYTES = BINDER_INFOS.map((info) => Buffer.from(info));

/** The numbers that `match` found last. */
export const found = new Int32Array(4);

/** If the line from `start` is just what the template says, gives the place after its end. Otherwise -1. */
export function match(pattern: Uint8Array, bytes: Uint8Array, start: number): number {
  let at = start;
  let count = 0;
  for (let i = 0; i < pattern.length; i++) {
    const expected = pattern[i];
    if (expected > WORD) {
      if (bytes[at++] !== expected) return -1;
    } else if (expected === WORD) {
      at = afterInfo(bytes, at);
      if (at < 0) return -1;
    } else {
      const first = at;
      let number = 0;
      for (let digit = bytes[at] - 48; digit >= 0 && digit <= 9 && at - first < 9; digit = bytes[++at] - 48) {
        number = 10 * number + digit;
      }
      if (at === first || (bytes[first] === 48 && at > first + 1)) return -1;
      found[count++] = number;
    }
  }
  if (bytes[at] === 13) at++;
  return bytes[at] === 10 ? at + 1 : -1;
}

function afterInfo(bytes: Uint8Array, start: number): number {
  for (let k = 0; k < INFO_BYTES.length; k++) {
    const info = INFO_BYTES[k];
    let i = 0;
    while (i < info.length && bytes[start + i] === info[i]) i++;
    if (i === info.length) return start + i;
  }
  return -1;
}
