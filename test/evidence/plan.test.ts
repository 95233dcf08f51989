import { describe, expect, test } from "vitest";
import { printTerm } from "../../src/text/print.js";
import { times } from "../support/terms.js";
import { follow, inlined } from "./pointers.js";
import { ask, batchOf, convertAll } from "./support.js";

/** The plan, with each pointer replaced by the text of its subterm. */
function planOf(text) {
  const batch = batchOf(text);
  const [{ plan }] = convertAll(batch, { plan: true }, { fuel: 10_000_000 });
  const shown = (at) => printTerm(follow(inlined(batch.goals[0], batch.terms ?? []), at), batch);
  return {
    generalize: plan.generalize.map(({ at, successors }) => (successors ? `${shown(at)} - ${successors}` : shown(at))),
    unfold: plan.unfold.map(({ at, to }) => (to ? `${shown(at)} to ${printTerm(to, batch)}` : shown(at))),
    value: plan.value && printTerm(plan.value, batch),
    steps: plan.steps,
  };
}

describe("a plan generalises", () => {
  test("arguments that are ignored, and what is inside them", () => {
    const { generalize, value } = planOf("goal : first 3 (exp 40) = first 3 (exp 41)");
    expect(generalize).toEqual(["3", "exp 40", "exp 41", "exp", "40", "41"]);
    expect(value).toBe("3");
  });

  test("a numeral under the successors that were taken off", () => {
    expect(planOf("goal : exp 40 = double (exp 39)").generalize).toEqual(["40 - 1", "39"]);
  });

  test.each([20, 30, 60, 600])("%i, though a contestant may win by counting it down to zero", (n) => {
    const { generalize, steps } = planOf(`
      def spin n z := match n with | O => z | S k => spin k (spin k (add z 1)) end
      goal g z : spin ${n} z = spin ${n - 1} (spin ${n - 2} (spin ${n - 2} (add (add z 1) 1)))`);
    expect(generalize.map((entry) => Number.parseInt(entry, 10))).toEqual(expect.arrayContaining([n, n - 1, n - 2]));
    expect(steps).toBeLessThan(200);
  });

  test.each([
    ["below", 50, 300],
    ["above", 400, 30],
  ])("the fuel of a loop, which is %s an index that must be counted", (_, fuel, index) => {
    const { generalize } = planOf(`
      def walk n i z := match n with | O => z | S k => match even i with | true => walk k (S i) (S z) | false => walk k (S i) z end end
      goal g z : walk ${fuel} ${index} z = walk ${fuel - 1} ${index + 1} (S z)`);
    expect(generalize.map((entry) => Number.parseInt(entry, 10))).toEqual([fuel, fuel - 1]);
  });

  test.each([
    "goal : twice (twice (twice (twice tick))) O = twice twice (twice twice tick) O",
    "goal g z : repeat 8 (twice tick) z = repeat 3 (twice tick) (repeat 5 (twice tick) z)",
    "goal : (fun y => let z := y in repeat 8 (twice tick) z) = (fun y => repeat 4 (twice (fun x => tick (tick x))) y)",
  ])("a function that a path may call but need not, in %s", (goal) => {
    const { generalize } = planOf(`
      def tick x := match x with | O => 5 | S k => k end
      def twice f x := f (f x)
      def repeat n f x := match n with | O => x | S k => f (repeat k f x) end
      ${goal}`);
    expect(generalize).toContain("tick");
  });

  test("a numeral that is added to a variable", () => {
    const { generalize } = planOf("goal : (fun k => exp (plus k 1000000)) = (fun k => double (exp (plus k 999999)))");
    expect(generalize).toEqual([expect.stringMatching(/^1000000 - [12]$/), expect.stringMatching(/^999999/)]);
  });

  test("a function that never unfolds, also under a binder", () => {
    expect(planOf("goal : (fun x => id (exp x)) = (fun x => exp x)").generalize).toEqual(["exp"]);
  });

  test("no term that a losing branch alone evaluated", () => {
    const { generalize } = planOf("goal : first true (even (exp 30)) = first true (even (exp 31))");
    expect(generalize).toEqual(expect.arrayContaining(["even (exp 30)", "even (exp 31)"]));
  });
});

describe("a plan does not generalise", () => {
  test("what was evaluated in another place", () => {
    expect(planOf("goal : pair (double 2) (first O (double 2)) = pair 4 O").generalize).toEqual([]);
  });

  test("a numeral that any path must count down to zero", () => {
    expect(planOf("goal : even 40 = true").generalize).toEqual([]);
  });

  test("a numeral that is too small for the path that its raised goal takes", () => {
    const { generalize } = planOf(`
      def drop n m := match n with | O => true | S p => match m with | O => true | S q => drop p q end end
      def twenty := 20
      goal : drop 12 twenty = true`);
    expect(generalize).toEqual([]);
  });

  test("a function on both sides whose calls decide the goal", () => {
    const { generalize } = planOf(`
      def flip b := match b with | true => false | false => true end
      def repeat n f x := match n with | O => x | S k => f (repeat k f x) end
      def twice f x := f (f x)
      goal : repeat 8 (twice flip) true = repeat 6 (twice flip) true`);
    expect(generalize).not.toContain("flip");
  });

  test("the operands of a native operation", () => {
    expect(planOf("goal : plus 20 30 = 50").generalize).toEqual([]);
  });

  test("offsets that are summed", () => {
    expect(planOf("goal : (fun k => plus (plus k 5000) 7000) = (fun k => plus k 12000)").generalize).toEqual([]);
  });

  test("what was the same as a part of a definition", () => {
    const { generalize, unfold } = planOf("def named := id (exp 40)\ngoal : named = exp 40");
    expect(generalize).toEqual([]);
    expect(unfold).toEqual(["named"]);
  });

  test("data that was the same as data made on the way", () => {
    const { generalize } = planOf("def twice x := pair x x\ngoal : id (twice true) = pair true true");
    expect(generalize).toEqual([]);
  });
});

describe("a plan unfolds first", () => {
  test("the definitions that hide something costly, however deep, and no others", () => {
    const { unfold } = planOf(`
      def inner x := first x (exp 40)
      def outer x := inner x
      goal : id (outer true) = true`);
    expect(unfold).toEqual(["outer"]);
  });

  test("a term that natives compute to a numeral", () => {
    const { unfold } = planOf("goal : onto (times 1000 1000) O nil = cons O (onto 999999 O nil)");
    expect(unfold).toEqual(["times 1000 1000 to 1000000"]);
  });
});

test("a long computation has a plan of its steps alone", () => {
  const plan = planOf("goal : even (exp 18) = true");
  expect(plan).toMatchObject({ generalize: [], unfold: [], value: undefined });
  expect(plan.steps).toBeGreaterThan(2 ** 18);
});

test("only a yes has a plan, and a certificate comes only if it is asked for", () => {
  expect(ask("goal : true = false", { plan: true })).toEqual({
    verdict: "not_convertible",
    steps: expect.any(Number),
  });
  expect(Object.keys(ask("goal : id true = true", { plan: true }))).toEqual(["verdict", "plan", "steps"]);
  expect(ask("goal : id true = true", { plan: true, certificate: true })).toHaveProperty("certificate.version", 1);
});

test("a long list has a plan of bounded size", () => {
  const batch = batchOf("goal : first true nil = true");
  const item = (i) => ({ app: [{ const: "exp" }, { nat: `${100 + i}`, type: "nat" }] });
  batch.terms = [{ const: "nil" }, ...times(600, (i) => ({ app: [{ const: "cons" }, item(i), { ref: i }] }))];
  batch.goals[0].lhs = { app: [{ const: "first" }, { const: "true" }, { ref: 600 }] };
  const [{ plan }] = convertAll(batch, { plan: true });
  expect(plan.generalize[0]).toEqual({ at: "/lhs/app/2" });
  expect(JSON.stringify(plan).length).toBeLessThan(800_000);
});

describe("the ways of a plan", () => {
  /** Each step as its keys and the text of its subterms. */
  function waysOf(text) {
    const batch = batchOf(text);
    const [{ plan }] = convertAll(batch, { plan: true }, { fuel: 10_000_000 });
    const goal = inlined(batch.goals[0], batch.terms ?? []);
    const shown = (part) => (Array.isArray(part) ? part.map(shown) : printTerm(follow(goal, part.at), batch));
    const stepOf = (step) => Object.entries(step).flatMap(([key, part]) => [key, ...(part.map?.(shown) ?? [])]);
    return plan.ways.map((way) => way.map(stepOf));
  }

  test("take whole terms and large numerals first, and then every constant and numeral", () => {
    expect(waysOf("goal : first 3 (exp 40) = first 3 (exp 41)")).toEqual([
      [["generalize", "exp 40", "exp 41", "exp", "40", "41"], ["check"]],
      [["generalize", "3", "exp", "40", "41", "thorough"], ["check"]],
    ]);
  });

  test("keep a small numeral that shares its variable with a large one", () => {
    expect(waysOf("goal : exp 9 = double (exp 8)")[0]).toEqual([["generalize", "9", "8"], ["check"]]);
  });

  test("unfold values before functions, and then ask again", () => {
    const ways = waysOf(`
      def inner x := first x (exp 40)
      def value := first true (exp 41)
      goal : inner true = value`);
    expect(ways.at(-1)).toEqual([["unfold", ["value"], ["inner"]], ["ask"]]);
  });

  test("ask a last time after single places", () => {
    const ways = waysOf(`
      def tick x := match x with | O => 5 | S k => k end
      def repeat n f x := match n with | O => x | S k => f (repeat k f x) end
      goal g z : pair (repeat 3 tick z) (tick O) = pair (repeat 1 tick (repeat 2 tick z)) 5`);
    expect(ways).toContainEqual([
      ["occurrences", ["tick", "tick", "tick"]],
      ["ask", "last"],
    ]);
  });

  test("only check a computation", () => {
    expect(waysOf("goal : even 40 = true")).toEqual([[["generalize"], ["check"]]]);
  });
});

describe("a plan lists occurrences", () => {
  const LOOP = `
    def tick x := match x with | O => 5 | S k => k end
    def repeat n f x := match n with | O => x | S k => f (repeat k f x) end
    def walk n i z := match n with | O => z | S k => match even i with | true => walk k (S i) (S z) | false => z end end`;
  const groupsOf = (goal) => {
    const [{ plan }] = convertAll(batchOf(`${LOOP}\n${goal}`), { plan: true }, { fuel: 10_000_000 });
    return plan.occurrences?.map((group) => group.map(({ at, successors }) => at + "+".repeat(successors ?? 0)).sort());
  };

  test("of a function that is called in another place", () => {
    expect(groupsOf("goal g z : pair (repeat 3 tick z) (tick O) = pair (repeat 1 tick (repeat 2 tick z)) 5")).toEqual([
      ["/lhs/app/1/app/2", "/rhs/app/1/app/2", "/rhs/app/1/app/3/app/2"],
    ]);
  });

  test("of a numeral that is counted in another place", () => {
    expect(groupsOf("goal g z : walk 40 40 z = walk 39 41 (S z)")).toContainEqual(["/lhs/app/1+", "/rhs/app/1"]);
  });

  test("of a term that was found stuck, also under a binder, and then of what is inside it", () => {
    const stuck = "match tick z with | O => y | S k => k end";
    const [outer, inner] = groupsOf(`goal g z : (fun y => ${stuck}) = id (fun y => id (${stuck}))`);
    expect(outer).toEqual(["/lhs/lam/match", "/rhs/app/1/lam/app/1/match"]);
    expect(inner).toEqual(outer.map((at) => `${at}/app/0`));
  });

  test("of nothing that the goal depends on", () => {
    expect(groupsOf("goal : tick O = tick 6")).toBeUndefined();
  });
});
