import { on, once } from "node:events";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { CLIENT, check, FOLDER, HAS_LEAN, launch, openInEditor, run, save } from "./lean-support.js";
import { freePort, listen, Service } from "./server.js";

const YES = expect.stringMatching(/^convertible \(\d+ steps, \d+\.\d{3} ms\)$/);
const ANY_YES = expect.stringMatching(/^convertible \(/);
const NO = expect.stringMatching(/^not convertible \(\d+ steps, \d+\.\d{3} ms\)\n./);
const error = (part) => expect.stringMatching(new RegExp(`^error: .*${part}`, "s"));

const folderOf = (name) => (["paper", "reports"].includes(name) ? "../../corpus/programs" : "lean");
const fixture = (name) => fileURLToPath(new URL(`${folderOf(name)}/${name}.lean`, import.meta.url));
const claimOf = (goal) => (goal.startsWith("goal_yes") ? "convertible" : "not_convertible");

/** `drain huge` counts down from 2⁶⁴. */
const ENDLESS = `noncomputable def drain (n : Nat) : Bool := Nat.rec true (fun _ rest => rest) n
def huge := 18446744073709551616
`;

if (!HAS_LEAN) console.warn("Skipping the Lean client's tests: `lean` is not on PATH or named in LEAN.");

describe.skipIf(!HAS_LEAN)("the Lean client", () => {
  let server: Service;
  const ask = (source) => check(source, server.url);

  beforeAll(async () => {
    const build = await run("lake", ["--dir", CLIENT, "build", "Defeq", "defeq-tools"]);
    expect(build.code, build.stdout + build.stderr).toBe(0);
    server = await Service.start();
  });

  beforeEach(() => {
    server.exchanges = [];
    server.before = () => {};
  });

  afterAll(async () => {
    await server?.stop();
    rmSync(FOLDER, { recursive: true });
  });

  describe("verdicts", () => {
    /** Each goal of a fixture, with its answer. */
    async function answers(name) {
      const source = readFileSync(fixture(name), "utf8");
      const goals = source.match(/goal_(yes|no)\w*/g);
      const messages = await ask(source + goals.map((goal) => `#defeq ${goal}\n`).join(""));
      expect(messages).toHaveLength(goals.length);
      return goals.map((goal, i) => [goal, messages[i]]);
    }

    test.each(["paper", "reports", "theory", "rules", "natives"])(
      "each goal of %s.lean gets its verdict",
      async (name) => {
        const found = await answers(name);
        const yes = ["paper", "reports"].includes(name) ? ANY_YES : YES;
        expect(found).toEqual(found.map(([goal]) => [goal, claimOf(goal) === "convertible" ? yes : NO]));
      },
    );

    test("where the kernel differs, the answer says why", async () => {
      const beyond = (why) => expect.stringMatching(new RegExp(`^convertible \\(.*\n.rfl. may still fail: .*${why}`));
      const byLean = expect.stringMatching(/^convertible, by Lean's own check\n.*unit type/);
      expect(Object.fromEntries(await answers("caveats"))).toEqual({
        goal_no_own_predicate: beyond("Both.rec.* only when the proof is a constructor"),
        goal_no_one_proof_rebuilt: beyond("And.rec"),
        goal_no_unit_as_proof: beyond("PUnit.rec"),
        goal_no_quotient_of_proofs: beyond("Quot.lift"),
        goal_no_bare_recursor: beyond("η-expand `Size.rec`"),
        goal_no_bare_cast: beyond("η-expand `Eq.rec`"),
        goal_no_levels: beyond("imax"),
        goal_yes_unit_argument: byLean,
        goal_yes_unit_family: byLean,
      });
    });

    test("in a module, an operation without a body beside a variable gets a warning", async () => {
      const [message] = await ask("module\ndef six (_ : Nat) := 6\n#defeq ∀ x, Nat.gcd (six x) 4 = 2");
      expect(message).toMatch(/^convertible \(.*`Nat.gcd` has no body.*asked directly, says no/s);
    });

    test("a goal that the kernel does not finish is warned of only if it may differ", async () => {
      const messages = await ask(`${ENDLESS}def first {α : Type} (f : α → Nat) (p : α × α) := f p.1
def second {α : Type} (f : α → Nat) (p : α × α) := f p.2
#defeq ∀ (f : Unit → Nat) p, (drain huge, first f p) = (drain (huge + 1), second f p)
#defeq ∀ (f : Bool → Nat) p, (drain huge, first f p) = (drain (huge + 1), second f p)
#defeq (drain huge, first (fun _ => 0) ((), ())) = (drain (huge + 1), 1)`);
      expect(messages.map((message) => [message.split(" (")[0], message.includes("may still accept")])).toEqual([
        ["not convertible", true],
        ["not convertible", false],
        ["not convertible", false],
      ]);
    });

    test("a false goal about well-founded recursion is not unfolded for ever", async () => {
      const walk = (name, measure) => `def ${name} (a b : Nat) : Nat :=
  if a = 0 then b else if b = 0 then ${name} (a - 1) 5 else ${name} a (b - 1) + 1
termination_by (${measure}, b)\n`;
      expect(await ask(`${walk("one", "a")}${walk("other", "a + 1")}#defeq ∀ a b, one a b = other a b`)).toEqual([NO]);
    });

    test("translating takes work in proportion to the term as a DAG", async () => {
      const lines = await ask(readFileSync(fixture("growth"), "utf8"));
      const growth = lines.map((line) => JSON.parse(line));
      expect(growth).toHaveLength(8);
      expect(growth.filter(({ small, fourTimes }) => fourTimes > 4.5 * small)).toEqual([]);
    });

    test("a statement may use binders, section variables, ↔ and ≍", async () => {
      const messages = await ask(`variable (n : Nat)
#defeq n + 0 = n
#defeq ∀ m, let k := m + 1; n + k = (n + m).succ
#defeq ¬(n = 1) ↔ (n = 1 → False)
#defeq (0 : Fin (1 + 1)) ≍ (0 : Fin 2)
#defeq () ≍ True.intro.rec (motive := fun _ => Bool) true
#defeq @id = fun _ x => x`);
      expect(messages).toEqual([YES, YES, YES, YES, NO, YES]);
    });

    test("a no names the difference", async () => {
      const [message] = await ask("#defeq (1, [true]) = (1, [not true])");
      expect(message).toEqual(NO);
      expect(message).toMatch(/Bool\.true.*Bool\.false/s);
    });

    test("an unknown names its reason and the definitions that took the steps", async () => {
      const [message] = await ask(`${ENDLESS}set_option defeq.fuel 100000 in #defeq drain huge = true`);
      expect(message).toMatch(/^unknown: fuel \(.*defeq\.fuel.*Steps by definition:.*(drain|Nat\.rec): \d+/s);
    });

    test("the deadline ends a goal that does not finish", async () => {
      const [message] = await ask(`${ENDLESS}set_option defeq.deadlineMs 50 in #defeq drain huge = true`);
      expect(message).toMatch(/^unknown: deadline /);
    });

    test("a yes that unfolds well-founded recursion warns that the kernel may not follow", async () => {
      const messages = await ask(`variable (r : Nat → Nat → Prop) (h : Acc r 3)
noncomputable def start (h : Acc r 3) : Nat := Acc.rec (motive := fun _ _ => Nat) (fun x _ _ => x) h
-- The kernel accepts both halves of the equation.
example : start r h = start r (.intro 3 fun _ => h.inv) := rfl
example : start r (.intro 3 fun _ => h.inv) = 3 := rfl
#defeq start r h = 3
#defeq start r h + 0 = start r h`);
      expect(messages).toEqual([expect.stringMatching(/^convertible \(.*\n`rfl` may still fail/), YES]);
    });

    test("names and literals may hold any character", async () => {
      const messages = await ask(`def «a"b\\ 𝔸» := "\\x00\\"𝔸"\n#defeq «a"b\\ 𝔸» = "\\x00\\"𝔸"`);
      expect(messages).toEqual([YES]);
    });

    test("long strings are compared, joined and spelt out in linear steps", async () => {
      const start = "a".repeat(5000);
      const messages = await ask(`set_option defeq.fuel 1500000
set_option defeq.deadlineMs 150000
#defeq id "${start}" = "${start}"
#defeq "${start}c" = "${start}d"
#defeq "${start}" ++ "c" = "${start}c"
#defeq decide ("${start}c" = "${start}d") = false
#defeq "${start}" = String.ofList (List.replicate 5000 'a')`);
      expect(messages).toEqual([YES, NO, YES, YES, YES]);
    });

    test("a file that is a module can ask", async () => {
      const messages = await ask("module\ndef two := 2\n#defeq two = 2\nexample : two = 2 := by defeq; rfl");
      expect(messages).toEqual([YES, YES]);
    });
  });

  describe("the tactic", () => {
    test("sees local definitions, and neither hypotheses nor the values of `have`", async () => {
      const messages = await ask(`example (n : Nat) (h : n = 2) : n = 2 := by defeq; exact h
example (n : Nat) : let a := n + 1; a = n.succ := by intro a; defeq; rfl
example (n : Nat) : ∃ b, b = n.succ → b = n.succ := by
  have b := n + 1
  refine ⟨b, fun h => ?_⟩
  defeq
  exact h`);
      expect(messages).toEqual([NO, YES, NO]);
    });

    test("leaves the goal open", async () => {
      expect(await ask("example : 1 + 1 = 2 := by defeq")).toEqual([YES, error("unsolved goals")]);
    });

    test("adds no axiom, and leaves Lean's attribute of the same name alone", async () => {
      const messages = await ask(`theorem two : 1 + 1 = 2 := by defeq; rfl
#print axioms two
@[defeq] theorem three : 2 + 1 = 3 := rfl
def defeq := 1`);
      expect(messages).toEqual([YES, "'two' does not depend on any axioms"]);
    });
  });

  describe("environments", () => {
    const bodies = (path) => server.exchanges.filter((e) => e.path.startsWith(path)).map((e) => JSON.parse(e.body));
    const declared = () => bodies("/").flatMap((body) => body.declarations.map((d) => d.def ?? d.data ?? d.axiom));

    test("each declaration is uploaded once, in a chain", async () => {
      const source = "def a := 1\ndef b := a + a\n#defeq a = 1\n#defeq b = 2\n#defeq b = a + 1";
      expect(await ask(source)).toEqual([YES, YES, YES]);
      expect(bodies("/v1/environments").map((body) => "parent" in body)).toEqual([false, true]);
      expect(declared()).toEqual([...new Set(declared())]);
    });

    test("proofs that are checked in parallel share the chain", async () => {
      const proofs = [0, 1, 2, 3, 4, 5].map(
        (i) => `def n${i} := ${i}\ntheorem t${i} : n${i} * 1 = ${i} := by defeq; rfl\n`,
      );
      expect(await check(proofs.join(""), server.url, { LEAN_NUM_THREADS: "6" })).toEqual(proofs.map(() => YES));
      expect(declared()).toEqual([...new Set(declared())]);
    });

    test.each([
      ["a goal", "kept"],
      ["a new link", "more"],
    ])("a chain that the service has lost is uploaded again for %s", async (_, name) => {
      server.before = () => (server.exchanges.length === 3 ? server.restart() : undefined);
      const source = `def kept := 1\ndef more := kept\n#defeq kept = 1\n#defeq ${name} = 1\n#defeq ${name} = 1`;
      expect(await ask(source)).toEqual([YES, YES, YES]);
      expect(server.exchanges.slice(2).map(({ status }) => status === 404)).toEqual([true, false, false, false]);
    });

    test("a goal is answered even if no environment is ever found", async () => {
      server.before = ({ body }) => ("environment" in JSON.parse(body) ? server.restart() : undefined);
      expect(await ask("def nowhere := 1\n#defeq nowhere = 1")).toEqual([YES]);
      expect(bodies("/v1/convert").map((body) => "environment" in body)).toEqual([true, true, false]);
    });

    test("a chain that outgrows the service's cache starts afresh", async () => {
      const small = await Service.start({ ENVIRONMENT_CACHE_BYTES: "4KiB" });
      onTestFinished(() => small.stop());
      const questions = Array.from({ length: 40 }, (_, n) => `def d${n} := ${n}\n#defeq d${n} = ${n}\n`);
      expect(await check(questions.join(""), small.url)).toEqual(questions.map(() => YES));
      expect(small.exchanges.map(({ status }) => status)).toContain(413);
    });

    test("an edited definition is not confused with its former self", async () => {
      const source = (n) => `import Defeq\n#defeq 1 + 1 = 2\ndef a := ${n}\ndef b := a\n#defeq b = 1\n`;
      const editor = openInEditor(source(1), server.url);
      onTestFinished(editor.close);
      expect(await editor.messages()).toEqual([YES, YES]);
      editor.edit(source(2));
      expect(await editor.messages()).toEqual([YES, NO]);
    });
  });

  describe("interruption", () => {
    const header = `import Defeq\n${ENDLESS}set_option defeq.deadlineMs 600000\n`;
    async function asking() {
      for await (const [{ path }] of on(server, "request")) if (path === "/v1/convert") return;
    }

    test.each([
      ["command", (side) => `#defeq drain ${side} = true\n`],
      ["tactic", (side) => `theorem t (h : drain ${side} = true) : drain ${side} = true := by\n  defeq\n  exact h\n`],
    ])("an edit hangs up on the running %s", async (_, question) => {
      const editor = openInEditor(header + question("huge"), server.url);
      onTestFinished(editor.close);
      await asking();
      editor.edit(header + question("3"));
      await once(server, "hangup");
      expect(await editor.messages()).toEqual([YES]);
    });

    test("Ctrl-C hangs up", async () => {
      const lean = launch("lean", [save(`${header}#defeq drain huge = true`)], { DEFEQ_URL: server.url });
      await asking();
      process.kill(-lean.pid, "SIGINT");
      const [, [code]] = await Promise.all([once(server, "hangup"), once(lean, "exit")]);
      expect(code).not.toBe(0);
    });
  });

  describe("errors", () => {
    test("what cannot be asked is named, and later questions are not disturbed", async () => {
      const messages = await ask(`unsafe def spin (n : Nat) : Nat := spin n
#defeq 1 < 2
#defeq missing = 1
#defeq (_ : Nat) = 1
unsafe example : spin 0 = 0 := by defeq
example : ∃ n : Nat, n = 1 := by apply Exists.intro; defeq
set_option defeq.deadlineMs 999999999999 in #defeq 1 = 1
#defeq 1 = 1`);
      expect(messages).toEqual([
        error("expects `a = b`"),
        error("Unknown identifier `missing`"),
        error("placeholder"),
        error("does not support `spin`, an unsafe definition that calls itself"),
        error("does not support metavariables"),
        error("refused the request.*deadlineMs"),
        YES,
      ]);
    });

    test("a service that is down is named", async () => {
      const url = `http://127.0.0.1:${await freePort()}`;
      expect(await check("#defeq 1 = 1", url)).toEqual([error(`cannot reach the defeq service at ${url}: curl`)]);
    });

    test("an answer from something else is not taken for a verdict", async () => {
      const stranger = createServer((_, response) => response.end("<html>"));
      const url = `http://127.0.0.1:${await listen(stranger)}`;
      onTestFinished(() => void stranger.close());
      expect(await check("#defeq 1 = 1", url)).toEqual([error("does not answer like a defeq service \\(HTTP 200\\)")]);
    });

    test("an address that is not HTTP is refused", async () => {
      expect(await check("#defeq 1 = 1", "nonsense")).toEqual([error("DEFEQ_URL must start with http")]);
    });

    test("a service that wants a key gets DEFEQ_API_KEY", async () => {
      const guarded = await Service.start({ AUTH_TOKEN: "sesame" });
      onTestFinished(() => guarded.stop());
      expect(await check("#defeq 1 = 1", guarded.url)).toEqual([error("DEFEQ_API_KEY")]);
      expect(await check("#defeq 1 = 1", guarded.url, { DEFEQ_API_KEY: "sesame" })).toEqual([YES]);
    });
  });

  describe("the tools", () => {
    const audit = (...args) => run(join(CLIENT, "audit"), args, { DEFEQ_URL: server.url });
    const count = (report, title) => Number(new RegExp(`^${title}: (\\d+)$`, "m").exec(report)[1]);
    const counts = (report) => report.slice(0, report.indexOf("slowest"));

    test.each(["theory", "rules"])(
      "the kernel confirms each claim of %s.lean, and so does the service",
      async (name) => {
        const out = join(FOLDER, name);
        const { code, stderr } = await run(join(CLIENT, "export"), ["file", fixture(name), out]);
        expect(code, stderr).toBe(0);
        const expected = JSON.parse(readFileSync(`${out}.expected.json`, "utf8"));
        const answer = await fetch(`${server.url}/v1/convert`, {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: readFileSync(`${out}.json`),
        });
        const { results } = await answer.json();
        expect(results.map(({ id, verdict }) => [id, verdict, typeof expected[id].kernelMs])).toEqual(
          Object.keys(expected).map((id) => [id, claimOf(id), "number"]),
        );
      },
      600_000,
    );

    test("an audit of a library module agrees with the kernel, and a saved one repeats it", async () => {
      const sample = ["--theorems", "60", "--batch", "25", "Init.Data.List.Lemmas"];
      const { stdout, stderr, code } = await audit(...sample);
      expect(code, stdout + stderr).toBe(0);
      expect(count(stdout, "theorems")).toBe(60);
      expect(count(stdout, "not convertible for both")).toBeGreaterThan(10);
      expect(count(stdout, "convertible for both") + count(stdout, "not convertible for both")).toBe(
        count(stdout, "goals"),
      );
      expect(stdout).toMatch(/slowest in the kernel:\n( {2}.*\n){10}slowest in the service:\n( {2}.*\n){10}$/);

      const folder = join(FOLDER, "saved");
      await audit("--save", folder, ...sample);
      expect(readdirSync(folder).filter((name) => name.endsWith(".json"))).toHaveLength(3);
      expect(counts((await audit("--load", folder)).stdout)).toBe(counts(stdout));
      expect((await audit("--save", folder, "--seed", "2", ...sample)).stderr).toContain("other settings");
    });

    test("an audit from a module leaves out what a module cannot state, and agrees on the rest", async () => {
      const { stdout, stderr, code } = await audit("--module", "--theorems", "40", "Init.Data.Nat.Gcd");
      expect(code, stdout + stderr).toBe(0);
      expect(count(stdout, "near misses")).toBeGreaterThan(5);
      expect(count(stdout, "left out, since a module cannot state them")).toBeGreaterThan(0);
      expect(count(stdout, "unknown") + count(stdout, "unsupported")).toBe(0);
    });

    test("an audit of one's own module reports a disagreement in each direction", async () => {
      const source = `def feed {α : Type} (f : α → Nat) (p : α × α) := f p.1
def feedOther {α : Type} (f : α → Nat) (p : α × α) := f p.2
theorem units (f : Unit → Nat) (p) : feed f p = feedOther f p := rfl
theorem halves (h : True ∧ True) : And.rec (motive := fun _ => Nat) (fun _ _ => 1) h = 1 := by cases h; rfl`;
      await run("lean", ["-o", "Mine.olean", save(source, "Mine.lean")]);
      const { stdout, code } = await audit("Mine");
      expect(code).toBe(1);
      expect(count(stdout, "definitions")).toBe(2);
      expect(count(stdout, "disagreements without a warning")).toBe(0);
      expect(stdout).toMatch(/^convertible for the service alone: \d+\n {2}halves#0 \(statement\): .*And\.rec/m);
      expect(stdout).toMatch(/^convertible for the kernel alone: \d+\n {2}units#0 \(statement\): ./m);
    });

    test.each([
      [[], "name a module"],
      [["--theorems", "many", "Init"], "--theorems takes a positive whole number, not 'many'"],
      [["Nowhere"], "Nowhere"],
    ])("audit %j says what is wrong", async (args, message) => {
      expect(await audit(...args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
    });
  });
});
