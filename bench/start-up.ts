/** The processor time of a whole command, all its threads together. */
import { spawnSync } from "node:child_process";
import { builtFile } from "../src/package.js";
import { median } from "./measure.js";

const RUNS = 7;
const ONE_LINE = "goal same x : (fun y => y) x = x\n";

function processorMs(command: string[]): number {
  const script = 'TIMEFORMAT="%3U %3S"; time "$@" >/dev/null';
  const options = { input: ONE_LINE, encoding: "utf8", env: { ...process.env, LC_ALL: "C" } } as const;
  const { status, stderr } = spawnSync("bash", ["-c", script, "bash", ...command], options);
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${stderr}`);
  const [user, system] = stderr.trim().split(/\s+/).slice(-2).map(Number);
  return 1000 * (user + system);
}

/** `defeq check` on one line, and a Node that does nothing. They alternate, and medians count. */
export function timeStartUp(node: string): { checkMs: number; nodeMs: number } {
  const runs = Array.from({ length: RUNS }, () => [
    processorMs([node, builtFile("src/cli.js"), "check"]),
    processorMs([node, "-e", ""]),
  ]);
  return { checkMs: median(runs.map(([check]) => check)), nodeMs: median(runs.map(([, bare]) => bare)) };
}
