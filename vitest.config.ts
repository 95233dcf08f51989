import { defineConfig } from "vitest/config";

/** A file's suffix or folder puts it in one of these layers. Every other test is in `quick`, which `npm test` runs. */
const LAYERS = {
  slow: { include: ["test/**/*.slow.test.ts"], testTimeout: 400_000 },
  deploy: { include: ["test/**/*.deploy.test.ts"] },
  browser: { include: ["test/**/*.browser.test.ts", "test/playground/{drafts,newcomer,page}.test.ts"] },
  clients: { include: ["test/clients/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 600_000 },
  package: { include: ["test/package/**/*.test.ts"], testTimeout: 900_000 },
  proof: { include: ["test/proof/**/*.test.ts"], testTimeout: 600_000 },
};
const quick = { include: ["test/**/*.test.ts"], exclude: Object.values(LAYERS).flatMap(({ include }) => include) };

export default defineConfig({
  test: {
    maxWorkers: 2,
    // Without `--project`, leave out the layers that need a prover or the registry.
    project: ["quick", "slow", "deploy", "browser"],
    projects: Object.entries({ quick, ...LAYERS }).map(([name, layer]) => ({
      test: { name, testTimeout: 120_000, hookTimeout: 120_000, ...layer },
    })),
  },
});
