/** From the text syntax to a JSON body, which then goes the way of any other. */
import { isUtf8 } from "node:buffer";
import { BODY_LIMITS } from "../schemas/limits.js";
import type { TranslateTask, Translation } from "../src/pool/shared/messages.js";
import { type Parsed, ParseError, parseInSlices, stringify } from "../src/text/index.js";
import { InputError } from "../src/wire/input-error.js";
import type { Work } from "../src/wire/work.js";

/** A node of a term is two or three JSON values. */
const MAX_NODES = BODY_LIMITS.nodes / 2;

function bodyOf(parsed: Parsed, { into, environment, options, limits }: TranslateTask): object {
  const batch = into === "normalize" ? parsed.normalizeBatch : parsed.batch;
  const stored = batch.environment ?? environment;
  if (into === "environment") return { parent: stored, declarations: batch.declarations ?? [], terms: batch.terms };
  return {
    ...batch,
    environment: stored,
    options: { ...options, ...batch.options },
    limits: { ...limits, ...batch.limits },
  };
}

export function* translateText(task: TranslateTask): Work<Translation> {
  if (!isUtf8(task.source)) throw new InputError("invalid_text", "the body is not valid UTF-8", "");
  try {
    const text = new TextDecoder().decode(task.source);
    const parsed = yield* parseInSlices(text, { open: task.environment !== undefined, maxNodes: MAX_NODES });
    return { json: new TextEncoder().encode(stringify(bodyOf(parsed, task))) as Uint8Array<ArrayBuffer> };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { detail: error.detail, line: error.place.line, column: error.place.column };
  }
}
