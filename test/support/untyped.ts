/**
 * Seeded goals of the paper's calculus with diverging parts planted. Each is a nest of layers around a small core, and
 * each layer closes some of the ways to the pair inside it: comparing arguments, unfolding one side, or both.
 */
import type * as Wire from "../../src/wire/index.js";
import { Random } from "./random.js";
import { reduceAtRandom, TableWriter } from "./rewrite.js";
import { def, type Expr, goal, lam, letIn, nest, omega, times } from "./terms.js";

type Pair = [Expr, Expr];

const FIXPOINT = lam("h", [lam("x", ["h", ["x", "x"]]), lam("x", ["h", ["x", "x"]])]);

const TRAPS: Wire.Declaration[] = [
  { axiom: "c" },
  def("id", lam("x", "x")),
  def("first", lam("x y", "x")),
  def("second", lam("x y", "y")),
  def("apply", lam("f x", ["f", "x"])),
  def("Y", FIXPOINT),
  def("never", omega()),
  // These diverge when unfolded: without a head form, along an endless chain of glued values, or into an endless tree.
  def("loop", lam("x", omega())),
  def("loop2", lam("x y", omega())),
  def("spin", ["Y", lam("self x", ["id", ["self", "x"]])]),
  def("grow", [FIXPOINT, lam("self x", ["c", ["self", "x"], "x"])]),
  def("eat", [FIXPOINT, lam("self x y", ["self", "x"])]),
  // These reach `loop` after some unfoldings.
  def("wrap0", lam("x", ["loop", "x"])),
  ...times(5, (index) => def(`wrap${index + 1}`, lam("x", [`wrap${index}`, "x"]))),
  def("alias", "loop"),
  def("drop", lam("x y", ["loop", "x"])),
  def("flip", lam("x y", ["loop2", "y", "x"])),
  // These reach a rigid head.
  def("tag", lam("x", ["c", "x"])),
  def("tag2", lam("x", ["c", "x"])),
  def("tagFirst", lam("x y", ["c", "x"])),
  def("double", lam("x", ["c", "x", "x"])),
];

class Planter {
  private names = 0;

  constructor(
    private readonly random: Random,
    private readonly constants: string[],
  ) {}

  /** Any term at all. */
  noise(scope: string[], size: number): Expr {
    const { random } = this;
    if (size <= 1) return random.pick(scope.length > 0 && random.chance(0.6) ? scope : this.constants);
    const x = `x${this.names++}`;
    return random.choose<Expr>([
      [3, () => lam(x, this.noise([...scope, x], size - 1))],
      [4, () => [this.noise(scope, size / 2), this.noise(scope, size / 2)]],
      [3, () => [this.noise(scope, 1), ...times(2, () => this.noise(scope, size / 2))]],
      [1, () => letIn(x, this.noise(scope, size / 2), this.noise([...scope, x], size / 2))],
      [0.5, () => omega(random.below(3))],
    ]);
  }

  /** Two terms whose comparison is unlikely to end. */
  private endless(): Pair {
    const { random } = this;
    return random.pick<Pair>([
      [omega(0), omega(1)],
      [omega(2), "a"],
      ["never", omega(1)],
      [
        ["loop", "a"],
        ["loop", "b"],
      ],
      [
        ["spin", "a"],
        ["spin", "b"],
      ],
      [
        ["spin", "a"],
        ["loop", "a"],
      ],
      [
        ["grow", "a"],
        [FIXPOINT, lam("self", ["c", "self", "a"])],
      ],
      [
        ["eat", "a"],
        ["eat", "b"],
      ],
    ]);
  }

  /** A pair that is decided at once. */
  private core(scope: string[]): Pair {
    const [x, y] = times(2, () => this.random.pick(scope));
    const noise = this.noise(scope, 6);
    return this.random.choose<Pair>([
      [4, () => [x, ["id", x]]],
      [2, () => [x, y]],
      [1, () => [lam("z", [x, "z"]), x]],
      [1, () => [lam("z", ["loop", "z"]), this.random.pick(["loop", "alias", "wrap2"])]],
      [1, () => [noise, noise]],
      [1, () => [noise, this.noise(scope, 6)]],
    ]);
  }

  /** `kinds` picks the layers, so that one goal can repeat or alternate a few of them. */
  pair(scope: string[], kinds: number[], depth: number): Pair {
    if (depth === 0) return this.core(scope);
    const { random } = this;
    const x = `x${this.names++}`;
    const inner = (...bound: string[]): Pair => this.pair([...scope, ...bound], kinds, depth - 1);
    const [p, q] = random.chance(0.5) ? this.endless() : this.endless().reverse();
    const wrap = (): string => `wrap${random.below(6)}`;
    const stall = (term: Expr): Expr => nest(random.between(1, 4), term, (rest) => ["id", rest]);
    const around = (left: (l: Expr) => Expr, right = left, ...bound: string[]): Pair => {
      const [l, r] = inner(...bound);
      return [left(l), right(r)];
    };
    const mirrored = (left: (l: Expr) => Expr, right: (r: Expr) => Expr, ...bound: string[]): Pair =>
      random.chance(0.5) ? around(left, right, ...bound) : around(right, left, ...bound);
    const beside = (head: Expr, other: Expr = head): Pair =>
      random.chance(0.5)
        ? around(
            (l) => [head, l, p],
            (r) => [other, r, q],
          )
        : around(
            (l) => [head, p, l],
            (r) => [other, q, r],
          );
    const layers: (() => Pair)[] = [
      // Only the arguments can succeed.
      () => around((t) => ["loop", t]),
      () => around((t) => [random.pick(["spin", "spin", "spin", "grow"]), t]),
      () => around((t) => ["never", t]),
      // Only unfolding can.
      () =>
        around(
          (l) => ["first", l, p],
          (r) => ["first", r, q],
        ),
      () =>
        around(
          (l) => ["second", p, l],
          (r) => ["second", q, r],
        ),
      () =>
        around(
          (l) => ["tagFirst", l, p],
          (r) => ["tagFirst", r, q],
        ),
      () =>
        mirrored(
          (l) => ["first", l, p],
          (r) => ["second", q, r],
        ),
      // Unfolding must stop at the right link of one chain, or of both.
      () => around((t) => [wrap(), t]),
      () =>
        mirrored(
          (l) => ["loop", l],
          (r) => stall(["loop", r]),
        ),
      () =>
        mirrored(
          (l) => ["spin", l],
          (r) => stall(["spin", r]),
        ),
      () =>
        mirrored(
          (l) => ["alias", l],
          (r) => ["apply", wrap(), r],
        ),
      () =>
        around(
          (l) => ["drop", l, p],
          (r) => ["drop", r, q],
        ),
      () =>
        mirrored(
          (l) => ["flip", l, "a"],
          (r) => ["loop2", "a", r],
        ),
      () =>
        mirrored(
          (l) => ["first", ["loop", l], p],
          (r) => stall([wrap(), r]),
        ),
      // A conjunction with an endless part can only fail.
      () => beside("f"),
      () => beside(random.pick(["c", "apply", "loop2"])),
      // η, on a neutral, on a frozen constant, and after some unfoldings.
      () =>
        mirrored(
          (l) => lam(x, ["f", l, x]),
          (r) => ["f", r],
        ),
      () =>
        mirrored(
          (l) => lam(x, ["loop2", l, x]),
          (r) => ["loop2", r],
        ),
      () =>
        mirrored(
          (l) => lam(x, ["loop", l, x]),
          (r) => stall([wrap(), r]),
        ),
      () =>
        mirrored(
          (l) => lam(`${x} y`, stall(["spin", l, x, "y"])),
          (r) => ["spin", r],
        ),
      () =>
        mirrored(
          (l) => stall(lam(x, ["first", ["never", l, x], p])),
          (r) => ["first", ["never", r], q],
        ),
      // Plain layers: binders, rigid heads, sharing and random definitions.
      () => around((t) => lam(x, t), undefined, x),
      () =>
        mirrored(
          (l) => ["tag", l],
          (r) => ["tag2", r],
        ),
      () =>
        mirrored(
          (l) => letIn(x, l, ["c", x, x]),
          (r) => ["double", r],
        ),
      () => mirrored(stall, (r) => [lam(`${x} y`, x), r, q]),
      () => {
        const head = this.noise(scope, random.pick([1, 1, 5]));
        return random.chance(0.5) ? beside(head) : around((t) => [head, t]);
      },
    ];
    return layers[kinds[depth % kinds.length] % layers.length]();
  }
}

export function generateUntypedBatch(seed: number, goals = 20): Required<Omit<Wire.Batch, "environment" | "limits">> {
  const random = new Random(seed);
  const constants = ["c", "id", "first", "second", "apply", "loop", "spin", "tag", "double", "wrap1", "drop"];
  const planter = new Planter(random, constants);
  const declarations = [...TRAPS];
  for (let index = 0; index < 5; index++) {
    declarations.push(def(`d${index}`, lam("x", planter.noise(["x"], random.between(2, 8)))));
    constants.push(`d${index}`);
  }
  const table = new TableWriter(random, random.pick([0, 0, 1]));
  const generated = times(goals, (index) => {
    const depth = random.pick([1, 2, 2, 3, 3, 4, 5, 6, 8, 12, 20, 40]);
    const kinds = times(random.pick([1, 2, 2, 3, depth]), () => random.below(1 << 20));
    const built = goal("f a b", ...planter.pair(["f", "a", "b"], kinds, depth), { id: `untyped ${index}` });
    const rhs = depth <= 4 && random.chance(0.3) ? reduceAtRandom(built.rhs, declarations, random, 0.15) : built.rhs;
    return { ...built, lhs: table.share(built.lhs), rhs: table.share(rhs) };
  });
  return { declarations, terms: table.terms, goals: generated, options: random.chance(0.1) ? { eta: false } : {} };
}
