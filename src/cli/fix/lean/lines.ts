import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

export interface Launch {
  command: string[];
  cwd: string;
  env?: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

interface Ending {
  /** Whether it ended well, and `take` never returned `false`. */
  succeeded: boolean;
  stderr: string;
}

/** Gives `take` each line that a program prints and that is a JSON object, until that returns `false` or the program ends. */
export function readObjects<T>(
  { command: [program, ...args], ...options }: Launch,
  take: (object: T) => boolean,
): { pid?: number; ended: Promise<Ending> } {
  const child = spawn(program, args, { ...options, killSignal: "SIGKILL", stdio: ["ignore", "pipe", "pipe"] });
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-2000);
  });
  // The program may have ended by the time that its last line is read, so its exit code does not tell this.
  let isWanted = true;
  createInterface({ input: child.stdout }).on("line", (line) => {
    const object = parsed<T>(line);
    if (object === undefined || !isWanted) return;
    isWanted = take(object);
    if (!isWanted) child.kill("SIGKILL");
  });
  const ended = new Promise<Ending>((resolve) => {
    child.on("close", (code) => resolve({ succeeded: code === 0 && isWanted, stderr: stderr.trim() }));
    child.on("error", (error) => resolve({ succeeded: false, stderr: error.message }));
  });
  return { pid: child.pid, ended };
}

/** The file's own code may print too. */
function parsed<T>(line: string): T | undefined {
  try {
    return line.startsWith("{") ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}
