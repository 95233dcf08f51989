/** How a file's project runs the prover on it. */
import { existsSync, readFileSync } from "node:fs";
import { delimiter, dirname, join, relative, resolve, sep } from "node:path";
import { duneProjectOf } from "./dune.js";

export interface Project {
  folder: string;
  flags: string[];
  /** The logical name of the file's folder. */
  prefix: string;
}

/** The words of a project file. One in quotes may hold spaces. */
function words(text: string): string[] {
  return [...text.matchAll(/#.*|"([^"]*)"|(\S+)/g)].flatMap(([, quoted, plain]) => quoted ?? plain ?? []);
}

function read(folder: string, text: string, file: string): Project {
  const project: Project = { folder, flags: [], prefix: "" };
  const all = words(text);
  for (const [index, word] of all.entries()) {
    const [value = "", name = ""] = all.slice(index + 1, index + 3);
    if (word === "-arg") project.flags.push(...words(value.replaceAll("'", '"')));
    if (word === "-I") project.flags.push(word, value);
    if (word !== "-Q" && word !== "-R") continue;
    project.flags.push(word, value, name);
    const below = relative(resolve(folder, value), dirname(file)).split(sep);
    if (below[0] !== "..") project.prefix = [name, ...below].filter((part) => part !== "").join(".");
  }
  return project;
}

/** By the nearest project file in the file's folder or above it, or else by dune's files. */
export function projectOf(file: string): Project {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const found = ["_RocqProject", "_CoqProject"].map((name) => join(folder, name)).find(existsSync);
    if (found !== undefined) return read(folder, readFileSync(found, "utf8"), file);
    if (folder === dirname(folder)) return duneProjectOf(file) ?? { folder: dirname(file), flags: [], prefix: "" };
  }
}

/** The commands of the prover that is on the PATH, whose names changed when Coq became Rocq. */
export function findProver(): { toplevel: string[]; compiler: string[] } | undefined {
  const has = (name: string): boolean =>
    (process.env.PATH ?? "").split(delimiter).some((bin) => existsSync(join(bin, name)));
  if (has("rocq")) return { toplevel: ["rocq", "repl"], compiler: ["rocq", "compile"] };
  return has("coqtop") ? { toplevel: ["coqtop"], compiler: ["coqc"] } : undefined;
}
