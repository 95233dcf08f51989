import { expect, test } from "vitest";
import { convertAll } from "../evidence/support.js";
import { generateBatch } from "../support/generate.js";
import { generateUntypedBatch } from "../support/untyped.js";

test.for([
  ["typed", generateBatch],
  ["untyped", generateUntypedBatch],
])("each %s generated goal is decided by its own certificate, with no race", ([, generate]) => {
  let decided = 0;
  for (let seed = 0; seed < 25; seed++) {
    const batch = generate(seed);
    const first = convertAll(batch, { certificate: true, heartbeat: seed % 2 ? 1 : 256 }, { fuel: 20_000 });
    const goals = batch.goals.flatMap((goal, i) =>
      first[i].certificate ? { ...goal, certificate: first[i].certificate } : [],
    );
    const again = convertAll({ ...batch, goals }, { profile: true, heartbeat: 1 });
    expect(again, `seed ${seed}`).toMatchObject(
      first.flatMap(({ verdict }) => (verdict === "unknown" ? [] : { verdict, profile: { started: 0 } })),
    );
    decided += goals.length;
  }
  expect(decided).toBeGreaterThan(200);
});
