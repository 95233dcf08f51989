import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, folder, start } from "../cli/command.js";
import { CLIENT, service, useRocq } from "./rocq-support.js";

useRocq();

// A newer kernel would pass over an argument that does not occur in the body.
const PRELUDE = `Fixpoint flips n b := match n with O => b | S n => if flips n true then flips n b else false end.
Definition tag (b : bool) (x : nat) := if true then x else if b then 0 else 1.
`;
const SLOW = "tag (flips 40 true) 3 = tag (flips 41 true) 3";

/** Starts the command on one file, in a project that has the plugin unless that is `without` it. */
function fix(source, flags, without = false) {
  const cwd = folder({ "A.v": Buffer.from(source, "latin1"), _CoqProject: "-Q . Mine" });
  const COQPATH = folder();
  if (!without) symlinkSync(join(CLIENT, "_build/theories"), join(COQPATH, "Defeq"));
  const env = { COQPATH, OCAMLPATH: join(CLIENT, "_build/lib"), DEFEQ_URL: service.url, TMPDIR: join(COQPATH, "tmp") };
  mkdirSync(env.TMPDIR);
  const { child, ended } = start(process.execPath, [CLI, "fix", "--json", "--budget", "2", ...flags, "A.v"], {
    cwd,
    env,
  });
  const finished = ended.then(({ code, stdout }) => {
    expect([readdirSync(cwd).sort(), readdirSync(env.TMPDIR)]).toEqual([["A.v", "_CoqProject"], []]);
    return { code, ...JSON.parse(stdout), text: readFileSync(join(cwd, "A.v"), "latin1") };
  });
  return { child, finished };
}

// Another release's folder has no Node.
describe.skipIf(process.env.ROCQ_FOLDER)("defeq fix", () => {
  test("changes the slow proofs, and no other byte", async () => {
    const parts = [
      `(* caf\xe9. *)\r\n${PRELUDE}Lemma a : 1 = 1 /\\ ${SLOW}.\r\nProof. split.\r\n- reflexivity.\r\n- intros; (* reflexivity *) `,
      ".\r\nQed.\nLemma b (H : tag (flips 40 true) 3 = 3) : tag (flips 41 true) 3 = 3.\nProof.\n  ",
      "unfold tag in *.\n  exact H.\nQed.\nCheck Mine.A.b.",
    ];
    const { code, slow, errors, text } = await fix(`${parts[0]}reflexivity${parts[1]}${parts[2]}`, ["--write"])
      .finished;
    expect([code, errors]).toEqual([0, []]);
    expect(slow.sort((a, b) => a.line - b.line)).toMatchObject([
      { name: "a", line: 7, spentBy: "tactic", terms: [expect.stringContaining("40"), expect.stringContaining("41")] },
      {
        name: "b",
        line: 13,
        spentBy: "kernel",
        fix: { written: true, diff: [{ line: 11, old: "  unfold tag in *." }] },
      },
    ]);
    expect([text.startsWith(parts[0]), text.includes(parts[1]), text.endsWith(parts[2])]).toEqual([true, true, true]);
    expect(text).not.toMatch(/defeq/i);
  });

  test("mends the conversions of other tactics too", async () => {
    const [known, wanted] = [40, 41].map((n) => `tag (flips ${n} true) x = 3`);
    const source = `${PRELUDE}Lemma a x (H : ${known}) (other : x < 9) : ${wanted}. Proof. assumption. Qed.
      Lemma b x (H : ${known}) : ${wanted}. Proof. change (${known}). exact H. Qed.
      Lemma c : ${SLOW}. Proof. exact (eq_refl (tag (flips 40 true) 3)). Qed.
      Lemma d : flips 40 true = (if flips 39 true then flips 39 true else false). Proof. cbv. reflexivity. Qed.
      Definition drop (_ : bool) (x : nat) := x.
      Lemma e x (H : drop (flips 40 true) x = 3) : drop (flips 41 true) x = 3. Proof. exact H. Qed.`;
    const { code, summary, text } = await fix(source, ["--write"]).finished;
    expect([code, summary]).toEqual([0, { slow: 5, fixable: 5, written: 5 }]);
    expect(text).toMatch(/exact H\W+Qed.*refine \(_ : .*\(\* cbv\. \*\)/s);
  });

  test("a false goal hides no later one, and keeps the file from being written", async () => {
    const source = `${PRELUDE}Lemma no : (1, flips 40 true, 1) = (2, flips 41 true, 1). Proof. reflexivity. Qed.
      Lemma yes : ${SLOW}. Proof. reflexivity. Qed.`;
    const { code, slow, errors, text } = await fix(source, ["--write"]).finished;
    expect([code, text]).toEqual([1, source]);
    expect(slow.sort((a, b) => a.line - b.line)).toMatchObject([
      { name: "no", cause: "false" },
      { name: "yes", fix: { written: false } },
    ]);
    expect(errors).toMatchObject([{ message: expect.stringMatching(/^not written.* no does not finish/) }]);
  });

  test("without the plugin it still lists, up to an error", async () => {
    const source = `${PRELUDE}Goal ${SLOW}. reflexivity. Qed.\nCheck missing.`;
    expect(await fix(source, [], true).finished).toMatchObject({
      code: 3,
      slow: [{ line: 3, finished: false, note: expect.stringContaining("plugin") }],
      errors: [{ line: 4, message: expect.stringContaining("missing was not found") }],
    });
  });

  test("a quick file is left alone", async () => {
    const source = "Goal True /\\ True. split. 2: { exact I. } Fail idtac; fail. exact I. Qed.";
    expect(await fix(source, ["--write"]).finished).toMatchObject({ code: 0, slow: [], text: source });
  });

  test("Ctrl-C leaves the file whole", async () => {
    const source = `${PRELUDE}Goal ${SLOW}. reflexivity. Qed.`;
    const { child, finished } = fix(source, ["--write"]);
    service.once("request", () => process.kill(-child.pid, "SIGINT"));
    expect(await finished).toMatchObject({ code: 130, interrupted: true, text: source });
  });
});
