/** How a file's project runs Lean on it. */
import { existsSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { BadInput, Trouble } from "../../exit.js";
import { runProgram, type Workplace } from "../prover.js";

export interface Project {
  folder: string;
  /** The folder of the programs of its toolchain. */
  bin: string;
  /** Lean's flags for the file. */
  flags: string[];
  /** Lake's account of the file's module: its name, its options and what it imports. */
  setup?: unknown;
}

function rootOf(file: string): string | undefined {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (["lakefile.lean", "lakefile.toml"].some((name) => existsSync(join(folder, name)))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}

/** Lake compiles with the C compiler that lies beside Lean. */
export const withToolchain = (bin: string): NodeJS.ProcessEnv => ({
  ...process.env,
  PATH: [bin, process.env.PATH].join(delimiter),
});

/** By the nearest Lake file in the file's folder or above it. Lake first builds what the file imports, as for an editor. */
export async function projectOf({ path, scratch, signal }: Workplace): Promise<Project> {
  const root = rootOf(path);
  const cwd = root ?? dirname(path);
  // Under elan, the folder decides which Lean this is.
  const prefix = await runProgram([process.env.LEAN || "lean", "--print-prefix"], { cwd, signal });
  if (prefix.failure !== undefined && !signal.aborted) {
    throw new Trouble(prefix.stderr.trim() || "there is no `lean` on the PATH, nor in LEAN");
  }
  const bin = join(prefix.stdout.trim(), "bin");
  if (root === undefined) return { folder: cwd, bin, flags: [] };
  const command = [join(bin, "lake"), "--quiet", "setup-file", path];
  const { stdout, stderr, failure } = await runProgram(command, { cwd, signal, env: withToolchain(bin) });
  if (failure !== undefined) throw new BadInput(`Lake cannot prepare it:\n${stderr.trim() || failure}`);
  const setup = stdout.trim().split("\n").at(-1) as string;
  writeFileSync(join(scratch, "setup.json"), setup);
  return { folder: root, bin, flags: [`--setup=${join(scratch, "setup.json")}`], setup: JSON.parse(setup) };
}
