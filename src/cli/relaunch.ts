/** Running the command again in a process that has the flag which compiled code needs under a limit on address space. */
import { fork } from "node:child_process";
import { BOUNDS_CHECKS_FLAG } from "../settings/address-space.js";

const PASSED_ON = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** This process then only passes signals on, and ends as the other does. */
export function relaunch(): void {
  const [, script, ...args] = process.argv;
  const child = fork(script, args, { execArgv: [BOUNDS_CHECKS_FLAG, ...process.execArgv] });
  for (const signal of PASSED_ON) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => {
    if (signal === null) process.exit(code);
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

/** In a process that `relaunch` started: ends it if its parent is killed. */
export function followParent(): void {
  if (process.send === undefined || process.execArgv[0] !== BOUNDS_CHECKS_FLAG) return;
  if (!process.connected) process.exit(1);
  process.on("disconnect", () => process.exit(1));
  process.channel?.unref();
}
