import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { cgroupLimits } from "../../src/settings/container.js";
import { MIB, sizeFor } from "../../src/settings/sizing.js";
import { scratchDirectory } from "../ops/programs.js";

const NONE = Number.POSITIVE_INFINITY;

test.each([
  ["no cgroup", "", {}, NONE, NONE],
  ["no limit", "0::/", { "cpu.max": "max 100000", "memory.max": "max" }, NONE, NONE],
  ["a container's root", "0::/", { "cpu.max": "50000 100000", "memory.max": "4096" }, 0.5, 4096],
  [
    "a systemd unit and its slice",
    "0::/a.slice/b.service",
    { "a.slice/b.service/cpu.max": "150000 100000", "a.slice/cpu.max": "400000 100000", "a.slice/memory.max": "8192" },
    1.5,
    8192,
  ],
  [
    "cgroup v1",
    "4:memory:/m\n3:cpu,cpuacct:/c",
    {
      "cpu/cpu.cfs_quota_us": "-1",
      "cpu/c/cpu.cfs_quota_us": "200000",
      "cpu/c/cpu.cfs_period_us": "100000",
      "memory/m/memory.limit_in_bytes": "1024",
    },
    2,
    1024,
  ],
])("limits are read from %s", (_, own, files, cpus, memoryBytes) => {
  const root = scratchDirectory();
  const inCgroups = Object.entries(files).map(([path, text]) => [`sys/fs/cgroup/${path}`, text]);
  for (const [path, text] of [["proc/self/cgroup", own], ...inCgroups]) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  expect(cgroupLimits(root)).toEqual({ cpus, memoryBytes });
});

const sized = (mib, stated = {}, cpus = 2) => sizeFor({ cpus, memoryBytes: mib * MIB }, stated);

test.each([256, 384, 512, 1024, 2048, 65536])("the defaults fit %i MiB, on any number of CPUs", (mib) => {
  for (const cpus of [0.5, 2, 64]) expect(sized(mib, {}, cpus).warnings).toEqual([]);
  expect(sized(mib, {}, 0.5).workers).toBe(1);
});

test("a small container takes smaller bodies, and gives its one worker what a second would take", () => {
  expect(sized(256).maxBodyBytes).toBe(8 * MIB);
  expect(sized(512)).toMatchObject({ workers: 1, spareWorker: false });
  expect(sized(512).workerHeapBytes).toBeGreaterThan(100 * MIB);
});

test.each(["environmentCacheBytes", "maxPendingBytes", "maxBodyBytes"])(
  "a stated %s is taken from the workers",
  (key) => {
    const [usual, stated] = [sized(1024, { workers: 2 }), sized(1024, { workers: 2, [key]: 120 * MIB })];
    expect(stated.workerHeapBytes).toBeLessThan(usual.workerHeapBytes - 15 * MIB);
    expect(stated.warnings).toEqual([]);
  },
);

test("large bodies get more heap where there is room, but never more than is stated", () => {
  expect(sized(65536)).toMatchObject({ workerHeapBytes: 3072 * MIB, largeBodyHeapBytes: 8192 * MIB });
  expect(sized(65536, { workerHeapBytes: 64 * MIB }).largeBodyHeapBytes).toBe(64 * MIB);
});

test.each([{ workers: 8 }, { workerHeapBytes: 512 * MIB }, { maxPendingBytes: 200 * MIB }])(
  "%j cannot fit 512 MiB",
  (stated) => {
    expect(sized(512, stated).warnings).toEqual([expect.stringContaining("there are only 512 MiB")]);
  },
);
