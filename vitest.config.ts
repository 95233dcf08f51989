import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { defineConfig } from "vitest/config";

/** A file's suffix or folder puts it in one of these layers. Every other test is in `quick`, which `npm test` runs. */
const LAYERS = {
  slow: { include: ["test/**/*.slow.test.ts"], testTimeout: 400_000 },
  deploy: { include: ["test/**/*.deploy.test.ts"] },
  browser: { include: ["test/**/*.browser.test.ts"] },
  clients: { include: ["test/clients/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 600_000 },
  package: { include: ["test/package/**/*.test.ts"], testTimeout: 900_000 },
  proof: { include: ["test/proof/**/*.test.ts"], testTimeout: 600_000 },
};
const quick = {
  include: ["test/**/*.test.ts"],
  exclude: Object.values(LAYERS).flatMap(({ include }) => include),
  // Its files share a process, so that the product is loaded and optimised once.
  isolate: false,
};

const DIST = join(import.meta.dirname, "dist");

/**
 * With `--mode built`, tests import the product from `dist` and Node runs it as it is. Vitest would turn each use of an
 * import into a call, which halves the kernel's speed.
 */
const fromDist = {
  name: "import the product from dist",
  enforce: "pre",
  resolveId(source, importer) {
    if (!source.startsWith("../")) return null;
    const built = join(DIST, relative(import.meta.dirname, join(dirname(importer), source)));
    return existsSync(built) ? built : null;
  },
};

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    // Without `--project`, leave out the layers that need a prover or the registry.
    project: ["quick", "slow", "deploy", "browser"],
    projects: Object.entries({ quick, ...LAYERS }).map(([name, layer]) => ({
      plugins: mode === "built" ? [fromDist] : [],
      test: {
        name,
        server: { deps: { external: [/\/dist\/.*\.js$/] } },
        testTimeout: 120_000,
        hookTimeout: 120_000,
        ...layer,
      },
    })),
  },
}));
