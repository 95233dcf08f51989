/** The built-in type of which an array is data: `ARRAY length of default tree`, where `HALVES` joins two trees. */
import type { Constant } from "./theory.js";

export const MAX_ELEMENTS = 4_194_303;

/** No declared type has the empty name. */
const data = {
  data: "",
  ctors: [
    { name: "array", fields: 4 },
    { name: "halves", fields: 2 },
  ],
};

export const [ARRAY, HALVES] = data.ctors.map(
  ({ name, fields }, index): Constant => ({
    name,
    role: "constructor",
    levels: [],
    terms: [],
    data,
    index,
    arity: fields,
  }),
);

/** How many of a tree's elements are in its first half. */
export const firstHalf = (count: number): number => Math.ceil(count / 2);
