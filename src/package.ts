/** The installed package. Under the tests this module runs from its source, one folder nearer to the root. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const ROOT = new URL(import.meta.url.endsWith(".ts") ? "../" : "../../", import.meta.url);

export const VERSION: string = JSON.parse(readFileSync(new URL("package.json", ROOT), "utf8")).version;

/** The bundles have a worker of their own. */
export const WORKER_FILE: string = builtFile(
  /\/bundle\/\w+\.js$/.test(import.meta.url) ? "bundle/worker.js" : "workers/worker.js",
);

export function packageFile(path: string): string {
  return fileURLToPath(new URL(path, ROOT));
}

/** The path of a file that `npm run build` makes. */
export function builtFile(path: string): string {
  return packageFile(`dist/${path}`);
}
