/** An answer of the plugin's is the kernel's, or says that the kernel may differ. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  expectAgreement,
  expectExportAgrees,
  expectNamedVerdicts,
  fixture,
  NO,
  printed,
  readJson,
  refusal,
  scratch,
  service,
  useRocq,
  VERSION,
  verdicts,
  verdictsIn,
  YES,
} from "./rocq-support.js";

useRocq();

const IS_OLDEST = VERSION === "8.16";
const LEVELS = "Universes lo hi. Constraint lo < hi.";

describe.each(["theory", "hidden_parts", "unchecked", "words", "floats", "arrays", ...(IS_OLDEST ? [] : ["newer"])])(
  "%s.v",
  (name) => {
    const source = fixture(`rocq/${name}.v`);

    test("each goal gets the verdict in its name, from the service", async () => {
      expect(await expectNamedVerdicts(source)).not.toContain("kernel");
    });

    test("the kernel gives the same verdicts", async () => {
      writeFileSync(join(scratch, "Source.v"), source);
      expect(await expectExportAgrees(["file", "Source.v", "out"])).toBe(source.match(/^Definition goal_/gm)?.length);
    });
  },
);

describe("cumulative types", () => {
  const CRATE = `${LEVELS} Polymorphic Cumulative Inductive crate@{+u} (n : nat) : bool -> Type@{u+1} := Holds (A : Type@{u}) : crate n true.`;

  test("are ordered by their covariant levels", async () => {
    const source = `${CRATE}
      Defeq Subtype (crate@{lo} 1 true) (crate@{hi} (0 + 1) true).
      Defeq Subtype (crate@{hi} 1 true) (crate@{lo} 1 true).
      Defeq Subtype (crate@{lo} 1 true) (crate@{hi} 1 false).
      Defeq Subtype (list (crate@{lo} 1 true)) (list (crate@{hi} 1 true)).`;
    expect(await verdicts(source)).toEqual([YES, NO, NO, NO]);
  });

  test("are decided in an audit", async () => {
    const source = `${CRATE} Module M. Definition raise (c : crate@{lo} 0 true) : crate@{hi} 0 true := c. End M. Defeq Audit M.`;
    expectAgreement(await printed(source), 1);
  });
});

describe("strict proofs whose types were inferred", () => {
  const AXIOMS = "Axiom P : SProp. Axiom f : P -> nat. Axiom g : (P -> nat) -> nat. Axiom a b : P.";

  test.each([
    "forall p q, f p = f q",
    "g (fun p => f p) = g (fun p => f a)",
    "forall p, let q := p in f q = f a",
    "forall c : bool, f (if c then a else b) = f a",
    "forall n, f ((fix r n := match n with O => a | S n => r n end) n) = f b",
  ])("%s", async (statement) => {
    const source = `${AXIOMS} Defeq ${statement}. Goal ${statement}. intros. defeq. Abort.`;
    expect(await verdicts(source)).toEqual([YES, YES]);
  });
});

describe("section variables", () => {
  const SECTION = "Section S. Variable x : nat. Definition f := S x.";

  test("a hypothesis that takes the name of a cleared one is another variable", async () => {
    const output = await printed(`${SECTION} Goal forall y, f = S y -> True.
      intros y H. Defeq f = S x. Abort.
      Goal nat -> True. clear x. intro x. Defeq f = S x. Defeq x + 0 = 0 + x. Abort. End S.`);
    expect(verdictsIn(output)).toEqual([YES, NO, NO]);
    expect(output.match(/The kernel may differ: this takes x for new/g)).toHaveLength(1);
  });

  test("one whose type a tactic has changed is still itself", async () => {
    const source = `${SECTION} Goal f = S x. change (id nat) in x. defeq. simpl in *. defeq. Abort. End S.`;
    expect(await verdicts(source)).toEqual([YES, YES]);
  });
});

test("a lemma that the proof has made on the side is known", async () => {
  const source = "Goal { n | n = 2 }. unshelve eexists. transparent_abstract exact 2. simpl. defeq. Abort.";
  expect(await verdicts(source)).toEqual([YES]);
});

test("typing flags count where and when they are set", async () => {
  const source = `Definition T := Type. Defeq Subtype T Set.
    Unset Universe Checking. Defeq Subtype T Set. Module M. Definition d : Set := T. End M.
    Set Universe Checking. Defeq Subtype T Set. Defeq Audit M.`;
  const output = await printed(source);
  expect(verdictsIn(output)).toEqual([NO, YES, NO]);
  expectAgreement(output, 0);
});

test("a library's own equality can be asked about without the prelude", async () => {
  const source = `${fixture("rocq/own_equality.v")} Defeq (same (flip Heads) Tails). Defeq (same (flip Heads) Heads).`;
  expect(verdictsIn(await printed(source, {}, ["-noinit"]))).toEqual([YES, NO]);
});

test.each(["1 <= 1", "True /\\ True", "JMeq.JMeq 1 true"])("%s is not taken for an equation", async (statement) => {
  expect(await refusal(`Require JMeq. Defeq ${statement}.`)).toContain("expected an equation");
});

describe("where the kernel has a rule that the service lacks", () => {
  const VARYING = `${LEVELS} Polymorphic Cumulative Inductive sized@{*u} (n : nat) (f : Type@{u} -> nat) : Set := .
    Fixpoint spin n (b : bool) := match n with O => 0 | S n => match spin n b with O => spin n true | k => k end end.
    Definition ignore (n : nat) := if true then 0 else n.`;

  test("the answer is the kernel's, if that is quick", async () => {
    const output = await printed(`${VARYING}
      Defeq sized@{lo} 0 (fun _ => 0) = sized@{hi} 0 (fun _ => 0).
      Defeq sized@{lo} 0 (fun _ => 0) = sized@{lo} 0 (fun _ => 0 + 0).`);
    expect(verdictsIn(output)).toEqual([NO, YES]);
    expect(output.match(/This answer is the kernel's, not the service's: it also compares the domains/g)).toHaveLength(
      1,
    );
  });

  test("otherwise it says that the kernel may differ", async () => {
    const side = (n) => `sized@{lo} (ignore (spin ${n} true)) (fun _ => 0)`;
    expect(await printed(`${VARYING} Defeq ${side(50)} = ${side(51)}.`)).toMatch(
      /defeq: convertible.*The kernel may differ: it also compares the domains/,
    );
  });

  test("an audit counts the goal as flagged", async () => {
    const output = await printed(`${VARYING} Module M.
      Definition assumes (_ : sized@{lo} 0 (fun _ => 0) = sized@{hi} 0 (fun _ => 0)) := 0. End M. Defeq Audit M.`);
    expect(output).toMatch(/ 0 convertible for the service alone .* 1 flagged, as the kernel may differ/);
  });

  /** Each statement, with the verdicts of Coq 8.16 and of the later versions. */
  test.each([
    [
      "the levels of two arrays",
      `Require Import PArray. ${LEVELS} Defeq [| 1 | 0 |]@{lo} = [| 1 | 0 |]@{hi}.`,
      [NO, YES],
    ],
    [
      "the levels of two stuck operations on arrays",
      `Require Import PArray. ${LEVELS} Defeq forall a : array@{lo} nat, copy@{lo} a = copy@{hi} a.`,
      [YES, YES],
    ],
    [
      "the indices of two stuck casts",
      `Set Definitional UIP. Inductive seq (a : nat) : nat -> SProp := srefl : seq a a.
       Defeq forall a b c (e : seq a b) (f : seq a c), match e with srefl _ => 5 end = match f with srefl _ => 5 end.`,
      [YES, NO],
    ],
  ])("%s", async (_, source, [oldest, later]) => {
    expect(await verdicts(source)).toEqual([IS_OLDEST ? oldest : later]);
  });

  test("an argument that is only in an annotation", async () => {
    const source = `Inductive never (n : nat) : SProp := . Definition refute n (p : never n) : nat := match p with end.
      Defeq forall p q, refute 0 p = refute 1 q.`;
    expect(await verdicts(source)).toEqual([VERSION === "9.2" ? YES : NO]);
  });

  test.runIf(IS_OLDEST)("Cumulative StrictProp", async () => {
    expect(await verdicts("Set Cumulative StrictProp. Defeq Subtype SProp Set. Defeq Subtype Set SProp.")).toEqual([
      YES,
      NO,
    ]);
  });
});

describe.skipIf(IS_OLDEST)("what Coq 8.16 lacks", () => {
  test("rewrite rules are refused by name", async () => {
    const source = "Symbol plus : nat -> nat -> nat. Rewrite Rule zero := plus ?n 0 => ?n. Defeq plus 1 0 = 1.";
    expect(await refusal(source, {}, ["-allow-rewrite-rules"])).toContain("the rewrite rules of Main.plus");
  });

  test("sort variables are ordered by their levels", async () => {
    const source = `Module M. Polymorphic Definition raise@{s | u v | u < v} (A : Type@{s | u}) : Type@{s | v} := A.
      End M. Defeq Audit M.`;
    expectAgreement(await printed(source), 1);
  });
});

describe("a question costs what its DAG does", () => {
  const sent = () => service.exchanges.reduce((bytes, { body }) => bytes + body.length, 0);

  test("a shared term is sent once", async () => {
    const source = `Ltac doubled n t := lazymatch n with O => t | S ?k => doubled k uconstr:(Nat.add t t) end.
      Definition ignore (_ : nat) := true.
      Definition goal := forall x, ignore ltac:(let t := doubled 12 x in exact t) = true. Defeq goal.`;
    expect(await verdicts(source)).toEqual([YES]);
    expect(sent()).toBeLessThan(3000);
  });

  test("a goal brings only the constraints among its own levels", async () => {
    const source = `Module M. Polymorphic Definition many : True.
      Proof. do 100 pose proof Type. assert (1 + 0 = 1) by reflexivity. exact I. Defined. End M.
      Set Defeq Save ".". Defeq Audit M.`;
    expectAgreement(await printed(source), 0);
    const { goals } = readJson("Main.M-1.json");
    expect(goals.length).toBeGreaterThan(0);
    expect(Math.max(...goals.map(({ constraints = [] }) => constraints.length))).toBeLessThan(6);
  });
});
