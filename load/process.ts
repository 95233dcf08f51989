/** Programs as child processes, for the load tests, the benchmarks and the tests. */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { builtFile } from "../src/package.js";

/** Emits each `line` of its standard output. It gets only the variables given, and ends with this process at the latest. */
export class Program extends EventEmitter<{ line: [string] }> {
  readonly child: ChildProcessWithoutNullStreams;
  /** Its exit status, or null if a signal ended it. */
  readonly exited: Promise<number | null>;
  /** What it has written to standard error. */
  errors = "";

  constructor(command: string, args: string[], env: Record<string, string | undefined> = {}) {
    super();
    this.child = spawn(command, args, { env });
    createInterface({ input: this.child.stdout }).on("line", (line) => this.emit("line", line));
    this.child.stderr.setEncoding("utf8").on("data", (text) => {
      this.errors += text;
    });
    const kill = (): boolean => this.child.kill("SIGKILL");
    process.setMaxListeners(0).once("exit", kill);
    this.exited = once(this.child, "close")
      .then(([status]) => status)
      .finally(() => process.off("exit", kill));
  }

  get running(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** The next line that matches. Rejects if the program exits first. */
  prints(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const look = (line: string): void => {
        const match = pattern.exec(line);
        if (match === null) return;
        this.off("line", look);
        resolve(match);
      };
      this.on("line", look);
      this.exited.then(() => reject(new Error(`${this.child.spawnfile} exited early:\n${this.errors}`)), reject);
    });
  }

  /** Where a server listens, which it says in a line of JSON. Ask before it has started. */
  async url(): Promise<string> {
    return (await this.prints(/"url":"([^"]+)"/))[1];
  }

  stop(signal: NodeJS.Signals = "SIGKILL"): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}

/** `defeq serve` on a free loopback port, unless the variables say otherwise. */
export function spawnServer(
  variables: Record<string, string> = {},
  flags: string[] = [],
  node = process.execPath,
): Program {
  return new Program(node, [builtFile("src/cli.js"), "serve", ...flags], { PORT: "0", ...variables });
}
