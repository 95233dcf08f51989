/** The parts of `defeq fix` that need no prover. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { applyEdits } from "../../src/cli/fix/finding.js";
import { editOf } from "../../src/cli/fix/lean/examine.js";
import { readObjects } from "../../src/cli/fix/lean/lines.js";
import { longestTask } from "../../src/cli/fix/lean/screen.js";
import { mostWorkIn } from "../../src/cli/fix/lean/threads.js";
import { replaceText } from "../../src/cli/fix/replace.js";
import { entryOf } from "../../src/cli/fix/report.js";
import { projectOf } from "../../src/cli/fix/rocq/project.js";
import { sentencesOf } from "../../src/cli/fix/rocq/sentences.js";
import { defeq, folder } from "./command.js";

test.each([
  [["Check Nat.add 1.5 r.(f).", "Check\r\n  n.+1."]],
  [['Check "a. "" (* b. ".', 'Check (* c. (* "*)" *) d. *) 1.']],
  [['Notation "[ x ; .. ; y ]" := (cons x .. (cons y nil) ..).', "split...", "Qed."]],
  [["-", "--", "+", "*", "{", "2: {", "[goal]: {", "}", "all: auto."]],
  [["Elpi Query lp:{{ a. {{ b. }} c. }}.", "Check \xc3\xa0.", "no end"]],
])("the sentences %j are told apart", (sentences) => {
  const text = `\xef\xbb\xbf(* first. *)${sentences.join("\n(* between. *) ")}`;
  const found = sentencesOf(text);
  expect(found.map((sentence) => sentence.text)).toEqual(sentences);
  for (const { start, text: own } of found) expect(text.startsWith(own, start)).toBe(true);
});

test("a project file gives the flags and the logical name", () => {
  const root = folder({ _CoqProject: '-Q "my theories" Mine # -R a B\n-arg "-w -all" -I src\nmy/A.v' });
  mkdirSync(join(root, "my theories/Sub"), { recursive: true });
  expect(projectOf(join(root, "my theories/Sub/A.v"))).toEqual({
    folder: root,
    flags: ["-Q", "my theories", "Mine", "-w", "-all", "-I", "src"],
    prefix: "Mine.Sub",
  });
});

test("dune's files give them too", () => {
  const root = folder({ "dune-project": "(lang dune 2.9)", dune: "(env (_ (coq (flags :standard -w -all))))" });
  const theories = {
    base: "(coq.theory (name Base))",
    mine: '; (x\n(rocq.theory (name My.Own) (flags (:standard "-noinit")))',
  };
  for (const [name, text] of Object.entries(theories)) {
    for (const place of [".", "_build/default"]) mkdirSync(join(root, place, name, "Sub"), { recursive: true });
    writeFileSync(join(root, name, "dune"), text);
  }
  expect(projectOf(join(root, "mine/Sub/A.v"))).toEqual({
    folder: root,
    flags: "-w -all -noinit -R mine My.Own -Q _build/default/base Base -R _build/default/mine My.Own".split(" "),
    prefix: "My.Own.Sub",
  });
});

test("a program's last line counts, though it has ended by then", async () => {
  // The shell ends at once, and its child prints only when it is gone.
  const command = ["sh", "-c", "(while kill -0 $$ 2>/dev/null; do :; done; echo {}) &"];
  const launch = { command, cwd: folder(), signal: new AbortController().signal };
  expect(await readObjects(launch, () => true).ended).toMatchObject({ succeeded: true });
  expect(await readObjects(launch, () => false).ended).toMatchObject({ succeeded: false });
});

test("a task of Lean is not charged for waiting", () => {
  const lines = [
    "[Elab.async] [4.000000] one",
    "  [Elab.step] [3.900000] simp",
    "    [Elab.block] [3.500000] another's proof",
    "[Elab.block] [9.000000] the kernel",
    "[Elab.async] [0.750000] two",
  ];
  expect([lines.slice(0, 4), lines].map((some) => longestTask(some.join("\n")))).toEqual([0.5, 0.75]);
});

test("nor for more than any thread has run", () => {
  const samples = (...threads) =>
    [0, 1, 2, 3, 4].map((at) => ({ at, worked: new Map(threads.map((times, id) => [`${id}`, times[at]])) }));
  const starved = [0, 0.25, 0.5, 0.75, 1];
  expect(mostWorkIn(samples(starved, starved), 2)).toBe(0.5);
  expect(mostWorkIn(samples(starved, [0, 0, 1, 2, 2]), 2)).toBe(2);
  expect(mostWorkIn(samples(), 2)).toBe(2);
});

test("a Lean command keeps its line ends, even mixed ones", () => {
  const text = "--\r\ntheorem a :\n  P := by\r\n  exact h\r\n";
  const edit = editOf(text, { start: 3, stop: 34 }, "theorem a :\n  P := by\n  skip\n  exact h");
  expect(applyEdits(text, [edit])).toBe("--\r\ntheorem a :\n  P := by\r\n  skip\r\n  exact h\r\n");
});

test("a diff shows the whole line, also for an edit at its end", () => {
  const fix = { seconds: 0, edits: [{ start: 11, end: 11, text: " +kernel" }] };
  const entry = entryOf("A.lean", "by\n  decide\nend", { offset: 0, name: "a", seconds: 1, fix }, false);
  expect(entry.fix.diff).toEqual([{ line: 2, old: "  decide", new: "  decide +kernel" }]);
});

test("a file is replaced with its mode, unless it has changed", () => {
  const root = folder({ "A.v": "old" });
  const path = join(root, "A.v");
  const { mode } = statSync(path);
  expect(() => replaceText(path, "older", "new")).toThrow("changed meanwhile");
  expect(readFileSync(path, "latin1")).toBe("old");
  replaceText(path, "old", "new\xff");
  expect([readFileSync(path, "latin1"), statSync(path).mode, readdirSync(root)]).toEqual(["new\xff", mode, ["A.v"]]);
});

test("each file that cannot be read is named", async () => {
  const cwd = folder({ "Marked.lean": "\ufeffexample : True := trivial" });
  const { code, stderr } = await defeq(["fix", "notes.txt", "Missing.v", "Marked.lean"], { cwd });
  expect(code).toBe(3);
  expect(stderr).toMatch(/^notes.txt: only .*\nMissing.v: cannot read it.*\nMarked.lean: .*byte-order mark/);
});
