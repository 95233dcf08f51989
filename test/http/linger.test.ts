import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { shared } from "../support/service.js";

const server = shared({ workers: 1, maxBodyBytes: "64KiB" });

/** More than the buffers of a connection hold. */
const LARGE = Buffer.alloc(24 << 20, " ");
const [POST, TYPE, LENGTH] = [
  "POST /v1/convert HTTP/1.1",
  "Content-Type: application/json",
  `Content-Length: ${LARGE.length}`,
];
const chunked = (bytes) => [`${bytes.length.toString(16)}\r\n`, bytes, "\r\n0\r\n\r\n"];

/** Reads only once it has sent everything, and then until the server closes. */
async function statusOf(head, body) {
  const socket = connect(new URL(server.url).port, "127.0.0.1").pause();
  onTestFinished(() => void socket.destroy());
  const lines = [...head, "Host: localhost", "Connection: close", "", ""].join("\r\n");
  for (const part of [lines, ...body]) {
    await new Promise((resolve, reject) => socket.once("error", reject).write(part, (error) => error || resolve()));
  }
  return Number((await text(socket)).split(" ")[1]);
}

test.each([
  ["a length past the limit", 413, [POST, TYPE, LENGTH], [LARGE]],
  ["the same in HTTP/1.0", 413, ["POST /v1/convert HTTP/1.0", TYPE, LENGTH], [LARGE]],
  ["a body that it was never asked for", 413, [POST, TYPE, LENGTH, "Expect: 100-continue"], []],
  ["chunks past the limit", 413, [POST, TYPE, "Transfer-Encoding: chunked"], chunked(LARGE)],
  [
    "gzip past the limit",
    413,
    [POST, TYPE, "Transfer-Encoding: chunked", "Content-Encoding: gzip"],
    chunked(gzipSync(LARGE, { level: 0 })),
  ],
  ["broken gzip", 400, [POST, TYPE, "Transfer-Encoding: chunked", "Content-Encoding: gzip"], chunked(LARGE)],
  ["a malformed type", 415, [POST, "Content-Type: json", LENGTH], [LARGE]],
  ["a foreign origin", 403, [POST, TYPE, LENGTH, "Origin: null"], [LARGE]],
  ["an unknown route", 404, ["POST /v2 HTTP/1.1", TYPE, LENGTH], [LARGE]],
  ["headers past their limit", 431, [POST, TYPE, LENGTH, `Cookie: ${"a".repeat(20_000)}`], [LARGE]],
  ["a malformed header", 400, [POST, TYPE, LENGTH, "no colon"], [LARGE]],
])("a client that closes the connection hears of %s", async (_, status, head, body) => {
  expect(await statusOf(head, body)).toBe(status);
});
