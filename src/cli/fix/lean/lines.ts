import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

export interface Launch {
  command: string[];
  cwd: string;
  env?: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

/** Gives `take` each line that a program prints and that is a JSON object, until that returns `false` or the program ends. */
export function readObjects<T>(
  { command: [program, ...args], ...options }: Launch,
  take: (object: T) => boolean,
): Promise<{ succeeded: boolean; stderr: string }> {
  const child = spawn(program, args, { ...options, killSignal: "SIGKILL", stdio: ["ignore", "pipe", "pipe"] });
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-2000);
  });
  createInterface({ input: child.stdout }).on("line", (line) => {
    const object = parsed<T>(line);
    if (object !== undefined && !child.killed && !take(object)) child.kill("SIGKILL");
  });
  return new Promise((resolve) => {
    child.on("close", (code) => resolve({ succeeded: code === 0, stderr: stderr.trim() }));
    child.on("error", (error) => resolve({ succeeded: false, stderr: error.message }));
  });
}

/** The file's own code may print too. */
function parsed<T>(line: string): T | undefined {
  try {
    return line.startsWith("{") ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}
