import type { Random } from "../support/random.js";

const KIDS = {
  app: ["fn", "arg"],
  lam: ["type", "body"],
  forallE: ["type", "body"],
  letE: ["type", "value", "body"],
  proj: ["struct"],
};
const kindOf = (line) => Object.keys(line).find((key) => !["ie", "in", "il"].includes(key));

/** Every place in a declaration that holds an expression. */
function rootsOf(line) {
  const own = line[kindOf(line)];
  const entries = line.inductive
    ? [...own.types, ...own.ctors, ...own.recs, ...own.recs.flatMap(({ rules }) => rules)]
    : [own];
  return entries.flatMap((entry) => ["type", "value", "rhs"].filter((key) => key in entry).map((key) => [entry, key]));
}

/**
 * An export up to one of its declarations, in which one occurrence of a subterm is changed: an argument, a variable, a level, a
 * constant, a field or a literal. Null if the choice changed nothing.
 */
export function mutant(all: object[], random: Random): string | null {
  const end = random.pick(
    [...all.keys()].filter((i) => ["def", "thm", "opaque", "inductive"].includes(kindOf(all[i]))),
  );
  const lines = all.slice(0, end);
  const declaration = structuredClone(all[end]);
  const terms = lines.filter((line) => "ie" in line);
  const levels = 1 + lines.filter((line) => "il" in line).length;
  const add = (line) => {
    lines.push({ ...line, ie: terms.length });
    return terms.push(lines.at(-1)) - 1;
  };
  const near = (n) => (n === 0 || random.chance(0.5) ? n + 1 : n - 1);
  const siblings = (name) =>
    lines.flatMap((line) => line.inductive?.types ?? []).find(({ ctors }) => ctors.includes(name))?.ctors ?? [
      random.pick(terms.filter((t) => t.const)).const.name,
    ];

  function changed(e) {
    const line = terms[e];
    const kind = kindOf(line);
    const own = line[kind];
    if (kind in KIDS && random.chance(0.9)) {
      const key = random.pick([...KIDS[kind], KIDS[kind].at(-1)]);
      return add({ [kind]: { ...own, [key]: changed(own[key]) } });
    }
    if (kind === "app" && terms[own.fn].app) {
      const inner = terms[own.fn].app;
      return add({ app: { fn: add({ app: { fn: inner.fn, arg: own.arg } }), arg: inner.arg } });
    }
    if (kind === "app") return own.arg;
    if (kind === "bvar") return add({ bvar: near(own) });
    if (kind === "sort") return add({ sort: random.below(Math.min(levels, 12)) });
    if (kind === "natVal") return add({ natVal: `${BigInt(own) + 1n}` });
    if (kind === "strVal") return add({ strVal: `${own}x` });
    if (kind === "proj") return add({ proj: { ...own, idx: near(own.idx) } });
    if (kind !== "const") return add({ [kind]: { ...own, type: random.below(e) } });
    if (own.us.length === 0 || random.chance(0.5))
      return add({ const: { ...own, name: random.pick(siblings(own.name)) } });
    return add({ const: { ...own, us: own.us.with(random.below(own.us.length), random.below(Math.min(levels, 12))) } });
  }

  const spelt = (e) => JSON.stringify({ ...terms[e], ie: 0 });
  const isSame = (a, b) => {
    const kind = kindOf(terms[a]);
    if (a === b || kind !== kindOf(terms[b]) || !(kind in KIDS)) return a === b || spelt(a) === spelt(b);
    return (
      terms[a][kind].idx === terms[b][kind].idx &&
      KIDS[kind].every((key) => isSame(terms[a][kind][key], terms[b][kind][key]))
    );
  };
  const [holder, key] = random.pick(rootsOf(declaration));
  const before = holder[key];
  holder[key] = changed(before);
  return isSame(before, holder[key])
    ? null
    : [...lines, declaration].map((line) => `${JSON.stringify(line)}\n`).join("");
}
