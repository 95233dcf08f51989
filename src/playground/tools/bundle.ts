/** The second half of `npm run build`: bundles the page into `dist`, with the licences of the libraries inside it. */
import { readFile, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const OUTPUT = "dist/src/playground/assets";

const { metafile } = await build({
  entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => `src/playground/page/${name}`),
  outdir: OUTPUT,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  loader: { ".html": "copy", ".svg": "copy", ".defeq": "text" },
  banner: { js: "/*! The licences of the libraries in this file are in licenses.txt. */" },
  metafile: true,
  logLevel: "warning",
});

async function licenceOf(directory: string): Promise<string> {
  const text = await readFile(`${directory}/LICENSE`, "utf8").catch(() => readFile(`${directory}/license`, "utf8"));
  return `${directory.replace(/.*node_modules\//, "")}\n\n${text}`;
}

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
);
const licences = await Promise.all([...packages].sort().map(licenceOf));
await writeFile(`${OUTPUT}/licenses.txt`, licences.join(`\n${"-".repeat(80)}\n\n`));
