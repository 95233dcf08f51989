/** A request's body as outlined JSON, whether it came as JSON or as text. */
import type { Readable } from "node:stream";
import type { FastifyRequest } from "fastify";
import { BODY_LIMITS } from "../../schemas/limits.js";
import { type Body, outlineOf } from "../body/body.js";
import { Outline } from "../body/outline.js";
import { SMALL_RESULT_BYTES } from "../pool/results.js";
import type { TranslateTask } from "../pool/shared/messages.js";
import type { Components } from "./components.js";
import { type Compression, compressionOf } from "./compression.js";
import type { Exchange } from "./exchange.js";
import { formatOf } from "./media-types.js";
import { bodyTooLarge, firstByteOf, type Reception, receive } from "./receive.js";
import { refuseTextSettings, textSettings, translate } from "./text.js";

/** A goal may take three bytes, and its result a hundred times that, so the larger of the two is counted. */
function bytesHeld(bodyBytes: number, outline: Outline | null): number {
  return Math.max(bodyBytes, SMALL_RESULT_BYTES * (outline?.cuts.length ?? 0));
}

/** A few bytes can fill a decoder's whole window, so that is counted before the decoder exists. */
async function receiveCompressed(
  exchange: Exchange,
  body: Readable,
  { decoderBytes, createDecoder }: Compression,
  reception: Reception,
): Promise<Buffer> {
  return exchange.holdDuring(decoderBytes(await firstByteOf(body, exchange.signal)), async () => {
    const decoder = createDecoder();
    try {
      return await receive(body.pipe(decoder), reception);
    } finally {
      // Bytes may follow the end of the compressed stream.
      body.unpipe(decoder).resume();
      decoder.destroy();
    }
  });
}

async function receiveAll(
  exchange: Exchange,
  { headers, body }: FastifyRequest,
  compression: Compression | null,
  limit: number,
  outline: Outline | null,
): Promise<Buffer> {
  const expected = Number(headers["content-length"] ?? 0);
  if (expected > limit) throw bodyTooLarge(limit);
  exchange.hold(expected);
  exchange.inviteBody();
  const onGrowth = (sofar: Buffer): void => {
    outline?.scan(sofar, sofar.length);
    exchange.hold(bytesHeld(sofar.length, outline));
  };
  const reception = { expected, limit, signal: exchange.signal, onGrowth };
  const bytes = await (compression === null
    ? receive(body as Readable, reception)
    : receiveCompressed(exchange, body as Readable, compression, reception));
  exchange.arrivedAt = performance.now();
  return bytes;
}

/** The lines of an export of Lean. Like a text, it would not show that it is cut short. */
export function readLines({ settings }: Components, exchange: Exchange, request: FastifyRequest): Promise<Buffer> {
  const compression = compressionOf("text", request.headers["content-encoding"]);
  return receiveAll(exchange, request, compression, settings.maxBodyBytes, null);
}

export async function readBody(
  { settings, pool }: Components,
  exchange: Exchange,
  request: FastifyRequest,
  into: TranslateTask["into"],
): Promise<Body> {
  const { maxBodyBytes, maxGoals } = settings;
  const format = formatOf(request.headers["content-type"]);
  const compression = compressionOf(format, request.headers["content-encoding"]);
  if (format === "text") {
    const given = textSettings(into, request.query);
    const text = await receiveAll(exchange, request, compression, Math.min(maxBodyBytes, BODY_LIMITS.textBytes), null);
    const json = await translate(pool, text, given);
    if (json.length > maxBodyBytes) throw bodyTooLarge(maxBodyBytes, "as JSON");
    const body = await outlineOf(json, maxGoals);
    exchange.hold(bytesHeld(json.length, body.outline));
    return body;
  }
  refuseTextSettings(request.query as object);
  const outline = new Outline(maxGoals);
  const bytes = await receiveAll(exchange, request, compression, maxBodyBytes, outline);
  outline.finish(bytes);
  return { bytes, outline };
}
