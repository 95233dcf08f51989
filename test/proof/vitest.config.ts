import { defineConfig } from "vitest/config";

// Apart from `npm test`, since the checker is built with Rocq and OCaml.
export default defineConfig({ test: { include: ["test/proof/*.test.ts"], testTimeout: 600_000, maxWorkers: 2 } });
