/** Sets of small integers, as ascending arrays that are never changed and freely shared. */
export type Sorted = readonly number[];

export const NONE: Sorted = [];

/** Returns one of its arguments where that holds the other, which is the usual case. */
export function union(xs: Sorted, ys: Sorted): Sorted {
  if (xs.length === 0) return ys;
  if (xs === ys || includes(xs, ys)) return xs;
  if (includes(ys, xs)) return ys;
  const merged: number[] = [];
  let i = 0;
  let j = 0;
  while (i < xs.length && j < ys.length) {
    const least = Math.min(xs[i], ys[j]);
    merged.push(least);
    if (xs[i] === least) i++;
    if (ys[j] === least) j++;
  }
  while (i < xs.length) merged.push(xs[i++]);
  while (j < ys.length) merged.push(ys[j++]);
  return merged;
}

function includes(whole: Sorted, part: Sorted): boolean {
  if (part.length > whole.length) return false;
  let found = 0;
  for (let i = 0; i < whole.length && found < part.length; i++) if (whole[i] === part[found]) found++;
  return found === part.length;
}

/** The positions in `whole` of the members of its subset `part`, as bits. */
export function positions(whole: Sorted, part: Sorted): number {
  if (part.length === whole.length) return (1 << whole.length) - 1;
  let mask = 0;
  let found = 0;
  for (let i = 0; found < part.length; i++) {
    if (whole[i] === part[found]) {
      mask |= 1 << i;
      found++;
    }
  }
  return mask;
}

// A set of integers below 31 can also be the bits of one number.

export function bitsOf(indices: Sorted): number {
  return indices.reduce((bits, index) => bits | (1 << index), 0);
}

export function indicesOf(bits: number): Sorted {
  if (bits === 0) return NONE;
  const indices = new Array<number>(countBits(bits));
  for (let i = 0, rest = bits; rest !== 0; rest &= rest - 1) indices[i++] = 31 - Math.clz32(rest & -rest);
  return indices;
}

export function countBits(bits: number): number {
  const pairs = bits - ((bits >> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >> 2) & 0x33333333);
  return Math.imul((fours + (fours >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

/** As `positions`. */
export function bitPositions(whole: number, part: number): number {
  let mask = 0;
  for (let rest = part; rest !== 0; rest &= rest - 1) mask |= 1 << countBits(whole & ((rest & -rest) - 1));
  return mask;
}
