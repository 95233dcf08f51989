import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fixture, printed, scratch, start, useRocq } from "./rocq-support.js";

useRocq();

test("the script of a repair needs nothing of ours", async () => {
  const source = fixture("rocq/repair-scripts.v");
  const output = await printed(source);
  const scripts = [...output.matchAll(/defeq: try this: (.*?)\.(?= |$)/g)].map((match) => match[1]);
  expect(scripts).toHaveLength(10);
  expect(scripts[5]).toMatch(/^exact_no_check /);
  expect(scripts[0]).toMatch(/^cut .*unfold tag in \*; exact H\)$/);
  writeFileSync(
    join(scratch, "Alone.v"),
    source.replace(/defeq_repair_script \(.*\)(?=\.)/g, () => `${scripts.shift()}`),
  );
  const checked = await start("coqc", ["-q", "Alone.v"], { OCAMLPATH: "" }).finished;
  expect(checked.status, checked.output).toBe(0);
});

test("Defeq Qed and Defeq Defined repair a whole proof, and add no axiom", async () => {
  const names = ["plain", "computed", "in_section", "obligation", "anywhere", "odd_side", "unfinished"];
  const checks = names.map((name) => `Print Assumptions ${name}.`).join("\n");
  const output = await printed(fixture("rocq/repair-proofs.v") + checks);
  expect(output.match(/rewrote the conversion/g)).toHaveLength(5);
  expect(output.match(/Closed under the global context/g)).toHaveLength(names.length);
});
