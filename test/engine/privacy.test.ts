/** One thread serves all clients from one cache. An answer must be the same whatever the others have sent to it. */
import { expect, test } from "vitest";
import { complete, declare, TermCache } from "../../src/engine/index.js";
import { parse } from "../../src/text/index.js";
import { finish, open } from "../support/kernel.js";

const COMMON = `
  data nat := O | S n
  data prod := pair fst snd
  axiom a
  axiom b
`;

/** The same terms under each client's own names. Levels are interned in the order of `levels`. */
const theoryOf = (own, levels) => `
  def ${own}_sort.{u, v} := Sort (max ${levels})
  def ${own}_function := fun ${own}_x => ${own}_x a
  def ${own}_even := fix ${own}_e n {struct n} := match n with | O => a | S p => ${own}_o p end
    with ${own}_o n {struct n} := match n with | O => b | S p => ${own}_e p end for ${own}_e
  goal : (fun ${own}_x => ${own}_x a) = (fun ${own}_x => ${own}_x b)
  goal : pair ${own}_function a = pair a a
  goal : ${own}_even 301 = a
  goal : ${own}_even 300 = a
  goal open n : ${own}_even (S n) = a
  goal : ${own}_sort.{u, v} = Sort 0
`;

const common = parse(COMMON).batch;

/** What a client adds to the common declarations. */
function bodyOf(own, levels) {
  const { declarations, goals } = parse(COMMON + theoryOf(own, levels)).batch;
  return { declarations: declarations.slice(common.declarations.length), goals };
}

const alice = bodyOf("alice", "v u");
// Where Bob names nothing, another's name would be the only one.
const bob = JSON.parse(
  JSON.stringify(bodyOf("bob", "u v"))
    .replace(/,?"name":"bob_\w+"/g, "")
    .replaceAll("{,", "{"),
);

const upload = (parent, { declarations }) => complete(declare(parent, { declarations }));

function answers(parent, { declarations, goals }) {
  const options = { explain: true, profile: true, certificate: true, plan: true, fold: true };
  const [batch, weak] = [options, { whnf: true }].map((options) => open({ declarations, options }, parent));
  return goals.flatMap((goal) => {
    const term = { context: goal.context, term: goal.lhs };
    const runs = [batch.convert(goal, 0), batch.normalize(term, 0), weak.normalize(term, 0)].map(complete);
    return runs.map((run) => ({ ...finish(run), steps: run.steps }));
  });
}

const BOB = {
  "in the parent": (parent) => answers(parent, bob),
  "in a sibling": (parent) => answers(upload(parent, bob), { declarations: [], goals: bob.goals }),
};
const ALICE = {
  "a request": (parent) => answers(parent, alice),
  "an upload": (parent) => answers(upload(parent, alice), { declarations: [], goals: alice.goals }),
  "an upload of terms alone": (parent) =>
    complete(declare(parent, { terms: alice.goals.map(({ lhs }) => lhs).slice(0, 1) })),
  "an upload that is refused": (parent) =>
    expect(() => upload(parent, { declarations: [...alice.declarations, { axiom: "a" }] })).toThrow("already"),
};

test.each(Object.keys(ALICE).flatMap((hers) => Object.keys(BOB).map((his) => [hers, his])))(
  "%s leaves no trace %s",
  (hers, his) => {
    const [alone, shared] = [0, 1].map(() => upload(new TermCache().empty, common));
    ALICE[hers](shared);
    expect(BOB[his](shared)).toEqual(BOB[his](alone));
  },
);

test("an environment's names serve its descendants", () => {
  const child = upload(upload(upload(new TermCache().empty, common), alice), { declarations: [{ axiom: "c" }] });
  const [{ witness }] = answers(child, { declarations: [], goals: bob.goals.slice(0, 1) });
  expect(witness.text).toContain("under the binder `alice_x`");
});
