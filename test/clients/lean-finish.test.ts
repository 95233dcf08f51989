import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check, HAS_LEAN, run, save, server, useLean } from "./lean-support.js";
import { freePort } from "./server.js";

const SUM = "def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0\n";
const SUGGESTION = /^Try this:\s*\[apply\] (.*)$/s;

describe.skipIf(!HAS_LEAN)("finishing a proof in Lean", () => {
  useLean();

  test.each(["finish", "finish-more"])(
    "the theorems of %s.lean are proved, and so by their scripts alone",
    async (file) => {
      const source = readFileSync(new URL(`lean/${file}.lean`, import.meta.url), "utf8");
      const names = [...source.matchAll(/^theorem (\w+)/gm)].map((match) => match[1]);
      const checks = names.map((name) => `#print axioms ${name}`).join("\n");
      const messages = await check(source.replace(/defeq_rfl$/gm, "defeq_rfl?") + checks, server.url);
      expect(messages.filter((message) => /^(error|warning)/.test(message))).toEqual([]);
      // Some of the statements themselves use Lean's standard axioms.
      const standard = /does not depend on any axioms$|axioms: \[((propext|Quot.sound|Classical.choice),?\s*)+\]$/;
      expect(messages.filter((message) => standard.test(message))).toHaveLength(names.length);

      const scripts = messages.flatMap((message) => SUGGESTION.exec(message)?.[1] ?? []);
      const alone = source.replace(/^.*defeq_repair.*$/gm, "").replace(/defeq_rfl$/gm, () => `${scripts.shift()}`);
      const { code, stdout } = await run("lean", ["--memory=4096", save(alone)], { LEAN_PATH: "" });
      expect(code, stdout).toBe(0);
    },
  );

  test("the tactics stand in for the plain ones anywhere in a proof", async () => {
    const source = readFileSync(new URL("lean/finish-anywhere.lean", import.meta.url), "utf8");
    const messages = await check(source, server.url);
    expect(messages.filter((message) => /^(error|warning)/.test(message))).toEqual([]);
    expect(messages.filter((message) => message.startsWith("Rewrote"))).toHaveLength(3);
  });

  test("a long loop is cut into lemmas, and a stuck term becomes a variable, with no axiom of their own", async () => {
    const source = readFileSync(new URL("lean/finish-pieces.lean", import.meta.url), "utf8");
    const names = [...source.matchAll(/^theorem (\w+)/gm)].map((match) => match[1]);
    // Those of `stuck_sum` come with its statement.
    const axioms = (name) =>
      name === "stuck_sum" ? "depends on axioms: [propext, Quot.sound]" : "does not depend on any axioms";
    expect(await check(source + names.map((name) => `#print axioms ${name}`).join("\n"), server.url)).toEqual(
      names.map((name) => `'${name}' ${axioms(name)}`),
    );
  });

  test("without the service, what rfl proves is proved", async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    expect(await check(`${SUM}example : sumTo 1000 = 499500 := by defeq_rfl`, url)).toEqual([]);
  });

  test("a proof adds no axiom, and a repair names the conversion that it rewrote", async () => {
    const source = `${SUM}def tag (_ x : Nat) := x
theorem ignored : tag (sumTo 1000000) 3 = tag (sumTo 1000001) 3 := by defeq_rfl
theorem slow (h : tag (sumTo 1000000) 3 < 5) : tag (sumTo 1000001) 3 < 5 := by
  defeq_repair (dsimp only [tag] at *; exact h)
#print axioms ignored
#print axioms slow`;
    expect(await check(source, server.url)).toEqual([
      "Rewrote the conversion of\n  tag (sumTo 1000000) 3 < 5\nagainst\n  tag (sumTo 1000001) 3 < 5",
      "'ignored' does not depend on any axioms",
      "'slow' does not depend on any axioms",
    ]);
  });

  test("the search for a script leaves the heartbeats to the rest of the proof", async () => {
    const source = `${SUM}elab "counted " tactic:tactic : tactic => do
  let before ← IO.getNumHeartbeats
  Lean.Elab.Tactic.evalTactic tactic
  Lean.logInfo s!"{(← IO.getNumHeartbeats) - before}"
example : sumTo 300 = 44850 := by counted defeq_rfl
example : sumTo 300 = 44850 := by counted defeq_rfl?`;
    const [proof, script, proofAndSearch] = await check(source, server.url);
    expect(script).toMatch(SUGGESTION);
    expect(Number(proofAndSearch)).toBeLessThan(1.1 * Number(proof));
  });

  test("a long range is decided, either way, with no axiom", async () => {
    const source = `set_option defeq.kernelSteps 500000
theorem below : ∀ n < 2000, n ≠ 2000 := by defeq_rfl
example : ¬ ∀ n : Fin 601, n.val ≠ 600 := by defeq_rfl
example : ¬ ∃ n, n < 2000 ∧ n = 2000 := by defeq_rfl
example : ∃ n, n ≤ 2000 ∧ n = 2000 := by defeq_rfl
#print axioms below`;
    expect(await check(source, server.url)).toEqual(["'below' does not depend on any axioms"]);
  });

  test("the lemma of a long computation serves the importers of a module", async () => {
    const source = `module
import Defeq
@[expose] public ${SUM}public theorem sum : sumTo 3000 = 4498500 := by defeq_rfl
@[expose] public def bounded : Fin 4498501 := ⟨sumTo 3000, by defeq_rfl⟩`;
    const built = await run("lean", ["-o", "Long.olean", save(source, "Long.lean")], { DEFEQ_URL: server.url });
    expect(built).toMatchObject({ code: 0, stdout: "" });
    const importer = "module\nimport Long\nexample := And.intro sum bounded.isLt";
    expect(await run("lean", [save(importer)])).toMatchObject({ code: 0, stdout: "" });
    expect(await run("leanchecker", ["Long"])).toMatchObject({ code: 0 });
  });

  test("a sorry in a proof that becomes a lemma keeps its warning", async () => {
    // No conversion is slow, but together they are more than a brief try.
    const sums = Array.from({ length: 20 }, (_, i) => `sumTo ${i + 20} = ${((i + 20) * (i + 19)) / 2} ∧ `);
    const source = `${SUM}theorem part : ${sums.join("")}False := by defeq_repair (exact ⟨${"rfl, ".repeat(20)}sorry⟩)\n#print part`;
    const messages = await check(source, server.url);
    expect(messages).toContainEqual(expect.stringMatching(/:=\s+part\._proof/));
    expect(messages).toContainEqual(expect.stringMatching(/^warning: declaration uses `sorry`/));
  });

  test("the import brings little with it, and a module sees less", async () => {
    const source = `module
meta import Lean.Elab.Command
run_cmd do
  let modules := (← Lean.getEnv).header.modules
  let under (names : List Lean.Name) := modules.filter fun m => names.any (·.isPrefixOf m.module)
  Lean.logInfo m!"{(under [\`Std.Time, \`Std.Http]).size} {(under [\`Defeq.Finish.Search]).map (·.hasData)}"
set_option defeq.repair true
set_option defeq.kernelSteps 100000
example : 2 + 2 = 4 := by defeq_rfl`;
    expect(await check(source, server.url)).toEqual(["0 [false]"]);
  });

  test("an easy goal needs no service", async () => {
    server.exchanges = [];
    expect(await check("example (n : Nat) : n + 2 = n.succ.succ := by defeq_rfl", server.url)).toEqual([]);
    expect(server.exchanges).toEqual([]);
  });

  test("what cannot be proved is refused with the reason", async () => {
    const source = `${SUM}set_option defeq.kernelSteps 20000
example : (sumTo 1000000, true) = (sumTo 1000001, false) := by defeq_rfl
example : sumTo 10000 = 49995000 := by defeq_rfl
set_option defeq.fuel 1000 in
example : sumTo 10000 = 49995000 := by defeq_rfl
example (p : Prop) : p := by defeq_rfl
example : ∀ n < 20, n * n ≠ 49 := by defeq_rfl
opaque reachable : Acc (fun _ _ : Nat => False) 0 := ⟨0, nofun⟩
example : reachable.rec (motive := fun _ _ => Nat) (fun _ _ _ => 7) = 7 := by defeq_rfl`;
    const reasons = [
      /^error: not convertible.*true.*against.*false/s,
      /^error: convertible.*accepted no form of the proof within 20000 steps.*about \d+ steps/s,
      /^error: unknown: fuel/,
      /^error: defeq_rfl expects/,
      /^error: defeq_rfl cannot prove that `decide` gives `true`.*not convertible/s,
      /^error: convertible.*the kernel refuses reflexivity.*the function's equations/s,
    ];
    expect(await check(source, server.url)).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
  });
});
