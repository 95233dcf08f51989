/** What compiled code must keep, and what it must not exceed, at the default thresholds. */
import { describe, expect, test } from "vitest";
import { reached } from "../../../src/kernel/tuning.js";
import { onNat, THEORY } from "../../generated/theory.js";
import { decide } from "../../support/kernel.js";
import {
  at,
  data,
  def,
  erased,
  fix,
  goal,
  lam,
  letIn,
  match,
  nest,
  proj,
  swapped,
  times,
} from "../../support/terms.js";
import { tuned } from "../../support/tuned.js";
import { compute } from "./support.js";

const LONG = 100_000;
/** `run LONG x` is the body, after a countdown that is compiled. */
const loop = (body, rest = {}) => def("run", fix("run", 0, lam("n x", onNat("n", body, ["run", "p", "x"]))), rest);
const theoryOf = (...declarations) => ({ declarations: [...THEORY, ...declarations] });

describe("after a long computation, the race tells apart", () => {
  const motive = lam("_", ["Holds", match("x", "side", [1, 0])]);
  test.each([
    ["two empty types", "x", ["run", LONG, match(erased, "False", [])], match(erased, "Absurd", [])],
    ["an empty type and the next", "x", ["run", LONG, match("s", "False", [], "id")], match("s", "box", ["id"])],
    ["the levels of a native", ["Box", at("sum", "u")], [at("run", 0), LONG, 0], [at("run", 1), LONG, 0]],
    [
      "two motives",
      ["Box", match(["wait", "n", "a"], "side", ["a", "b"], motive)],
      ["run", LONG, "Left"],
      ["run", LONG, "Right"],
    ],
  ])("%s", (_, body, lhs, rhs) => {
    const theory = theoryOf(loop(body, Array.isArray(body) && body[1].levels ? { levels: ["u"] } : {}));
    for (const problem of [goal("s", lhs, rhs), swapped(goal("s", lhs, rhs))]) {
      expect(decide(theory, problem).verdict).toBe("not_convertible");
      expect(compute(theory, problem).verdict).not.toBe("convertible");
    }
  });
});

describe("compiling", () => {
  const least = def("least", lam("m n", match(["nat.ble", "m", "n"], "bool", ["m", "n"])));
  const tests = (count) =>
    compute(
      theoryOf(least, loop(nest(count, "x", (inner, i) => ["least", inner, 9 + i]))),
      goal("", ["run", 100, 7], 7),
      { slice: 1, fuel: 1e7 },
    );

  test("a row of tests takes steps in proportion to its length, and pauses", () => {
    const [short, long] = [tests(60), tests(600)];
    expect([short.verdict, long.verdict]).toEqual(["convertible", "convertible"]);
    expect(long.steps).toBeLessThan(10 * short.steps);
    expect(long.overshoot).toBeLessThan(200_000);
  });

  test("a function of very many arguments is given up in a bounded piece", () => {
    const names = times(20_000, (i) => `y${i}`);
    const body = {
      app: [
        nest(names.length, { app: names.map((_, i) => ({ var: i })) }, (inner) => ({ lam: inner })),
        ...names.map(() => ({ var: 0 })),
      ],
    };
    const { verdict, overshoot } = compute(theoryOf(loop(body)), goal("s", ["run", 1, "s"], "s"), { slice: 1 });
    expect(verdict).toBe("gave up");
    expect(overshoot).toBeLessThan(200_000);
  });

  test.each([1, 64])(
    "%i pages of wide records stay within the space that was checked for, and within V8's limits",
    (keys) => {
      const table = match(
        ["wait", "x", "key0"],
        "key",
        times(keys, (i) => ["page", i]),
      );
      const row = lam("i j", ["Row", "i", "j", ...times(248, () => "x")]);
      const built = letIn("row", row, letIn("page", lam("i", ["Page", ...times(64, (j) => ["row", "i", j])]), table));
      const types = [
        data("row", { Row: 250 }),
        data("page", { Page: 64 }),
        data("key", Object.fromEntries(times(keys, (i) => [`key${i}`, 0]))),
      ];
      const problem = goal("", proj(249, proj(63, ["run", 1000, 7])), 7);
      const { verdict } = tuned({ quantum: 128, auditsHeap: true }, () =>
        compute(theoryOf(...types, loop(built)), problem),
      );
      expect([verdict, reached.refusedByHost]).toEqual(["convertible", 0]);
    },
  );
});
