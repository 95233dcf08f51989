import fc from "fast-check";
import { expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { INT63_OPERATIONS } from "../../src/wire/index.js";
import { levelAtMost } from "../support/levels.js";
import { INT63_MEANING, NUMERAL_MEANING } from "../support/primitives.js";
import { outcomeOf } from "./replay.js";

const COMPUTE = { version: 1, proof: 0 };
const apply = (head, args) => (args.length === 0 ? { const: head } : { app: [{ const: head }, ...args] });
const tuples = (length, items) =>
  length === 0 ? [[]] : tuples(length - 1, items).flatMap((rest) => items.map((item) => [item, ...rest]));

function expectAllComputed(batch) {
  const results = verify({ ...batch, goals: batch.goals.map((goal) => ({ ...goal, certificate: COMPUTE })) });
  expect(results).toMatchObject(batch.goals.map(({ id }) => ({ id, verdict: "convertible" })));
}

test.each(Object.keys(NUMERAL_MEANING))("native %s", (op) => {
  const numeral = (number) => ({ nat: String(number), type: "nat" });
  const small = [0n, 1n, 2n, 15n, 16n, 64n];
  const numbers = ["pow", "shiftLeft"].includes(op) ? small : [...small, 2n ** 64n, 3n ** 90n];
  const data = (name, ...ctors) => ({ data: name, ctors: ctors.map(([name, fields]) => ({ name, fields })) });
  const native = { op, type: "nat", ...(["beq", "ble"].includes(op) && { false: "false", true: "true" }) };
  const declarations = [
    data("nat", ["O", 0], ["S", 1]),
    data("bool", ["true", 0], ["false", 0]),
    { axiom: "f", native },
  ];
  const goals = tuples(op === "log2" ? 1 : 2, numbers).map((operands) => {
    const result = NUMERAL_MEANING[op](...operands);
    const rhs = typeof result === "boolean" ? { const: String(result) } : numeral(result);
    return { id: operands.join(), lhs: apply("f", operands.map(numeral)), rhs };
  });
  expectAllComputed({ declarations, goals });
});

test.each(Object.entries(INT63_OPERATIONS))("int63 %s", (op, { arity, into }) => {
  const word = (number) => ({ int63: String(number) });
  const names = ["a", "b", "c"].slice(0, into);
  const int63 = { op, into: names.map((name) => ({ const: name })) };
  const declarations = [...names.map((axiom) => ({ axiom })), { axiom: "f", int63 }];
  const goals = tuples(arity, [0n, 1n, 12n, 62n, 63n, 64n, 2n ** 62n, 2n ** 63n - 1n]).map((operands) => {
    const { into, words } = INT63_MEANING[op](...operands);
    const rhs = into === null ? word(words[0]) : apply(names[into], words.map(word));
    return { id: operands.join(), lhs: apply("f", operands.map(word)), rhs };
  });
  expectAllComputed({ declarations, goals });
});

test("levels are ordered as the reference orders them", () => {
  const name = fc.constantFrom("u", "v", "w");
  const { level } = fc.letrec((tie) => ({
    level: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(name, fc.nat(2)),
      fc.record({ succ: tie("level") }),
      fc.record({ max: fc.tuple(tie("level"), tie("level")) }),
      fc.record({ imax: fc.tuple(tie("level"), tie("level")) }),
    ),
  }));
  const constraints = fc.oneof(
    fc.subarray([
      ["u", "<", "v"],
      ["v", "<=", "w"],
      [1, "<=", "u"],
      [2, "<", "w"],
    ]),
    fc.subarray([
      ["u", "<=", "v"],
      ["v", "<=", "u"],
      ["w", "<=", "u"],
    ]),
  );
  let ordered = 0;
  const property = fc.property(level, level, constraints, (left, right, constraints) => {
    const goal = { lhs: { sort: left }, rhs: { sort: right }, relation: "le", constraints };
    const certificates = [COMPUTE, { version: 1, path: [] }];
    const outcomes = verify({ goals: certificates.map((certificate) => ({ ...goal, certificate })) }).map(outcomeOf);
    const holds = levelAtMost(left, right, constraints);
    if (holds) ordered++;
    expect(outcomes).toEqual(holds ? ["convertible", "rejected"] : ["rejected", "not_convertible"]);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
  expect(Math.min(ordered, 1500 - ordered)).toBeGreaterThan(300);
});
