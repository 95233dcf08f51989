/** Loaded before a server, this shows it a container of one CPU and `CONSTRAINED_MIB`, and prints its peak memory at exit. */
import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import { isMainThread } from "node:worker_threads";

process.constrainedMemory = () => Number(process.env.CONSTRAINED_MIB) * 2 ** 20;
os.availableParallelism = () => 1;
syncBuiltinESMExports();
if (isMainThread) process.on("exit", () => console.error(`peak ${process.resourceUsage().maxRSS} KiB`));
