/**
 * Keeps web pages away from a service that has no token. A page has two ways in.
 *
 * It can post to the service's address. The browser hides the answer, but the work is done. Such a request says where it
 * comes from, in `Origin` or `Sec-Fetch-Site`.
 *
 * Or it can point its own name at 127.0.0.1, which is called DNS rebinding. The browser then takes the service for a part
 * of the page's site, and only the name in `Host` gives it away.
 */
import { type AddressInfo, isIP } from "node:net";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Settings } from "../settings/index.js";
import { quote } from "../wire/input-error.js";
import { Problem } from "./problem.js";
import { PROBES } from "./routes/status.js";

/** Names that a machine resolves by itself, so that no site can have them. */
const LOCAL_NAME = /^((.+\.)?localhost|localhost\.localdomain|ip6-localhost|host\.(docker|containers)\.internal)$/;

export function isLoopback({ address }: AddressInfo): boolean {
  return /^(127\.|::1$|::ffff:127\.)/.test(address);
}

/** Without port, brackets or final dot, and with an address in its usual spelling. Empty if `url` is not one. */
function nameIn(url: string): string {
  return URL.parse(url)?.hostname.replace(/^\[|[\].]$/g, "") ?? "";
}

function isForeignHost(host: string, names: string[]): boolean {
  const name = nameIn(`http://${host}`);
  // An address cannot be rebound. The port is free, since a tunnel or a proxy has its own.
  return isIP(name) === 0 && !LOCAL_NAME.test(name) && !names.includes(name);
}

function isFromForeignPage({ method, headers }: FastifyRequest, names: string[]): boolean {
  const { origin, host, "sec-fetch-site": site, "sec-fetch-mode": mode } = headers;
  // No page can set this header, and it still holds behind a proxy that rewrites `Host`.
  if (site === "same-origin") return false;
  if (origin === undefined) {
    const followsLink = method === "GET" && mode === "navigate";
    return (site === "cross-site" || site === "same-site") && !followsLink;
  }
  const page = URL.parse(origin);
  if (page === null) return true;
  return page.host !== URL.parse(`${page.protocol}//${host}`)?.host && !names.includes(nameIn(origin));
}

export function refuseForeignRequests(app: FastifyInstance, { host, allowedHosts }: Settings): void {
  const listed = allowedHosts ?? [];
  const names = [...listed, nameIn(`http://${host}`)].filter((name) => name !== "");
  let checksHost = true;
  // Beyond loopback, and on a Unix socket, clients use names that the service cannot know unless it is told.
  app.server.once("listening", () => {
    const bound = app.server.address() as AddressInfo | string;
    checksHost = allowedHosts !== undefined || (typeof bound !== "string" && isLoopback(bound));
  });

  function refusalOf(request: FastifyRequest): Problem | undefined {
    const { host, origin } = request.headers;
    const refusal = (code: string, cause: string): Problem =>
      new Problem(
        403,
        code,
        `${cause}; if it is yours, add its name to the service's ALLOWED_HOSTS, or set AUTH_TOKEN`,
      );
    if (checksHost && host && isForeignHost(host, names)) {
      return refusal("foreign_host", `this service does not answer for the host ${quote(host)}`);
    }
    if (!isFromForeignPage(request, listed)) return undefined;
    return refusal(
      "foreign_origin",
      `this service does not answer a page of ${origin ? quote(origin) : "another site"}`,
    );
  }

  app.addHook("onRequest", (request, _, done) =>
    done(PROBES.includes(request.routeOptions.url ?? "") ? undefined : refusalOf(request)),
  );
}
