import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { complete, declare, InputError, openVerification, TermCache } from "../../src/engine/index.js";
import { verify } from "../../src/verifier/index.js";
import { finish, open, withOptions } from "../support/kernel.js";
import { times } from "../support/terms.js";
import { ask, batchOf, carrying, convertAll, unconfirmed } from "./support.js";

const CERTIFY = { certificate: true };

/** The certificate of one goal, which the verifier has confirmed. */
function certified(text, verdict, options = {}) {
  const batch = withOptions(batchOf(text), options);
  const results = convertAll(batch, CERTIFY, { fuel: 20_000_000 });
  expect(results[0].verdict).toBe(verdict);
  expect(unconfirmed(batch, results)).toEqual([]);
  return results[0].certificate;
}

describe("a certificate records the choices", () => {
  test("none is given unless asked for, or without a verdict", () => {
    expect(ask("goal : id 1 = 1", {})).not.toHaveProperty("certificate");
    expect(ask("goal : loop 0 = 1", CERTIFY, { fuel: 5000 })).not.toHaveProperty("certificate");
  });

  test("arguments under one head", () => {
    expect(certified("goal : exp 60 = exp (add 59 1)", "convertible")).toEqual({
      version: 1,
      proof: 1,
      nodes: [["links", 0, 0]],
    });
  });

  test("η on a definition that is not unfolded", () => {
    const { nodes } = certified("goal : loop 0 = fun x => loop 0 x", "convertible");
    expect(nodes.at(-1).slice(0, 2)).toEqual(["eta", 1]);
  });

  test("η on a link further down the chain", () => {
    certified(
      "def late x := first (fun y => loop x y) 0  def later x := id (loop x)  goal _ a : later a = late a",
      "convertible",
    );
    certified(
      "def early x := fun y => loop x y  def later x := id (loop x)  goal _ a : later a = early a",
      "convertible",
    );
  });

  test("a side that evaluates to erased, beside one that diverges", () => {
    expect(certified("goal : loop 0 = id erased", "convertible").nodes).toEqual([["erased", 1]]);
  });

  test("the part that differs, beside one that diverges", () => {
    expect(certified("goal : pair (loop 0) true != pair (loop 1) false", "not_convertible").path).toEqual([[1, 1]]);
  });

  test("a native definition that had to unfold", () => {
    expect(certified("goal : pair (times 0 (first 2 0)) (times (loop 0) 0) = pair 0 0", "convertible")).toMatchObject({
      plain: ["times"],
    });
  });

  test("under options.opaque, and no longer a no without it", () => {
    const certificate = certified("goal : id 1 != 1", "not_convertible", { opaque: ["id"] });
    expect(verify(carrying(batchOf("goal : id 1 != 1"), [certificate]))[0]).toMatchObject({ reason: "rejected" });
  });
});

describe("a certificate grows with the choices, not with the steps", () => {
  const size = (certificate) => JSON.stringify(certificate).length;

  test("a long computation", () => {
    expect(size(certified("goal : even (exp 17) = true", "convertible"))).toBeLessThan(40);
  });

  test("a difference at the end of a long list", () => {
    const certificate = certified("goal : onto 50000 0 nil != onto 50000 0 (cons 0 nil)", "not_convertible");
    expect(certificate.path).toEqual([[1, 50000]]);
  });

  test("one choice at the end of a long list", () => {
    const text = `def again n rest := match n with | O => rest | S p => cons 0 (again p rest) end
      goal : onto 30000 0 (loop 1) = again 30000 (loop (id 1))`;
    expect(size(certified(text, "convertible"))).toBeLessThan(200);
  });

  test("a sub-proof that is used 2^30 times stands once", () => {
    const text = `def tree n x := match n with | O => x | S p => let t := tree p x in pair t t end
      def bush n x := match n with | O => x | S p => let t := bush p x in id (pair t t) end
      goal : tree 30 (loop 1) = bush 30 (loop (id 1))`;
    expect(certified(text, "convertible").nodes.length).toBeLessThan(70);
  });
});

describe("the answer of each when", () => {
  const yes = "when exp 50 = exp (add 49 1) then";
  const no = "when pair (loop 0) a = pair (loop 1) b then";
  const otherNo = "when pair a (loop 0) = pair b (loop 1) then";

  test("a yes and a no are recorded", () => {
    expect(certified(`goal _ a : (${yes} a) = a`, "convertible").whens).toEqual([{ from: 0, proof: 1 }]);
    expect(certified(`goal _ a b : (${no} a) != a`, "not_convertible").whens).toEqual([{ from: 0, path: [[1, 1]] }]);
  });

  test("questions that need different choices", () => {
    // η for records needs to know that the other side is stuck.
    const expanded = (term) => `at (${term}).1 (${term}).2`;
    const lhs = `pair (pair (${no} a) (${yes} a)) (pair (when id a = a then a) (${otherNo} a))`;
    const rhs = `pair (pair (${expanded(`${no} a`)}) a) (pair a (${expanded(`${otherNo} a`)}))`;
    for (const heartbeat of [1, 256]) {
      const { whens } = certified(`goal _ a b : ${lhs} = ${rhs}`, "convertible", { heartbeat });
      expect(whens.length).toBeGreaterThan(1);
    }
  });

  test("a question inside a question", () => {
    certified(`goal _ a b : (when pair (${yes} a) (${no} a) = pair a (${no} id a) then b) = b`, "convertible");
  });

  test("a loop of like questions has one entry", () => {
    const text = `def casts n x := match n with | O => x | S p => when loop p = loop (id p) then casts p x end
      goal _ a : casts 500 a = a`;
    expect(certified(text, "convertible").whens).toHaveLength(1);
  });
});

describe("the verifier as a run", () => {
  const start = (text, certificate, fuel = 10_000) => {
    const { goals, ...stored } = batchOf(text);
    const verification = complete(openVerification(complete(declare(new TermCache().empty, stored)), {}));
    return complete(verification.verify({ ...goals[0], certificate }, 3, fuel));
  };

  test("different arguments under a definition prove nothing, and the rejection points into the request", () => {
    expect(finish(start("goal : first 0 1 = first 0 2", { version: 1, path: [[1, 1]] }))).toMatchObject({
      reason: "rejected",
      error: { pointer: expect.stringMatching(/^\/goals\/3\/certificate/) },
    });
  });

  test("stored constraints count", () => {
    const theory = "universes u v where 1 <= u, u < v\n";
    expect(finish(start(`${theory}goal : Sort 2 <= Sort v`, { version: 1, proof: 0 })).verdict).toBe("convertible");
    expect(finish(start(`${theory}goal : Sort 3 <= Sort v`, { version: 1, proof: 0 })).reason).toBe("rejected");
  });

  test("it stops at its fuel, and when it is no longer needed", () => {
    const spent = start("goal : loop 0 = 1", { version: 1, proof: 0 });
    expect([finish(spent).reason, spent.steps]).toEqual(["fuel", 10_000]);
    const dropped = start("goal : loop 0 = 1", { version: 1, proof: 0 });
    expect(dropped.advance(100)).toBeNull();
    dropped.unneed("deadline");
    expect(finish(dropped).reason).toBe("deadline");
  });

  test("a fault in the goal is an input error, as it is for conversion", () => {
    const verification = complete(openVerification(new TermCache().empty, {}));
    const goal = { lhs: { var: 0 }, rhs: { var: 0 }, certificate: { version: 1, proof: 0 } };
    expect(() => complete(verification.verify(goal, 0))).toThrow(InputError);
  });
});

test("a long certificate is written in portions, and a deadline can end that", () => {
  const text = `def wrap x := cons x nil  goal _ x : ${"wrap (".repeat(3000)}loop x${")".repeat(3000)} = ${"wrap (".repeat(3000)}loop (id x)${")".repeat(3000)}`;
  const batch = withOptions(batchOf(text), { ...CERTIFY, strategy: "arguments_first" });
  const [whole, cut] = times(2, () => complete(open(batch).convert(batch.goals[0], 0)));
  expect(finish(whole).certificate.nodes.length).toBeGreaterThan(3000);
  while (cut.liveBranches > 0) expect(cut.advance(1e6)).toBeNull();
  expect(cut.unneed("deadline")).toEqual({ verdict: "unknown", reason: "deadline" });
});

test("the verifier imports nothing but its own files and the wire's types", () => {
  const directory = new URL("../../src/verifier/", import.meta.url);
  const imports = readdirSync(directory).flatMap((file) => [
    ...readFileSync(new URL(file, directory), "utf8").matchAll(/^(?:import|export)( type)?[^;]* from "([^"]+)"/gm),
  ]);
  expect(imports.length).toBeGreaterThan(0);
  const foreign = imports.filter(([, type, from]) => !from.startsWith("./") && !(type && from.startsWith("../wire/")));
  expect(foreign.map(([line]) => line)).toEqual([]);
});
