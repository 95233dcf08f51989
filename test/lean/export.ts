/** Small exports from terms as text: `fun (x : A) => b`, `(x : A) → B`, `A → B`, `c.{u, 1}`, `Sort u`, `let (x : A) := v; b`, `t@S.1`. */

export class Export {
  lines: object[] = [{ meta: { format: { version: "3.1.0" } } }];
  private known = { in: new Map([["", 0]]), il: new Map([["0", 0]]), ie: new Map() };

  get text() {
    return this.lines.map((line) => `${JSON.stringify(line)}\n`).join("");
  }

  /** The lines since the last call. */
  take() {
    const { text, lines } = this;
    this.lines = [];
    return { text, lines };
  }

  private entry(key, line, id = JSON.stringify(line)) {
    const known = this.known[key];
    if (!known.has(id)) {
      this.lines.push({ ...line, [key]: known.size });
      known.set(id, known.size);
    }
    return known.get(id);
  }

  name(text) {
    return text.split(".").reduce((pre, str) => this.entry("in", { str: { pre, str } }), 0);
  }

  /** `max` and `imax` come before their two levels, without brackets. */
  private level(text, rest = text.split(" ")) {
    const word = rest.shift();
    if (word.endsWith("max")) return this.entry("il", { [word]: [this.level("", rest), this.level("", rest)] });
    if (/^\d+$/.test(word)) return word === "0" ? 0 : this.entry("il", { succ: this.level(`${word - 1}`) });
    return word.endsWith("+1")
      ? this.entry("il", { succ: this.level(word.slice(0, -2)) })
      : this.entry("il", { param: this.name(word) });
  }

  /** `context` has the names of the variables in scope, outermost first. */
  term(text, context: string[] = []) {
    const tokens = text.match(/=>|:=|→|[():;]|@[\w.]+|"[^"]*"|[\w.+]+(\{[^}]*\})?/g);
    const node = (line) => this.entry("ie", line);
    const bound = (kind, name, type, body) =>
      node({ [kind]: { binderInfo: "default", body, name: this.name(name), type } });
    const binder = (scope) => {
      const [, name] = tokens.splice(0, 3);
      const type = whole(scope);
      tokens.shift();
      return [name, type];
    };
    const lambda = (scope) => {
      if (tokens[0] === "=>" && tokens.shift()) return whole(scope);
      const [name, type] = binder(scope);
      return bound("lam", name, type, lambda([...scope, name]));
    };
    const atom = (scope) => {
      const token = tokens.shift();
      if (token === "(") return [whole(scope), tokens.shift()][0];
      if (token === "Sort") return node({ sort: this.level(tokens.shift()) });
      if (token === "Prop" || token === "Type") return node({ sort: this.level(token === "Prop" ? "0" : "1") });
      if (token[0] === '"') return node({ strVal: token.slice(1, -1) });
      if (/^\d+$/.test(token)) return node({ natVal: token });
      if (scope.includes(token)) return node({ bvar: scope.length - 1 - scope.lastIndexOf(token) });
      const [name, levels] = token.split(/\.\{|\}/);
      return node({ const: { name: this.name(name), us: levels?.split(/, */).map((l) => this.level(l)) ?? [] } });
    };
    const projected = (scope) => {
      const struct = atom(scope);
      if (tokens[0]?.[0] !== "@") return struct;
      const [type, field] = tokens.shift().slice(1).split(".");
      return node({ proj: { idx: field - 1, struct, typeName: this.name(type) } });
    };
    const whole = (scope) => {
      if (tokens[0] === "fun" && tokens.shift()) return lambda(scope);
      if (tokens[0] === "let" && tokens.shift()) {
        const [name, type] = binder(scope);
        const value = tokens.shift() && whole(scope);
        const body = tokens.shift() && whole([...scope, name]);
        return node({ letE: { body, name: this.name(name), nondep: false, type, value } });
      }
      if (tokens[2] === ":" && tokens[0] === "(") {
        const [name, type] = binder(scope);
        if (tokens[0] === "→") tokens.shift();
        return bound("forallE", name, type, whole([...scope, name]));
      }
      let fn = projected(scope);
      while (![undefined, ")", ";", "→"].includes(tokens[0])) fn = node({ app: { arg: projected(scope), fn } });
      return tokens[0] === "→" && tokens.shift() ? bound("forallE", "a", fn, whole([...scope, ""])) : fn;
    };
    return whole(context);
  }

  /** `header` is like `List.{u} : Sort u+1 → Sort u+1`. */
  private signature(header) {
    const [, name, levels, type] = /^([\w.]+?)(?:\.\{(.*?)\})? : (.*)$/s.exec(header);
    const levelParams = levels?.split(/, */).map((level) => this.name(level)) ?? [];
    return { name: this.name(name), levelParams, type: this.term(type) };
  }

  axiom(header, more = {}) {
    this.lines.push({ axiom: { ...this.signature(header), isUnsafe: false, ...more } });
    return this;
  }

  def(header, value, more = {}) {
    const own = { value: this.term(value), hints: { regular: 1 }, safety: "safe", all: [] };
    this.lines.push({ def: { ...this.signature(header), ...own, ...more } });
    return this;
  }

  theorem(header, value) {
    this.lines.push({ thm: { ...this.signature(header), value: this.term(value), all: [] } });
    return this;
  }

  /** One type. Each constructor is its header, its number of fields and its recursor's rule. */
  inductive(header, { params = 0, indices = 0, isRec = false, k = false, recursor, constructors }) {
    const type = this.signature(header);
    const common = { isUnsafe: false, numParams: params };
    const counts = { ...common, all: [type.name], numIndices: indices };
    const ctors = constructors.map(([own, numFields], cidx) => ({
      ...this.signature(own),
      ...common,
      induct: type.name,
      cidx,
      numFields,
    }));
    const rules = constructors.map(([, nfields, rule], i) => ({ ctor: ctors[i].name, nfields, rhs: this.term(rule) }));
    const types = [
      { ...type, ...counts, ctors: ctors.map(({ name }) => name), numNested: 0, isRec, isReflexive: false },
    ];
    const recs = [{ ...this.signature(recursor), ...counts, numMotives: 1, numMinors: ctors.length, rules, k }];
    this.lines.push({ inductive: { types, ctors, recs } });
    return this;
  }
}

const NAT_CASES = "(m : Nat → Sort u) (z : m Nat.zero) (s : (n : Nat) → m n → m (Nat.succ n))";
const EQ_CASES = "(A : Sort v) (a : A) (m : (b : A) → Eq.{v} A a b → Sort u) (r : m a (Eq.refl.{v} A a))";
const UNIT_CASES = "(m : Unit.{v} → Sort u) (c : m Unit.star.{v})";
const PAIR_CASES = "(m : Pair → Sort u) (c : (a : Nat) → (b : Nat) → m (Pair.mk a b))";

export const NAT = {
  isRec: true,
  recursor: `Nat.rec.{u} : ${NAT_CASES} (t : Nat) → m t`,
  constructors: [
    ["Nat.zero : Nat", 0, `fun ${NAT_CASES} => z`],
    ["Nat.succ : Nat → Nat", 1, `fun ${NAT_CASES} (n : Nat) => s n (Nat.rec.{u} m z s n)`],
  ],
};

/** A function of `x` and `y` by recursion on `y`. `step` has the result for its predecessor as `r`. */
export const recursion = (base, step) =>
  `fun (x : Nat) (y : Nat) => Nat.rec.{1} (fun (n : Nat) => Nat) (${base}) (fun (n : Nat) (r : Nat) => ${step}) y`;

/** `Nat`, `Eq`, a `Unit` in any sort, a `Pair` of numbers, and `count`, which takes as many steps as its second argument says. */
export function prelude() {
  return new Export()
    .inductive("Nat : Type", NAT)
    .inductive("Eq.{v} : (A : Sort v) → A → A → Prop", {
      params: 2,
      indices: 1,
      k: true,
      recursor: `Eq.rec.{u, v} : ${EQ_CASES} (b : A) (h : Eq.{v} A a b) → m b h`,
      constructors: [["Eq.refl.{v} : (A : Sort v) → (a : A) → Eq.{v} A a a", 0, `fun ${EQ_CASES} => r`]],
    })
    .inductive("Unit.{v} : Sort v", {
      recursor: `Unit.rec.{u, v} : ${UNIT_CASES} (t : Unit.{v}) → m t`,
      constructors: [["Unit.star.{v} : Unit.{v}", 0, `fun ${UNIT_CASES} => c`]],
    })
    .inductive("Pair : Type", {
      recursor: `Pair.rec.{u} : ${PAIR_CASES} (t : Pair) → m t`,
      constructors: [["Pair.mk : Nat → Nat → Pair", 2, `fun ${PAIR_CASES} (a : Nat) (b : Nat) => c a b`]],
    })
    .def("count : Nat → Nat → Nat", recursion("x", "r"));
}

const cast = (to) => `Eq.rec.{1, 1} Nat 0 (fun (b : Nat) (e : Eq.{1} Nat 0 b) => Nat) 7 ${to} h`;
const unitCase = (level) => `Unit.rec.{1, ${level}} (fun (t : Unit.{${level}}) => Nat) 7 x`;
const choices = (type) =>
  ["a", "b"].map((chosen) => `f (fun (a : ${type}) (b : ${type}) => count 0 (count (g ${chosen}) 40))`);

/** A context, a type, two terms of that, and whether Lean's kernel holds them equal. */
export const EQUATIONS: Record<string, [Record<string, string>, string, string, string, boolean]> = {
  "proof irrelevance": [{ p: "Prop", f: "p → Nat", a: "p", b: "p" }, "Nat", "f a", "f b", true],
  "no irrelevance of data": [{ p: "Type", f: "p → Nat", a: "p", b: "p" }, "Nat", "f a", "f b", false],
  "irrelevance under binders": [
    { p: "Prop", f: "p → Nat" },
    "p → p → Nat",
    "fun (a : p) (b : p) => f a",
    "fun (a : p) (b : p) => f b",
    true,
  ],
  "unit η": [{ a: "Unit.{1}", b: "Unit.{1}" }, "Unit.{1}", "a", "b", true],
  "unit η in an argument": [
    { g: "Unit.{1} → Nat", f: "(Unit.{1} → Unit.{1} → Nat) → Nat" },
    "Nat",
    ...choices("Unit.{1}"),
    true,
  ],
  "structure η": [{ p: "Pair" }, "Pair", "p", "Pair.mk p@Pair.1 p@Pair.2", true],
  "fields that are swapped": [{ p: "Pair" }, "Pair", "p", "Pair.mk p@Pair.2 p@Pair.1", false],
  "function η": [{ f: "Nat → Nat" }, "Nat → Nat", "f", "fun (x : Nat) => f x", true],
  "a recursor is no λ": [
    { f: "Pair → Nat" },
    "Pair → Nat",
    "f",
    "Pair.rec.{1} (fun (t : Pair) => Nat) (fun (a : Nat) (b : Nat) => f (Pair.mk a b))",
    false,
  ],
  "η on a recursor": [
    { f: "Pair → Nat" },
    "Pair → Nat",
    "fun (p : Pair) => f p",
    "Pair.rec.{1} (fun (t : Pair) => Nat) (fun (a : Nat) (b : Nat) => f (Pair.mk a b))",
    true,
  ],
  K: [{ h: "Eq.{1} Nat 0 (count 0 3)" }, "Nat", cast("(count 0 3)"), "7", true],
  "no K between different indices": [{ h: "Eq.{1} Nat 0 1" }, "Nat", cast("1"), "7", false],
  "η in a recursor": [{ x: "Unit.{1}" }, "Nat", unitCase(1), "7", true],
  "no η in a recursor on a proof": [{ x: "Unit.{0}" }, "Nat", unitCase(0), "7", false],
  literals: [{}, "Nat", "Nat.succ (Nat.succ Nat.zero)", "2", true],
  "a local definition": [{}, "Nat", "let (n : Nat) := 1; Nat.succ n", "2", true],
  "a long computation": [{ x: "Nat" }, "Nat", "count x 300000", "x", true],
  "a long computation that differs": [{}, "Nat", "count 1 60000", "2", false],
  "a long computation beside a recursor that is no λ": [
    { x: "Nat", g: "(Pair → Nat) → Nat", f: "Pair → Nat" },
    "Pair",
    "Pair.mk (count x 300000) (g f)",
    "Pair.mk x (g (Pair.rec.{1} (fun (t : Pair) => Nat) (fun (a : Nat) (b : Nat) => f (Pair.mk a b))))",
    false,
  ],
  "a long computation through a recursor that lacks arguments": [
    { x: "Nat", p: "Pair" },
    "Nat",
    "(fun (f : Pair → Nat) => f p) (Pair.rec.{1} (fun (t : Pair) => Nat) (fun (a : Nat) (b : Nat) => count a 30000))",
    "p@Pair.1",
    true,
  ],
  "a long computation beside proofs": [
    { p: "Prop", f: "p → Nat", a: "p", b: "p" },
    "Nat → Pair",
    "fun (x : Nat) => Pair.mk (f a) (count x 300000)",
    "fun (x : Nat) => Pair.mk (f b) x",
    true,
  ],
};

/** `name` may have level names, as in a header. */
export function claim(file, name, [context, type, lhs, rhs]) {
  const binders = Object.entries(context)
    .map(([variable, own]) => `(${variable} : ${own})`)
    .join(" ");
  const proof = `Eq.refl.{1} (${type}) (${lhs})`;
  return file.theorem(
    `${name} : ${binders} Eq.{1} (${type}) (${lhs}) (${rhs})`,
    binders ? `fun ${binders} => ${proof}` : proof,
  );
}

export function goal(file, [context, , lhs, rhs]) {
  const names = Object.keys(context);
  const entries = names.map((name, i) => ({ name, type: file.term(context[name], names.slice(0, i)) }));
  return { context: entries, lhs: file.term(lhs, names), rhs: file.term(rhs, names) };
}
