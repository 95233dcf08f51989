import { describe, expect, test } from "vitest";
import { check } from "../../schemas/check.js";
import { complete } from "../../src/wire/work.js";

const x = { var: 0 };

function faultOf(work) {
  try {
    complete(work);
  } catch (error) {
    return { code: error.code, pointer: error.pointer, detail: error.detail };
  }
  return null;
}

describe("a term", () => {
  test.each([
    '{"const":"c","levels":[0,"u",{"succ":{"max":[1,{"imax":["u","v"]}]}}]}',
    '{"name":"x","lam":{"var":0}}',
    '{"let":{"sprop":true},"in":{"pi":{"sort":0},"to":{"erased":true}}}',
    '{"type":"t","match":{"ref":0},"cases":[],"motive":{"var":0}}',
    '{"fix":[{"on":0,"body":{"var":0},"name":"f"}],"pick":0}',
    '{"cofix":[{"body":{"proj":1,"of":{"var":0}}}]}',
    '{"when":[{"nat":"0","type":"n"},{"int63":"9223372036854775807"}],"then":{"var":0}}',
    '{"array":[{"float64":"-1.5e-3"},{"float64":"nan"}],"default":{"string":"\\u00ff"},"of":{"var":0}}',
  ])("%s is accepted", (text) => {
    expect(faultOf(check("NormalizeGoal", { term: JSON.parse(text) }, "/goals/0"))).toBeNull();
  });

  test.each([
    ['{"lam":{"var":0},"type":"t"}', "unknown_key", "/type", 'unknown key "type"'],
    ['{"lambda":{"var":0}}', "unknown_key", "/lambda", "one of the keys var, const"],
    ['{"var":0,"__proto__":1}', "unknown_key", "/__proto__", "__proto__"],
    ['{"var":0,"a/b~":1}', "unknown_key", "/a~1b~0", "a/b~"],
    ['{"var":0,"ref":0}', "unknown_key", "/ref", "ref"],
    ["{}", "missing_key", "", "one of the keys"],
    ['{"let":{"var":0}}', "missing_key", "/in", '"in" is required'],
    ['{"fix":[{"on":0}]}', "missing_key", "/fix/0/body", '"body" is required'],
    ['{"app":[{"var":0}]}', "invalid_value", "/app", "at least one argument"],
    ['{"app":[{"var":0},{"var":0},null]}', "invalid_value", "/app/2", "this is null"],
    ['{"var":-1}', "invalid_value", "/var", "this is -1"],
    ['{"var":"0"}', "invalid_value", "/var", 'the string "0"'],
    ['{"nat":"01","type":"n"}', "invalid_value", "/nat", "no leading zero"],
    ['{"int63":"9223372036854775808"}', "invalid_value", "/int63", "below 2^63"],
    ['{"sort":{"max":[0,2147483648]}}', "invalid_value", "/sort/max/1", "2147483648"],
    ['{"float64":"0x1p3"}', "invalid_value", "/float64", "a decimal number"],
    ['{"string":"€"}', "invalid_value", "/string", "U+00FF"],
    ['{"array":[{"var":0},1],"default":{"var":0},"of":{"var":0}}', "invalid_value", "/array/1", "this is 1"],
    ['{"const":""}', "invalid_value", "/const", "cannot be empty"],
  ])("%s is refused as %s at %s", (text, code, place, words) => {
    expect(faultOf(check("ConvertGoal", { lhs: x, rhs: JSON.parse(text) }, "/goals/7"))).toEqual({
      code,
      pointer: `/goals/7/rhs${place}`,
      detail: expect.stringContaining(words),
    });
  });

  test("a million deep is checked in portions", () => {
    let term = x;
    for (let i = 0; i < 1e6; i++) term = { lam: term };
    expect([...check("NormalizeGoal", { term }, "/goals/0")].length).toBeGreaterThan(100);
  });
});

test("a batch is checked without its goals", () => {
  expect(faultOf(check("Batch", { goals: [null], options: { strategy: "race", opaque: ["f"] } }))).toBeNull();
  expect(faultOf(check("Batch", {}))).toMatchObject({ code: "missing_key", pointer: "/goals" });
  expect(faultOf(check("Batch", { goals: [], options: { opaque: [1] } }))?.pointer).toBe("/options/opaque/0");
  expect(faultOf(check("Batch", { goals: [], limits: { fuel: 1.5 } }))?.pointer).toBe("/limits/fuel");
});

test.each([
  [{ axiom: "a", int63: { op: "eq", into: [x, 1] } }, "/int63/into/1"],
  [{ axiom: "a", primitive: { op: "add" } }, "/primitive/op"],
  [{ data: "d", ctors: [], variances: ["+"] }, "/variances/0"],
  [{ def: "f", value: x, native: { op: "beq", type: "n", true: "t" } }, "/native/false"],
  [{ data: "d", ctors: [{ name: "c" }] }, "/ctors/0/fields"],
  [{ universes: ["u"], constraints: [[0, ">", "u"]] }, "/constraints/0/1"],
])("the declaration %j is refused at %s", (declaration, place) => {
  expect(faultOf(check("EnvironmentBody", { declarations: [declaration] }))?.pointer).toBe(`/declarations/0${place}`);
});

test("a certificate is any object with a numeric version", () => {
  expect(
    faultOf(check("ConvertGoal", { lhs: x, rhs: x, certificate: { version: 9, any: [] } }, "/goals/0")),
  ).toBeNull();
  expect(faultOf(check("ConvertGoal", { lhs: x, rhs: x, certificate: {} }, "/goals/0"))?.pointer).toBe(
    "/goals/0/certificate/version",
  );
});
