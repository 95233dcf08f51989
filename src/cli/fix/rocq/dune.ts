/** The prover's flags for a file of a dune project. Only newer releases of dune can be asked, so its files are read. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import type { Project } from "./project.js";

type Expression = string | Expression[];

interface Theory {
  /** From the project's root. */
  folder: string;
  name: string;
  flags: string[];
}

function parse(text: string): Expression[] {
  const open: Expression[][] = [[]];
  for (const [token, quoted] of text.matchAll(/;.*|"((?:[^"\\]|\\.)*)"|[()]|[^\s();"]+/g)) {
    const list = open[open.length - 1];
    if (token === "(") open.push([]);
    else if (token === ")" && open.length > 1) open[open.length - 2].push(open.pop() as Expression[]);
    else if (!token.startsWith(";")) list.push(quoted ?? token);
  }
  return open[0];
}

/** What follows the head of each list that has one of these heads. */
const fields = (list: Expression[], ...heads: string[]): Expression[][] =>
  list.flatMap((item) => (Array.isArray(item) && heads.includes(item[0] as string) ? [item.slice(1)] : []));

const words = (expression: Expression): string[] =>
  Array.isArray(expression) ? expression.flatMap(words) : [expression];

/** `standard` is what `:standard` stands for, which the `env` of a folder sets for those below it. */
function theoriesIn(root: string, folder: string, standard: string[]): Theory[] {
  const file = join(root, folder, "dune");
  const stanzas = existsSync(file) ? parse(readFileSync(file, "utf8")) : [];
  const flagsOf = (list: Expression[], inherited: string[]): string[] =>
    words(fields(list, "flags")[0] ?? ":standard").flatMap((word) => (word === ":standard" ? inherited : word));
  const profile = fields(fields(stanzas, "env").flat(), "dev", "_")[0] ?? [];
  const own = flagsOf(fields(profile, "coq", "rocq").flat(), standard);
  const here = fields(stanzas, "coq.theory", "rocq.theory").map((theory) => ({
    folder,
    name: words(fields(theory, "name")).join(""),
    flags: flagsOf(theory, own),
  }));
  const below = readdirSync(join(root, folder), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !/^[._]/.test(entry.name))
    .flatMap(({ name }) => theoriesIn(root, join(folder, name), own));
  return [...here, ...below];
}

/** Dune's root is the outermost folder that has a project. What the file requires is taken from `_build/default`. */
export function duneProjectOf(file: string): Project | undefined {
  let root: string | undefined;
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "dune-project"))) root = folder;
  }
  if (root === undefined) return undefined;
  const theories = theoriesIn(root, ".", []);
  const pathFrom = ({ folder }: Theory): string[] => relative(join(root, folder), dirname(file)).split(sep);
  const own = theories.findLast((theory) => pathFrom(theory)[0] !== "..");
  if (own === undefined) return undefined;
  const built = theories
    .map((theory) => [theory === own ? "-R" : "-Q", join("_build/default", theory.folder), theory.name])
    .filter(([, folder]) => existsSync(join(root, folder)));
  return {
    folder: root,
    flags: [...own.flags, "-R", own.folder, own.name, ...built.flat()],
    prefix: [own.name, ...pathFrom(own)].filter((part) => part !== "").join("."),
  };
}
