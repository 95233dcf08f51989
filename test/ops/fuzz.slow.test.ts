/** Damaged bodies through the routes of a real server. FUZZ_CASES lengthens the run, and FUZZ_SEED is its first seed. */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { smallWorkload } from "../../load/problems.js";
import { generateBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import { generateUntypedBatch } from "../support/untyped.js";
import { mutateBytes, mutateTree } from "./mutate.js";
import { pathOf, Replica } from "./replica.js";

const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);
const CASES = Number(process.env.FUZZ_CASES ?? 600);
const TEXT = readFileSync(pathOf("examples/tutorial.defeq"));
const NDJSON = "application/x-ndjson";

function validBody(random, route) {
  const seed = random.below(2 ** 30);
  const generated = random.chance(0.7) ? generateBatch(seed, 3, 15) : generateUntypedBatch(seed, 3);
  const { declarations, terms, goals, options } = JSON.parse(JSON.stringify(generated));
  if (route === "environments") return { declarations, terms };
  for (const option of ["certificate", "explain", "profile"]) if (random.chance(0.2)) options[option] = true;
  if (random.chance(0.3)) options.heartbeat = 1;
  if (route === "convert") return { declarations, terms, goals, options };
  return { declarations, terms, goals: goals.map(({ id, context, lhs }) => ({ id, context, term: lhs })) };
}

function caseOf(seed) {
  const random = new Random(seed);
  const route = random.pick(["convert", "convert", "convert", "normalize", "environments"]);
  const headers = { "content-type": "application/json", accept: random.chance(0.3) ? NDJSON : "application/json" };
  const repeatedly = (damage) => Array.from({ length: random.pick([1, 1, 2, 4]) }, damage);
  let body = TEXT;
  if (random.chance(0.15)) {
    headers["content-type"] = "text/plain";
  } else {
    const tree = validBody(random, route);
    // The declarations are most of a body, and would take nearly all the damage.
    const target = random.pick([tree, tree.goals ?? tree, tree.goals ?? tree, tree.terms]);
    if (random.chance(0.8)) repeatedly(() => mutateTree(random, target));
    body = Buffer.from(JSON.stringify(tree));
  }
  if (body === TEXT || random.chance(0.25)) repeatedly(() => (body = mutateBytes(random, body)));
  if (random.chance(0.1)) {
    headers["content-encoding"] = "gzip";
    body = random.chance(0.5) ? gzipSync(body) : mutateBytes(random, gzipSync(body));
  }
  return { route, headers, body };
}

/** Null unless the request is plain JSON that `JSON.parse` takes. */
function parsed({ headers, body }) {
  if (headers["content-type"] !== "application/json" || "content-encoding" in headers) return null;
  try {
    return { value: JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(body)) };
  } catch {
    return null;
  }
}

/** A pointer names a value of the body, or a key that is missing from one. */
function expectFault({ code, detail, pointer }, sent) {
  expect(code).toMatch(/^[a-z_0-9]+$/);
  expect(code).not.toBe("internal");
  expect(detail).toMatch(/\w/);
  if (sent === null || pointer === undefined) return;
  const keys = pointer.split("/").slice(1, -1);
  const holder = keys.reduce((value, key) => value?.[key.replaceAll("~1", "/").replaceAll("~0", "~")], sent.value);
  expect(holder, `the pointer ${pointer}`).toBeDefined();
}

/** Gives what became of the request, or of each of its goals. */
async function outcomesOf(url, request) {
  const { route, headers, body } = request;
  const response = await fetch(`${url}/v1/${route}`, { method: "POST", headers, body });
  const text = await response.text();
  const sent = parsed(request);
  expect([200, 201, 400, 404, 413], text).toContain(response.status);
  if (!response.ok) {
    expect(response.headers.get("content-type")).toMatch(/^application\/problem\+json/);
    expectFault(JSON.parse(text), sent);
    return ["refused"];
  }
  if (headers["content-type"] === "application/json" && !("content-encoding" in headers)) {
    expect(sent, "a body that is not JSON was accepted").not.toBeNull();
  }
  if (route === "environments") {
    expect(JSON.parse(text).id).toEqual(expect.any(String));
    return ["stored"];
  }
  const lines = text.trimEnd().split("\n");
  if (headers.accept === NDJSON) expect(JSON.parse(lines.pop())).toMatchObject({ done: true });
  const results = headers.accept === NDJSON ? lines.map((line) => JSON.parse(line)) : JSON.parse(text).results;
  if (sent !== null) expect(results).toHaveLength(sent.value.goals.length);
  return results.map(({ verdict, reason, error }) => {
    expect(reason).not.toBe("internal");
    if (reason === "invalid") expectFault(error, sent);
    return reason ?? verdict ?? "normalized";
  });
}

test("a damaged body gets results or a 4xx that points at the fault", { timeout: 120_000 + 200 * CASES }, async () => {
  // A body cannot raise the ceiling, so no damage makes a goal run long.
  const replica = await Replica.start(null, { MAX_FUEL: "100000", ENVIRONMENT_CACHE_BYTES: "4MiB" });
  const warnings: string[] = [];
  replica.program.on("line", (line) => /"level":[4-6]0/.test(line) && warnings.push(line));
  const seen = new Set();
  const failures = [];
  let next = FIRST_SEED;
  async function client() {
    while (next < FIRST_SEED + CASES && failures.length < 10) {
      const seed = next++;
      try {
        for (const outcome of await outcomesOf(replica.url, caseOf(seed))) seen.add(outcome);
      } catch (error) {
        failures.push(`FUZZ_SEED=${seed} FUZZ_CASES=1: ${error.message}`);
      }
    }
  }
  await Promise.all([client(), client()]);

  expect(failures).toEqual([]);
  expect(warnings).toEqual([]);
  const { batch, outcomes } = smallWorkload(1);
  expect(await replica.outcomes(batch)).toEqual(outcomes);
  if (CASES < 300) return;
  // The damage must not be such that everything stops at the first check.
  const depths = ["refused", "stored", "invalid", "convertible", "not_convertible", "normalized"];
  expect([...seen]).toEqual(expect.arrayContaining(depths));
});
