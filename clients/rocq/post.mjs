/** A request to the service at DEFEQ_URL. No message repeats a part of that which may be secret, or the key. */
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { BlockList, isIPv6 } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 310_000;
/** The longest that one request waits, in all, for a service that is busy. */
const RETRY_MS = 30_000;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("0.0.0.0");
LOOPBACK.addRange("::", "::1", "ipv6");

function isLoopback({ hostname }) {
  const host = hostname.replace(/[[\]]|\.$/g, "");
  return `.${host}`.endsWith(".localhost") || LOOPBACK.check(host, isIPv6(host) ? "ipv6" : "ipv4");
}

function urlOf(route) {
  const text = process.env.DEFEQ_URL || "http://127.0.0.1:8080";
  if (/[?#]/.test(text)) throw new Error("DEFEQ_URL must have no query or fragment");
  if (!/^https?:/i.test(text) || !URL.canParse(text)) throw new Error("DEFEQ_URL must be an HTTP or HTTPS URL");
  return new URL(text.replace(/\/+$/, "") + route);
}

async function send(url, body) {
  const key = process.env.DEFEQ_API_KEY;
  const request = (url.protocol === "https:" ? https : http).request(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...(key && { authorization: `Bearer ${key}` }) },
    // Node's shared agent may have been told to use a proxy.
    agent: isLoopback(url) ? false : undefined,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  return (await once(request.end(body), "response"))[0];
}

/** A date counts from the response's own, since the two clocks may differ. */
function retryAfterMs({ "retry-after": after, date }) {
  const ms = /^\d+$/.test(after) ? 1000 * after : Date.parse(after) - (Date.parse(date) || Date.now());
  return Number.isNaN(ms) ? 1000 : ms;
}

/** The service's answer or its refusal. A busy service is asked again, after pauses that double if they are short. */
export async function post(route, body) {
  const url = urlOf(route);
  // After a slash in a password, the parser has taken what came before it for the host.
  const shown = url.pathname.includes("@") ? "DEFEQ_URL" : url.origin;
  for (let waitedMs = 0; ; ) {
    const response = await send(url, JSON.stringify(body)).catch((error) => {
      if (error.code === "ERR_INVALID_CHAR") throw new Error("DEFEQ_API_KEY holds a character that no header can");
      throw new Error(`no answer from the service at ${shown} (${error.code ?? error.name})`);
    });
    const answer = await json(response).catch(() => null);
    const pauseMs = Math.max(retryAfterMs(response.headers), 100, waitedMs);
    waitedMs += pauseMs;
    if ([429, 503].includes(response.statusCode) && waitedMs <= RETRY_MS) await setTimeout(pauseMs);
    else if (answer?.results || answer?.code) return answer;
    else throw new Error(`the answer from ${shown} (HTTP ${response.statusCode}) is not the service's`);
  }
}
