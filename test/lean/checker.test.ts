import { describe, expect, test } from "vitest";
import { batchOf } from "../../src/lean/conversion/wire.js";
import { Local } from "../../src/local.js";
import { Random } from "../support/random.js";
import { BLOCKS, block } from "./blocks.js";
import { verdictOf } from "./check.js";
import { claim, EQUATIONS, Export, NAT, prelude, recursion } from "./export.js";
import { mutant } from "./mutate.js";

const rejected = (part) => expect.stringMatching(new RegExp(`^Rejected: .*${part}`));

describe("conversion", () => {
  test.each(Object.entries(EQUATIONS))("%s", (_, equation) => {
    const { text } = claim(prelude(), "claim", equation);
    const expected = equation[4] ? "accepted" : rejected("does not have its declared type");
    expect(verdictOf(text)).toEqual(expected);
  });

  test("two functions that are equal at one type are not taken for equal at another", () => {
    const file = prelude();
    const picks = ["a", "b"].map(
      (v) => (type) =>
        `fun (a : ${type}) (b : ${type}) => (fun (f : ${type} → ${type}) => ${"f (".repeat(30)}${v}${")".repeat(30)}) (fun (x : ${type}) => x)`,
    );
    for (const [name, type] of [
      ["units", "Unit.{1}"],
      ["numbers", "Nat"],
    ]) {
      claim(file, name, [{}, `${type} → ${type} → ${type}`, picks[0](type), picks[1](type)]);
      expect(verdictOf(file.text)).toEqual(name === "units" ? "accepted" : rejected("declared type"));
    }
  });

  test("the race decides what the thread alone has no fuel for", () => {
    const { text } = claim(prelude(), "long", [{}, "Nat", "count 5 2000000", "5"]);
    expect(verdictOf(text, { fuel: 1e6 })).toBe("accepted");
    expect(verdictOf(text, { fuel: 1e6, alone: 1e9 })).toBe("Declined: the limit on steps is spent");
  });
});

test("a service's race sees no more in levels than the thread does", () => {
  const asked = [];
  const remote = ({ cache }, goal) => {
    asked.push(new Local().convertSync(batchOf(goal, cache.levels, false)).results[0].verdict);
    return { advance: () => asked.at(-1) === "convertible", stop() {} };
  };
  const verdictAt = (level) => {
    const file = prelude().axiom("k.{w} : Nat").def("j.{a, b} : Nat", "k.{imax a b}");
    const sides = ["Pair.mk (count 0 3000) j.{u, v}", `Pair.mk 0 k.{${level}}`];
    const header = "(p : Pair → Prop) → p (%) → Prop".replace("%", sides[0]);
    file.axiom(`a.{u, v} : ${header}`).def(`b.{u, v} : ${header.replace(...sides)}`, "a.{u, v}");
    return verdictOf(file.text, { alone: 100, remote });
  };
  expect(verdictAt("imax u v")).toBe("accepted");
  expect(asked).toEqual(["convertible"]);
  expect(verdictAt("max v imax u v")).toEqual(rejected("declared type"));
});

describe("declarations", () => {
  test.each([
    ["a name twice", (f) => f.axiom("count : Nat"), "already declared"],
    ["its own name", (f) => f.def("loop : Nat", "loop"), "not declared before it"],
    ["a later name", (f) => f.def("early : Nat", "late").axiom("late : Nat"), "not declared before it"],
    ["a level that is not listed", (f) => f.axiom("a : Sort w"), "not among its parameters"],
    ["too few levels", (f) => f.axiom("a : Unit"), "takes 1 universe levels"],
    ["a theorem of data", (f) => f.theorem("t : Nat", "0"), "must be a proposition"],
    ["an unsafe axiom", (f) => f.axiom("a : Nat", { isUnsafe: true }).def("b : Nat", "a"), "unsafe"],
    ["a partial definition", (f) => f.def("a : Nat", "a", { safety: "partial" }).def("b : Nat", "a"), "partial"],
    ["a sort in itself", (f) => f.def("a : Type", "Type"), "declared type"],
    ["a number as a function", (f) => f.def("a : Nat", "0 0"), "applied as a function"],
    ["a wrong argument", (f) => f.def("a : Nat", "Nat.succ Prop"), "argument 1 of `Nat.succ`"],
    ["an unused `let` of the wrong type", (f) => f.def("a : Nat", "let (x : Nat) := Prop; 0"), "`let`"],
    [
      "a redex that is typed only once it is reduced",
      (f) => f.def("a : Nat", "(fun (T : Type) => (fun (x : T) => 0) 0) Nat"),
      "wrong type",
    ],
    ["a field too many", (f) => f.def("a : Pair → Nat", "fun (p : Pair) => p@Pair.3"), "no field 3"],
    ["a projection of another type", (f) => f.def("a : Pair → Nat", "fun (p : Pair) => p@Nat.1"), "projected as"],
  ])("rejects %s", (_, add, part) => {
    expect(verdictOf(add(prelude()).text)).toEqual(rejected(part));
  });

  test("only the permitted axioms may be used, and any may be declared", () => {
    const { text } = prelude().axiom("a : Nat").axiom("unused : Nat").def("b : Nat", "a");
    expect(verdictOf(text, { permitted: ["a"] })).toBe("accepted");
    expect(verdictOf(text, { permitted: [] })).toEqual(rejected("the axiom `a`"));
  });

  test("an operation computes natively only if it satisfies its equations", () => {
    const adding = (step) => prelude().def("Nat.add : Nat → Nat → Nat", recursion("x", step));
    const sum = (file, a, total) =>
      verdictOf(claim(file, "sum", [{}, "Nat", `Nat.add ${a} ${a}`, total]).text, { fuel: 1e5 });
    expect(sum(adding("Nat.succ r"), "1000000000000", "2000000000000")).toBe("accepted");
    expect(sum(adding("r"), "2", "4")).toEqual(rejected("no natives for Nat.add"));
    expect(sum(adding("r"), "2", "2")).toBe("accepted");
  });
});

describe("inductive types", () => {
  const [zero, successor] = NAT.constructors;
  const nat = (changes) => verdictOf(new Export().inductive("Nat : Type", { ...NAT, ...changes }).text);
  const withRule = (from, to) => ({ constructors: [zero, successor.with(2, successor[2].replace(from, to))] });

  test.each([
    [
      "a rule that loops",
      withRule("s n (Nat.rec.{u} m z s n)", "Nat.rec.{u} m z s (Nat.succ n)"),
      "the rule of `Nat.rec`",
    ],
    [
      "a rule with another minor premise",
      withRule("m z s n", "m (Nat.rec.{u} m z s Nat.zero) s n"),
      "the rule of `Nat.rec`",
    ],
    [
      "a recursor that assumes more",
      { recursor: NAT.recursor.replace("m n →", "m (Nat.succ n) →") },
      "the type of `Nat.rec`",
    ],
    [
      "a redex in a recursor",
      { recursor: NAT.recursor.replace("m t", "(fun (x : Nat) => m x) t") },
      "the type of `Nat.rec`",
    ],
    ["a `let` in a rule", withRule("=> s n", "=> let (x : Nat) := n; s x"), "the rule of `Nat.rec`"],
    [
      "another domain in a rule",
      withRule("(n : Nat) =>", "(n : (fun (T : Type) => T) Nat) =>"),
      "the rule of `Nat.rec`",
    ],
    ["a claim of K", { k: true }, "whether it has K"],
    ["a claim not to be recursive", { isRec: false }, "whether it is recursive"],
    [
      "a negative occurrence",
      { constructors: [zero, successor.with(0, "Nat.succ : (Nat → Nat) → Nat")] },
      "left of an arrow",
    ],
    [
      "a field that is too large",
      { constructors: [zero, successor.with(0, "Nat.succ : Type → Nat")] },
      "larger universe",
    ],
  ])("rejects %s", (_, changes, part) => {
    expect(nat(changes)).toEqual(rejected(part));
  });

  test.each(BLOCKS)("%s", (_, fields, verdict, more) => {
    const { text, from } = block(fields, more);
    // The blocks come without recursors, which are checked last.
    expect(verdictOf(text, { from })).toEqual(rejected(verdict === true ? "recursors, and has 0" : verdict));
  });

  test("a proposition with two constructors eliminates only into propositions", () => {
    expect(verdictOf(new Export().inductive("Nat : Prop", NAT).text)).toEqual(
      rejected("only eliminate into propositions"),
    );
  });
});

describe("the format", () => {
  const { text } = prelude();
  const count = text.split("\n").length;

  test.each([
    ["a byte-order mark", `\ufeff${text}`],
    ["carriage returns", text.replaceAll("\n", "\r\n")],
    ["blank lines", text.replaceAll("\n", "\n\n")],
    ["no last line feed", text.trimEnd()],
    ["spaces", text.replaceAll(":", ": ")],
    ["a later minor version", text.replace("3.1.0", "3.2.0")],
  ])("reads %s", (_, variant) => {
    expect(verdictOf(variant)).toBe("accepted");
  });

  test.each([
    ["", "Malformed: line 1: the input is empty"],
    [text.slice(text.indexOf("\n") + 1), 'Malformed: line 1: an export begins with a "meta" line'],
    [text.slice(0, -9), `Malformed: line ${count - 1}: the line is not JSON, or is cut off`],
    [text.replace(/.*\n$/, ""), "the file is cut off"],
    [`${text}{"app":{"arg":0,"fn":9999},"ie":9999}\n`, `line ${count}: expression 9999 is not defined`],
    [`${text}{"bvar":0,"ie":0}\n`, "expression 0 is defined twice"],
    [`${text}{"bvar":-1,"ie":9999}\n`, "expected a natural number, not -1"],
    [`${text}{"mvar":0,"ie":9999}\n`, "Malformed"],
    [`${text.replace("3.1.0", "3.2.0")}{"mvar":0,"ie":9999}\n`, "Declined"],
    [text.replace("3.1.0", "4.0.0"), "Declined"],
  ])("refuses a fault (%#)", (variant, message) => {
    expect(verdictOf(variant)).toContain(message);
  });

  test("a name that is spelt twice is one name", () => {
    const file = prelude();
    file.lines.push({ in: 999, str: { pre: 0, str: "count" } });
    expect(verdictOf(file.axiom("other : Nat", { name: 999 }).text)).toEqual(rejected("already declared"));
  });

  test("a small change gets a verdict, and seldom a yes", () => {
    const random = new Random(1);
    const verdicts = Array.from({ length: 300 }, () => mutant(prelude().lines, random)).flatMap((each) =>
      each ? verdictOf(each) : [],
    );
    expect(verdicts.filter((verdict) => verdict.startsWith("Rejected")).length).toBeGreaterThan(0.9 * verdicts.length);
  });
});
