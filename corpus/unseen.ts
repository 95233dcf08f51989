/**
 * The work of the first-time benchmark: long computations, and other people's libraries. A third of the programs and
 * modules is held out. Nobody profiles or tunes on those, and their figures are reported apart.
 */
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { EXPORT_DIRECTORY, ROOT } from "./index.js";

export const SETS = ["rocq-computations", "lean-computations", "rocq-libraries", "lean-libraries"] as const;
export type SetName = (typeof SETS)[number];

export const PARTS = ["tuned", "held-out"] as const;
export type Part = (typeof PARTS)[number];

/** Modules of Debian's `libcoq-*` packages. */
export const ROCQ_MODULES: Record<Part, string[]> = {
  tuned: [
    "mathcomp.algebra.ssralg",
    "mathcomp.algebra.poly",
    "iris.algebra.cmra",
    "stdpp.fin_maps",
    "MathClasses.theory.rings",
    "Flocq.Core.Generic_fmt",
    "HoTT.HIT.V",
    "Equations.Prop.Telescopes",
    "Bignums.BigN.NMake",
    "Interval.Float.Primitive_ops",
    "MathClasses.orders.semirings",
    "Flocq.IEEE754.Bits",
  ],
  "held-out": [
    "mathcomp.algebra.matrix",
    "iris.heap_lang.primitive_laws",
    "stdpp.sets",
    "HoTT.Spaces.Torus.TorusEquivCircles",
    "UniMath.Foundations.PartA",
    "Coqprime.PrimalityTest.Pocklington",
  ],
};

/** The flags with which a library was compiled, by its root. */
export const ROCQ_FLAGS: Record<string, string[]> = {
  HoTT: ["-noinit", "-indices-matter"],
  UniMath: ["-noinit", "-indices-matter", "-type-in-type"],
};

/** Each list of modules makes one batch. */
export const LEAN_MODULES: Record<Part, Record<string, string[]>> = {
  tuned: {
    Init: ["Init.Data.List", "Init.Data.Nat", "Init.Data.BitVec", "Init.Data.String"],
    Std: ["Std.Data.DHashMap", "Std.Data.HashMap", "Std.Tactic", "Std.Time"],
  },
  "held-out": {
    Init: ["Init.Data.Array", "Init.Data.Int"],
    Std: ["Std.Data.DTreeMap", "Std.Sat"],
  },
};

function filesIn(directory: string, ending: string): string[] {
  const names = existsSync(directory) ? readdirSync(directory).filter((name) => name.endsWith(ending)) : [];
  return names.sort().map((name) => join(directory, name));
}

export function programsOf(prover: "rocq" | "lean", part: Part): string[] {
  return filesIn(join(ROOT, "corpus/computations", part === "tuned" ? "" : part), prover === "rocq" ? ".v" : ".lean");
}

export function directoryOf(set: SetName, part: Part): string {
  return join(EXPORT_DIRECTORY, "unseen", set, part);
}

/** The names of the batches that have been exported into a part's directory. */
export function batchesOf(set: SetName, part: Part): string[] {
  return filesIn(directoryOf(set, part), ".expected.json").map((file) => basename(file, ".expected.json"));
}
