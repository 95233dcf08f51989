import { STATUS_CODES } from "node:http";
import type { FastifyBaseLogger } from "fastify";
import { InputError } from "../wire/input-error.js";
import { internalFault, Refusal } from "../wire/refusal.js";

/** An error as HTTP reports it: a problem in the sense of RFC 9457. */
export class Problem extends Error {
  override readonly name = "Problem";

  constructor(
    readonly status: number,
    readonly code: string,
    readonly detail: string,
    readonly place: { pointer?: string; line?: number; column?: number } = {},
  ) {
    super(detail);
  }
}

export function shuttingDown(): Problem {
  return new Problem(503, "shutting_down", "the server is shutting down; send the request again");
}

const STATUSES: Record<Refusal["code"], number> = { too_large: 413, unknown_environment: 404, internal: 500 };

/** An error that is not the client's to know is logged, and the client gets a bare 500. */
export function asProblem(error: unknown, log: FastifyBaseLogger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof InputError || error instanceof Refusal) {
    const status = error instanceof Refusal ? STATUSES[error.code] : 400;
    return new Problem(status, error.code, error.detail, { pointer: error.pointer });
  }
  log.error({ err: error }, "a request failed");
  return asProblem(internalFault(), log);
}

/** RFC 9457. With the type `about:blank` the title is the status's own; `code` tells problems apart. */
export function problemDocument({ status, code, detail, place }: Problem): object {
  return { type: "about:blank", title: STATUS_CODES[status], status, code, detail, ...place };
}
