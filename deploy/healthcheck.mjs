// Exits with 0 if the service in this container answers the probe given as argument, by default /healthz.
// It finds the service by HOST, PORT and UNIX_SOCKET, since a slim image has no curl and cannot see the service's flags.
import { get } from "node:http";
import { isIP } from "node:net";

const { HOST, PORT, UNIX_SOCKET } = process.env;
// As for the service, only an address or `localhost` counts in HOST.
const listening = isIP(HOST) || HOST?.toLowerCase() === "localhost" ? HOST : "127.0.0.1";
const host = { "0.0.0.0": "127.0.0.1", "::": "::1" }[listening] ?? listening;
const address = UNIX_SOCKET ? { socketPath: UNIX_SOCKET } : { host, port: PORT || 8080 };
const path = process.argv[2] ?? "/healthz";

function fail(cause) {
  console.error(`${path}: ${cause}`);
  process.exit(1);
}

get({ ...address, path, signal: AbortSignal.timeout(4000) }, ({ statusCode }) => {
  if (statusCode === 200) process.exit(0);
  fail(`status ${statusCode}`);
}).on("error", (error) => fail(error.message));
