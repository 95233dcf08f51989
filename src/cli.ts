#!/usr/bin/env node
// A short command starts twice as fast from the bundle that `npm run build` makes. A server has no need of that.
const BUNDLE = new URL("../bundle/cli.js", import.meta.url);

await (process.argv[2] === "serve" ? import("./cli/main.js") : import(BUNDLE.href));
