import { defineConfig } from "vitest/config";

/** The provers' clients, which need the provers installed. */
export default defineConfig({
  test: {
    include: ["test/clients/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 600_000,
    fileParallelism: false,
  },
});
