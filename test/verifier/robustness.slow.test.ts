import { describe, expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { outcomeOf } from "./replay.js";

const nested = (depth, wrap, core) => Array.from({ length: depth }).reduce(wrap, core);
const certificate = { version: 1, proof: 0 };
const outcome = (goal, rest = {}) => outcomeOf(verify({ goals: [{ certificate, ...goal }], ...rest })[0]);

describe("depth costs no stack", () => {
  const DEPTH = 30_000;
  const same = (term) => ({ app: [{ lam: { var: 0 } }, term] });
  test.each([
    ["arguments", (inner) => ({ app: [{ var: 0 }, inner] })],
    ["heads", (inner) => ({ app: [inner, { var: 0 }] })],
    ["binders", (inner) => ({ lam: inner })],
    ["subjects", (inner) => ({ proj: 0, of: inner })],
    ["questions", (inner) => ({ when: [inner, { var: 0 }], then: { var: 0 } })],
  ])("of %s", (_, wrap) => {
    const [lhs, rhs] = [{ var: 0 }, same({ var: 0 })].map((core) => nested(DEPTH, wrap, core));
    expect(outcome({ context: [{}], lhs, rhs })).toBe("convertible");
  });

  test("of levels", () => {
    const lhs = { sort: nested(DEPTH, (succ) => ({ succ }), 0) };
    expect(outcome({ lhs, rhs: { sort: DEPTH } })).toBe("convertible");
  });

  test("an open table is not unfolded", () => {
    const doubling = (core, offset) => [
      core,
      ...Array.from({ length: 99 }, (_, at) => ({ app: [{ var: 0 }, { ref: offset + at }, { ref: offset + at }] })),
    ];
    const terms = [...doubling({ var: 0 }, 0), ...doubling(same({ var: 0 }), 100)];
    expect(outcome({ context: [{}], lhs: { ref: 99 }, rhs: { ref: 199 } }, { terms })).toBe("convertible");
  });
});
