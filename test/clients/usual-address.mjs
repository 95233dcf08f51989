// usual-address.mjs service|other LOG COMMAND…, in a new network namespace: runs the command beside a mock on port 8080.
import { execFileSync, spawn } from "node:child_process";
import { appendFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

const [kind, log, program, ...args] = process.argv.slice(2);
const answer = JSON.stringify({ id: "e", results: [{ verdict: "convertible", steps: 1, ms: 1 }] });

execFileSync("ip", ["link", "set", "lo", "up"], { env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` } });
writeFileSync(log, "");
createServer(async (request, response) => {
  appendFileSync(log, await text(request));
  response.end(kind === "service" ? answer : "<html>");
}).listen(8080, "127.0.0.1", () => spawn(program, args, { stdio: "inherit" }).on("exit", (code) => process.exit(code)));
