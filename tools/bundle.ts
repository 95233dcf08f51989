/** The second half of `npm run build`: bundles the playground's page, the command line and the private engine. */
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { type BuildOptions, build, type Plugin } from "esbuild";

async function licenceOf(directory: string): Promise<string> {
  const name = (await readdir(directory)).find((file) => /^licen[cs]e/i.test(file));
  const text = await readFile(`${directory}/${name}`, "utf8");
  return `${directory.replace(/.*node_modules\//, "")}\n\n${text}`;
}

/** Writes the bundles of one folder, and beside them the licences of the libraries inside. */
async function bundle(outdir: string, ...builds: BuildOptions[]): Promise<void> {
  const inputs: string[] = [];
  for (const options of builds) {
    const { metafile } = await build({
      ...options,
      outdir,
      bundle: true,
      format: "esm",
      target: "es2023",
      banner: { js: "/*! The licences of the libraries in this file are in licenses.txt. */" },
      metafile: true,
      logLevel: "warning",
    });
    inputs.push(...Object.keys(metafile.inputs));
  }
  const packages = new Set(inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const licences = await Promise.all([...packages].sort().map(licenceOf));
  await writeFile(`${outdir}/licenses.txt`, licences.join(`\n${"-".repeat(80)}\n\n`));
}

await bundle("dist/src/playground/assets", {
  entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => `src/playground/page/${name}`),
  minify: true,
  loader: { ".html": "copy", ".svg": "copy", ".defeq": "text" },
});

const leaveOutServer: Plugin = {
  name: "leave out the server",
  setup({ onResolve }) {
    onResolve({ filter: /\/http\/serve\.js$/ }, () => ({ path: "../src/http/serve.js", external: true }));
  },
};

const forNode: BuildOptions = {
  platform: "node",
  // These are CommonJS, and Piscina starts its threads from a file of its own.
  external: ["commander", "fastify", "negotiator", "pino", "piscina", "prom-client"],
  plugins: [leaveOutServer],
};

// Finding and linking some 200 modules in each thread would be half the processor time of a short `defeq check`.
await rm("dist/bundle", { recursive: true, force: true });
await bundle(
  "dist/bundle",
  // It is split, so that a command loads only its own code.
  { ...forNode, entryPoints: { cli: "dist/src/cli/main.js" }, splitting: true, chunkNames: "cli_[hash]" },
  {
    ...forNode,
    entryPoints: {
      engine: "dist/src/http/private-engine.js",
      worker: "dist/workers/worker.js",
      "lean-worker": "dist/src/lean/run/worker.js",
    },
  },
);
