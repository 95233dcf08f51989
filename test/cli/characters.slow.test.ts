import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { mock } from "../client/mock.js";
import { defeq, folder } from "./command.js";

const NAME = "a\u001b\u007f\u0085\u009b\u202e\u2028\r";
const RAW = /(?!\n)[\p{Cc}\p{Bidi_Control}\u2028]/u;
const [FIRST, SECOND] = [{ const: `${NAME}1` }, { const: `${NAME}2` }];
const declarations = [{ axiom: FIRST.const }, { axiom: SECOND.const }];
const BATCH = JSON.stringify({
  declarations,
  goals: [
    { id: NAME, lhs: FIRST, rhs: SECOND },
    { lhs: { [NAME]: 0 }, rhs: { const: NAME } },
  ],
});

async function harmlessly(args, options = {}) {
  const run = await defeq(args, options);
  expect(run.stdout + run.stderr).not.toMatch(RAW);
  return run;
}

describe("no control character of a user's reaches the terminal", () => {
  test("from check, whose JSON and certificates still hold the names", async () => {
    const cwd = folder({ [NAME]: BATCH });
    expect((await harmlessly(["check", "--workers", "1", NAME, NAME], { cwd })).stdout).toMatch(/FAILED.*INVALID/s);
    const { stdout } = await harmlessly(["check", "--workers", "1", "--json", "--certificate", "c.json", NAME], {
      cwd,
    });
    const written = readFileSync(join(cwd, "c.json"), "utf8");
    expect(written).not.toMatch(RAW);
    expect([JSON.parse(stdout).results[0].id, JSON.parse(written).goals[0].id]).toEqual([NAME, NAME]);
  });

  test("from normalize", async () => {
    const input = JSON.stringify({ declarations, goals: [{ term: FIRST }] });
    expect(JSON.parse((await harmlessly(["normalize", "--workers", "1"], { input })).stdout)).toBe(FIRST.const);
  });

  test("from fmt, in either direction", async () => {
    const goals = [{ id: NAME, context: [{ name: NAME }], lhs: { sort: NAME }, rhs: { string: "\u009b\u001b" } }];
    const batch = { environment: NAME, declarations, options: { opaque: [NAME] }, goals };
    const text = await harmlessly(["fmt"], { input: JSON.stringify(batch) });
    expect(JSON.parse((await harmlessly(["fmt"], { input: text.stdout })).stdout)).toMatchObject(batch);
  });

  test.each([
    [[NAME]],
    [["check", `--${NAME}`]],
    [["check", "--fuel", NAME]],
    [["serve", "--port", NAME]],
    [["fmt", NAME]],
  ])("from the arguments %j", async (args) => {
    expect((await harmlessly(args)).code).toBe(3);
  });

  test("from a server", async () => {
    const { url } = await mock((_, reply) =>
      reply.all(() => ({
        verdict: "unknown",
        reason: NAME,
        steps: NAME,
        error: { detail: `${NAME}\nok`, pointer: NAME },
      })),
    );
    const { stdout } = await harmlessly(["check", "--server", url], { input: BATCH });
    expect(stdout).toMatch(/^unknown.*\n +<stdin>: .*ok \(at .*\n/);
  });
});

describe("a file", () => {
  const TEXT = 'goal "€œé" x : x = x\n';
  const utf16 = (text) => Buffer.from(text, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(TEXT)],
    ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16LE", utf16(`\ufeff${TEXT}`)],
    ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
    ["Windows-1252", Buffer.from('goal "\x80\x9c\xe9" x : x = x\n', "latin1")],
  ])("in %s is read as that", async (_, input) => {
    expect(JSON.parse((await defeq(["fmt"], { input })).stdout).goals[0].id).toBe("€œé");
  });

  test.each([
    ["not valid UTF-8", Buffer.concat([Buffer.from(`\ufeff${TEXT}-- `), Buffer.of(0xe9)])],
    ["not valid UTF-16LE", utf16(`\ufeff${TEXT}`).subarray(0, -1)],
    ["UTF-16 without a byte-order mark", utf16(TEXT)],
    ["UTF-32", Buffer.from(Uint32Array.from(`\ufeff${TEXT}`, (char) => char.charCodeAt(0)).buffer)],
  ])("is refused as %s", async (cause, input) => {
    expect(await defeq(["fmt"], { input })).toMatchObject({ code: 3, stderr: expect.stringContaining(cause) });
  });
});
