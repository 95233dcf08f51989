import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Outline } from "../../src/body/outline.js";
import { readJson } from "../../src/body/read-json.js";
import { complete } from "../../src/wire/work.js";

const SEEDED = { seed: 1, numRuns: 2000 };

function outlineIn(bytes, chunk = 3) {
  const outline = new Outline(100);
  for (let end = 0; end < bytes.length; ) {
    end = Math.min(end + chunk, bytes.length);
    outline.scan(bytes, end);
  }
  outline.finish(bytes);
  return outline;
}

function succeeds(action) {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

const key = fc.oneof(
  fc.constantFrom("id", "goals", "__proto__", 'a"]', "\\"),
  fc.string({ unit: "binary", maxLength: 3 }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5 },
    fc.jsonValue({ maxDepth: 0, stringUnit: "binary" }),
    key,
    tie("array"),
    tie("object"),
  ),
  array: fc.array(tie("value"), { maxLength: 4 }),
  object: fc.array(fc.tuple(key, tie("value")), { maxLength: 4 }).map(Object.fromEntries),
}));
const indent = fc.constantFrom("", " ", "\r\n\t");

describe("the outline", () => {
  test("accepts exactly the damaged bodies that JSON.parse does", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('{}[],:"\\u0-+.eE ')));
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.array(byte, { maxLength: 2 })), { maxLength: 2 });
    const decoder = new TextDecoder("utf-8", { fatal: true });
    let refused = 0;
    const property = fc.property(value, edits, (inner, edits) => {
      const damaged = [...Buffer.from(`"v":${JSON.stringify(inner)}}`)];
      for (const [place, cut, added] of edits) damaged.splice(place % (damaged.length + 1), cut, ...added);
      const bytes = Buffer.from([0x7b, ...damaged]);
      const valid = succeeds(() => JSON.parse(decoder.decode(bytes)));
      if (!valid) refused++;
      expect(succeeds(() => outlineIn(bytes))).toBe(valid);
    });
    fc.assert(property, { ...SEEDED, numRuns: 20_000 });
    expect(refused).toBeGreaterThan(2000);
  });

  test("finds each member, goal and id", () => {
    const property = fc.property(value, fc.array(value), value, indent, (terms, goals, options, space) => {
      const bytes = Buffer.from(JSON.stringify({ terms, goals, options }, null, space));
      const body = JSON.parse(bytes.toString());
      const { members, cuts, ids } = outlineIn(bytes);
      const at = (start, end) => JSON.parse(bytes.toString("utf8", start, end));
      expect(Object.fromEntries([...members].map(([name, { span }]) => [name, at(...span)]))).toEqual(body);
      expect(cuts.slice(1).map((end, i) => at(cuts[i] + 1, end))).toEqual(body.goals);
      expect(goals.map((_, i) => (ids[2 * i] === 0 ? null : at(ids[2 * i], ids[2 * i + 1])))).toEqual(
        goals.map((goal) => (typeof goal?.id === "string" ? goal.id : null)),
      );
    });
    fc.assert(property, SEEDED);
  });

  test("reads escaped and repeated keys as JSON.parse does", () => {
    const text = '{"goals":[{"id":"a"},{}],"\\u0067oals":[{"id":"b","\\u0069d":"c"}]}';
    const { cuts, ids } = outlineIn(Buffer.from(text));
    expect([cuts.length - 1, text.slice(ids[0], ids[1])]).toEqual([1, '"c"']);
  });
});

describe("reading in portions", () => {
  test("gives what JSON.parse gives, whatever the window", () => {
    const property = fc.property(value, indent, fc.integer({ min: 1, max: 40 }), (written, space, window) => {
      const text = JSON.stringify(written, null, space);
      const bytes = Buffer.from(`[${text}]`);
      expect(JSON.stringify(complete(readJson(bytes, 1, bytes.length - 1, "", window)))).toBe(JSON.stringify(written));
    });
    fc.assert(property, SEEDED);
  });

  test("pauses inside one deep value", () => {
    const bytes = Buffer.from(`${'{"lam":'.repeat(200_000)}0${"}".repeat(200_000)}`);
    expect([...readJson(bytes, 0, bytes.length, "")].length).toBeGreaterThan(50);
  });
});
