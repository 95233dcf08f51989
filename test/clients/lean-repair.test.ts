import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, folder, start } from "../cli/command.js";
import { check, FOLDER, HAS_LEAN, LEAN_BIN, run, save, server, useLean } from "./lean-support.js";

const PRELUDE = "def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0\ndef tag (_cost x : Nat) := x\n";
const [ONE, OTHER] = ["tag (sumTo 1000000) y", "tag (sumTo 1000001) y"];
/** Within this the kernel gives up at once, where it would take a minute. */
const IMPATIENT = "set_option maxHeartbeats 400\n";

describe.skipIf(!HAS_LEAN)("repairs that stay, in Lean", () => {
  useLean();

  test("what defeq_repair? suggests needs nothing of ours", async () => {
    const source = readFileSync(new URL("lean/repair-scripts.lean", import.meta.url), "utf8");
    const scripts = (await check(source, server.url)).map((message) => message.replace(/^Try this:\s*\[apply\] /, ""));
    const alone = source.replace(/defeq_repair\? \((.*|(\n {4}.*)+)\)$/gm, () => `${scripts.shift()}`);
    expect([scripts, alone]).toEqual([[], expect.stringContaining("?_; dsimp only [tag] at *; exact h)")]);
    const { code, stdout } = await run("lean", ["--memory=4096", save(alone)], { LEAN_PATH: "" });
    expect(code, stdout).toBe(0);
  });

  test("the option repairs the theorems that need it, and keeps the errors of the others", async () => {
    const source = `${PRELUDE}set_option defeq.repair true
theorem a (y) (h : ${ONE} < 5) : ${OTHER} < 5 := by
  dsimp only [tag] at *
  exact h
theorem b (y) (h : ${ONE} < 5) : ${OTHER} < 5 := h
theorem c : ∀ n : Nat, 0 + n = n | 0 => rfl | n + 1 => by have := c n; omega
example : 1 = 2 := by first | rfl | skip`;
    const messages = [/^Rewrote/, /^Rewrote/, /^error: unsolved goals/];
    expect(await check(source, server.url)).toEqual(messages.map((message) => expect.stringMatching(message)));
  });

  const XDG_CACHE_HOME = join(FOLDER, "cache");
  async function fix(files) {
    const cwd = folder(files);
    const env = { LEAN: join(LEAN_BIN, "lean"), DEFEQ_URL: server.url, XDG_CACHE_HOME };
    const { code, stdout } = await start(process.execPath, [CLI, "fix", "--json", "--write", "A.lean"], { cwd, env })
      .ended;
    return { code, ...JSON.parse(stdout), text: readFileSync(join(cwd, "A.lean"), "utf8") };
  }

  test("defeq fix builds nothing for a quick file, and passes on an error", async () => {
    expect(await fix({ "A.lean": "example : 1 = 1 := rfl" })).toMatchObject({ code: 0, slow: [], errors: [] });
    const { code, errors } = await fix({ "A.lean": "-- é\n#check missing" });
    expect([code, errors]).toMatchObject([3, [{ line: 2, message: expect.stringContaining("missing") }]]);
    expect(existsSync(XDG_CACHE_HOME)).toBe(false);
  });

  // The first slow file builds the client.
  test("defeq fix changes the slow proofs of a Lake project, and no other byte", { timeout: 600_000 }, async () => {
    const parts = [
      `import Base\r\n-- é\r\n${IMPATIENT}/-- A comment. -/\r\ntheorem a (y) : ${ONE} = ${OTHER} := `,
      ` -- rfl\r\ntheorem b (y) (h : ${ONE} < 5) : True ∧ ${OTHER} < 5 := by\r\n  refine ⟨trivial, ?_⟩\r\n  `,
      "dsimp only [tag] at *\r\n  exact h\r\n",
    ];
    const { code, slow, errors, text } = await fix({
      "lakefile.toml": 'name = "mine"\n[[lean_lib]]\nname = "Base"\n[[lean_lib]]\nname = "A"\n',
      "Base.lean": PRELUDE,
      "A.lean": `${parts[0]}rfl${parts[1]}${parts[2]}`,
    });
    expect([code, errors]).toEqual([0, []]);
    expect(slow.sort((a, b) => a.line - b.line)).toMatchObject([
      { name: "a", line: 5, terms: [ONE, OTHER], needless: "sumTo 1000000, sumTo 1000001" },
      { name: "b", line: 6, spentBy: "kernel", fix: { written: true, diff: [{ line: 8 }] } },
    ]);
    expect([text.startsWith(parts[0]), text.includes(parts[1]), text.endsWith(`\r\n  ${parts[2]}`)]).not.toContain(
      false,
    );
  });

  test("defeq fix takes an error that #guard_msgs expects for none", async () => {
    const source = "#guard_msgs (drop error) in\ntheorem no : False := missing\n";
    expect(await fix({ "A.lean": source })).toMatchObject({ code: 0, slow: [], errors: [] });
  });

  test("defeq fix goes on after a command that kills Lean, and calls a false goal that", async () => {
    const source = `${PRELUDE}${IMPATIENT}#eval (IO.Process.exit 1 : IO Unit)
theorem no : (sumTo 1000000, true) = (sumTo 1000001, false) := by rfl
example : tag (sumTo 1000000) 1 = tag (sumTo 1000001) 2 := by rfl`;
    const { code, slow, text } = await fix({ "A.lean": source });
    expect([code, text]).toEqual([1, source]);
    expect(slow.sort((a, b) => a.line - b.line)).toMatchObject([
      { name: "#eval", finished: false, spentBy: "command" },
      { name: "no", cause: "false" },
      { name: "example", note: expect.stringMatching(/`rfl` failed|not convertible/) },
    ]);
  });
});
