const EXACT = new Intl.NumberFormat("en-US");
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 2 });

export const exact = (number: number): string => EXACT.format(number);
export const compact = (number: number): string => COMPACT.format(number);
export const rough = (number: number): string => ROUGH.format(number);

export function counted(number: number, one: string, many = `${one}s`): string {
  return `${exact(number)} ${number === 1 ? one : many}`;
}

/** Round numbers from 0 up to `last`, about `wanted` of them. */
export function ticks(last: number, wanted: number): number[] {
  const least = Math.max(last / wanted, 1);
  const decade = 10 ** Math.floor(Math.log10(least));
  const gap = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  return Array.from({ length: Math.floor(last / gap) + 1 }, (_, index) => index * gap);
}
