import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FLAGS, fixture, IMPORT, printed, refusal, scratch, service, start, useRocq } from "./rocq-support.js";
import { freePort } from "./server.js";

useRocq();

const FILES = ["rocq/finish.v", "rocq/finish-more.v"];
const EXP = "Fixpoint exp n := match n with O => 1 | S n => exp n + exp n end.\n";
/** `spin 60 true` takes 2⁶⁰ steps in constant space. */
const SPIN =
  "Fixpoint spin n b := match n with O => negb b | S k => if spin k b then spin k true else spin k false end.\n";

test.each(FILES)("the theorems of %s are proved without axioms, and so by their scripts alone", async (file) => {
  const source = fixture(file);
  const names = [...source.matchAll(/^ *Lemma (\w+)/gm)].map((match) => match[1]);
  const checks = names.map((name) => `Print Assumptions ${name}.`).join("\n");
  const output = await printed(`${source.replaceAll("defeq_refl.", "defeq_refl_script.")}${checks}`);
  expect(output.match(/Closed under the global context/g)).toHaveLength(names.length);

  const scripts = [...output.matchAll(/defeq: try this: (reflexivity|.*?\))\.(?= )/g)].map((match) => `${match[1]}.`);
  expect(scripts).toHaveLength(source.match(/defeq_refl\./g)?.length ?? 0);
  const alone = source.replace(/^.*defeq_repair.*$/gm, "").replaceAll("defeq_refl.", () => `${scripts.shift()}`);
  writeFileSync(join(scratch, "Alone.v"), alone);
  const checked = await start("coqc", ["-q", "Alone.v"], { OCAMLPATH: "" }).finished;
  expect(checked.status, checked.output).toBe(0);
});

test("the tactics stand in for the plain ones anywhere in a proof", async () => {
  const source = fixture("rocq/finish-anywhere.v");
  const names = [...source.matchAll(/^(?:Lemma|Program Definition) (\w+)/gm)].map((match) => match[1]);
  const output = await printed(source + names.map((name) => `Print Assumptions ${name}.`).join("\n"));
  expect(output.match(/Closed under the global context/g)).toHaveLength(names.length);
  expect(output.match(/uses the virtual machine/g)).toHaveLength(1);
});

test("near numbers, single occurrences and shared pairs are taken apart, with no axiom", async () => {
  const source = fixture("rocq/finish-pieces.v");
  const names = [...source.matchAll(/^Lemma (\w+)/gm)].map((match) => match[1]);
  const output = await printed(source + names.map((name) => `Print Assumptions ${name}.`).join("\n"));
  expect(output.match(/Closed under the global context/g)).toHaveLength(names.length);
  expect(output).toContain("uses the virtual machine");
  expect(output).not.toContain("Warning");
});

test("without the service, what reflexivity proves is proved", async () => {
  const DEFEQ_URL = `http://127.0.0.1:${await freePort()}`;
  await printed(`${SPIN} Goal spin 18 true = true. defeq_refl. Qed.`, { DEFEQ_URL });
});

test("a repair names the conversion that it rewrote, and says when there is none", async () => {
  const output = await printed(`${EXP}
    Goal exp 40 = exp 39 + exp 39. defeq_repair (exact_no_check (eq_refl (exp 40))). Qed.
    Goal True. defeq_repair (exact I). Qed.`);
  expect(output).toContain("rewrote the conversion of exp 40 = exp 40 against exp 40 = exp 39 + exp 39");
  expect(output).toContain("no conversion would stall the kernel");
});

test("an easy goal needs no service", async () => {
  await printed("Goal forall n, 2 + n = S (S n). defeq_refl. Qed.");
  expect(service.exchanges).toEqual([]);
});

test.each([
  [
    "a false goal",
    `${EXP} Goal (exp 40, true) = (exp 41, false). defeq_refl.`,
    /not convertible.*true.*against.*false/,
  ],
  [
    "a goal that the service cannot decide",
    `${SPIN} Set Defeq Fuel 100. Set Defeq Kernel Timeout 1. Goal spin 60 true = false. defeq_refl.`,
    /unknown \(fuel\)/,
  ],
  [
    "a computation beyond the kernel's budget",
    `${EXP} Set Defeq Kernel Timeout 0. Goal Nat.even (exp 19) = true. defeq_refl.`,
    /accepted no form of the proof.*about \d+ steps/,
  ],
  [
    "a goal that is no relation",
    "Goal False. defeq_refl.",
    /expected an equation or a reflexive relation, found False/,
  ],
  ["a false relation", "Require Import Setoid. Goal 1 = 1 <-> 1 = 2. defeq_refl.", /not convertible/],
  [
    "a tactic that fills the memory",
    `Fixpoint grow n (l : list nat) := match n with O => cons 0 l | S k => grow k (grow k l) end.
    Set Defeq Kernel Memory 20. Goal True. defeq_repair (let l := eval cbv in (grow 40 nil) in exact I).`,
    /took more than 20 MB/,
  ],
])("%s is refused with the reason", async (_, source, reason) => {
  expect(await refusal(source)).toMatch(reason);
});

test("an interrupt stops the tactic while the kernel is tried", async () => {
  writeFileSync(
    join(scratch, "Long.v"),
    `${IMPORT}${SPIN} Set Defeq Fuel 100. Set Defeq Kernel Timeout 1000.
    Goal spin 60 true = false. defeq_refl.`,
  );
  const { child, finished } = start("coqc", [...FLAGS, "Long.v"]);
  await once(service, "request");
  setTimeout(() => child.kill("SIGINT"), 1000);
  expect((await finished).status).not.toBe(0);
});
