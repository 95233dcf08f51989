/** The Lean client that comes with this package, built once for each toolchain in the user's cache. */
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../../package.js";
import { Trouble } from "../../exit.js";
import { runProgram } from "../prover.js";
import { withToolchain } from "./project.js";

const SOURCE = packageFile("clients/lean");

function sources(): string[] {
  const inside = (folder: string): string[] =>
    readdirSync(join(SOURCE, folder), { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  const all = ["lakefile.lean", "DefeqFix.lean", ...inside("Defeq"), ...inside("DefeqFix")];
  return all.filter((name) => name.endsWith(".lean")).sort();
}

/** The folder of its compiled modules. Another command may build them at the same time, and either result will do. */
export async function builtClient(bin: string, signal: AbortSignal): Promise<string> {
  const { stdout: version } = await runProgram([join(bin, "lean"), "--version"], { cwd: SOURCE, signal });
  const hash = createHash("sha256").update(version);
  for (const name of sources()) hash.update(readFileSync(join(SOURCE, name)));
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "defeq");
  const built = join(cache, `lean-client-${hash.digest("hex").slice(0, 16)}`);
  if (existsSync(built)) return built;

  mkdirSync(cache, { recursive: true });
  const cwd = mkdtempSync(`${built}-`);
  try {
    for (const name of sources()) cpSync(join(SOURCE, name), join(cwd, name));
    const command = [join(bin, "lake"), "--quiet", "-Kinterpreted=true", "build", "DefeqFix"];
    const { stdout, stderr, failure } = await runProgram(command, { cwd, signal, env: withToolchain(bin) });
    if (failure !== undefined) {
      const said = (stdout + stderr).trim().split("\n").slice(0, 10).join("\n");
      throw new Trouble(`the client cannot be built with this Lean:\n${said || failure}`);
    }
    if (!existsSync(built)) renameSync(join(cwd, ".lake/build/lib/lean"), built);
    return built;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
