import { once } from "node:events";
import { request } from "node:http";
import zlib from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { EASY, JSON_TYPE, shared, sharedApp, until } from "../support/service.js";

const [KIB, MIB] = [1024, 1024 * 1024];
const BATCH = JSON.stringify({ goals: [EASY] });
const HAS_ZSTD = "zstdCompressSync" in zlib;

const brotli = (text, bits) =>
  zlib.brotliCompressSync(text, {
    params: { [zlib.constants.BROTLI_PARAM_LGWIN]: bits, [zlib.constants.BROTLI_PARAM_QUALITY]: 2 },
  });

/** Each with the window that its decoder may need. */
const ENCODED = [
  ["gzip", 32 * KIB, zlib.gzipSync(BATCH)],
  ["deflate", 32 * KIB, zlib.deflateSync(BATCH)],
  ...[10, 16, 17, 18, 22, 24].map((bits) => ["br", 2 ** bits, brotli(BATCH, bits)]),
  ...(HAS_ZSTD ? [["zstd", 8 * MIB, zlib.zstdCompressSync(BATCH)]] : []),
];

describe("a decoder", () => {
  const server = shared({ workers: 1, maxPendingBytes: "20MiB" });
  const post = (body, encoding) => server.post("/v1/convert", body, { "content-encoding": encoding });

  /** Sends a body's first byte, and waits until it is counted. */
  async function begin(body, encoding) {
    const headers = { ...JSON_TYPE, "content-encoding": encoding };
    const outgoing = request(`${server.url}/v1/convert`, { method: "POST", headers, agent: false });
    outgoing.on("error", () => {}).write(body.subarray(0, 1));
    onTestFinished(async () => {
      outgoing.destroy();
      await until(() => server.admission.requests === 0);
      expect(server.admission.bytes).toBe(0);
    });
    await until(() => server.admission.bytes > 0);
    return outgoing;
  }

  test.each(ENCODED)("of %s is charged its window of %i bytes while it runs", async (encoding, window, body) => {
    const outgoing = await begin(body, encoding);
    expect(server.admission.bytes).toBeGreaterThan(window);
    expect(server.admission.bytes).toBeLessThan(window + 2 * MIB);
    const [response] = await once(outgoing.end(body.subarray(1)), "response");
    expect([response.statusCode, server.admission.bytes]).toEqual([200, 0]);
  });

  test("that has no room is refused, and a smaller one is not", async () => {
    await begin(brotli(BATCH, 24), "br");
    expect((await post(brotli(BATCH, 24), "br")).body.code).toBe("overloaded");
    expect((await post(brotli(BATCH, 18), "br")).status).toBe(200);
  });
});

describe("a compressed body", () => {
  const app = sharedApp({ workers: 1, maxPendingBytes: "64KiB" });
  const post = (body, encoding, headers = {}) =>
    app.post("/v1/convert", body, { "content-encoding": encoding, ...headers });

  test.each([...ENCODED, ["X-Gzip", 0, zlib.gzipSync(BATCH)], ["identity", 0, BATCH]])(
    "in %s gets through alone, whatever its window (%i)",
    async (encoding, _, body) => {
      expect((await post(body, encoding)).body.results).toMatchObject([{ verdict: "convertible" }]);
    },
  );

  test.each(ENCODED)("in %s (%i) is refused if it is cut short or empty", async (encoding, _, body) => {
    for (const part of [body.subarray(0, -4), Buffer.alloc(0)]) expect((await post(part, encoding)).status).toBe(400);
  });

  test("is refused once it has grown past the limit", async () => {
    expect((await post(brotli(`${" ".repeat(MIB)}${BATCH}`, 24), "br")).status).toBe(413);
  });

  test.runIf(HAS_ZSTD)("in zstd may not ask for a larger window than is charged", async () => {
    // A frame's header with a window of 16 MiB, and one last block that is stored as it is.
    const size = (BATCH.length << 3) | 1;
    const frame = (bits) => Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (bits - 10) << 3, size & 255, size >> 8, 0]);
    const statusWith = async (bits) => (await post(Buffer.concat([frame(bits), Buffer.from(BATCH)]), "zstd")).status;
    expect([await statusWith(23), await statusWith(24)]).toEqual([200, 400]);
  });

  test("in zstd may not be a text, whose end could be lost unseen", async () => {
    const { status, headers } = await post(BATCH, "zstd", { "content-type": "text/plain" });
    expect([status, headers.get("accept-encoding")]).toEqual([415, "gzip, deflate, br"]);
  });

  test("in another encoding is told which there are, and no other 415 is", async () => {
    for (const encoding of ["lzma", "gzip, br", "constructor"]) {
      const { body, headers } = await post(BATCH, encoding);
      expect([body.status, body.code]).toEqual([415, "unsupported_encoding"]);
      expect(headers.get("accept-encoding")).toBe(`gzip, deflate, br${HAS_ZSTD ? ", zstd" : ""}`);
    }
    const { status, headers } = await post(BATCH, "identity", { "content-type": "image/png" });
    expect([status, headers.has("accept-encoding")]).toEqual([415, false]);
  });
});
