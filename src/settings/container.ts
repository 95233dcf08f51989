/** What the container allows. */
import { availableParallelism, totalmem } from "node:os";
import { MEMORY_WITHIN_ADDRESS_SPACE } from "./address-space.js";
import { readIfPresent } from "./read.js";

export interface Container {
  cpus: number;
  memoryBytes: number;
}

/** The folders of the process's cgroup and of all above it, under v2 and under v1's `controller`. Any may set a limit. */
function cgroupsOf(root: string, controller: string): string[] {
  const lines = readIfPresent(`${root}/proc/self/cgroup`)
    .split("\n")
    .map((line) => line.split(":"));
  return ["", controller].flatMap((name) => {
    const path =
      lines
        .find(([, controllers]) => controllers?.split(",").includes(name))
        ?.slice(2)
        .join(":") ?? "";
    const parts = path.split("/");
    return parts.map((_, depth) => `${root}/sys/fs/cgroup/${name}${parts.slice(0, depth + 1).join("/")}`);
  });
}

const least = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));

/** Node 20 ignores the CPU quota, and a limit on memory that is set above the process's own cgroup. Infinite without one. */
export function cgroupLimits(root = ""): Container {
  const quotas = cgroupsOf(root, "cpu").map((folder) => {
    const v1 = `${readIfPresent(`${folder}/cpu.cfs_quota_us`)} ${readIfPresent(`${folder}/cpu.cfs_period_us`)}`;
    const [quota, period] = (readIfPresent(`${folder}/cpu.max`) || v1).split(" ").map(Number);
    return quota / period;
  });
  const memories = cgroupsOf(root, "memory").map((folder) =>
    Number(readIfPresent(`${folder}/memory.max`) || readIfPresent(`${folder}/memory.limit_in_bytes`)),
  );
  return { cpus: least(quotas), memoryBytes: least(memories) };
}

export function thisContainer(): Container {
  const { cpus, memoryBytes } = cgroupLimits();
  // Without a limit, `constrainedMemory` gives 0 or 2^64.
  return {
    cpus: Math.min(availableParallelism(), cpus),
    memoryBytes: least([totalmem(), process.constrainedMemory(), memoryBytes, MEMORY_WITHIN_ADDRESS_SPACE]),
  };
}
