import { STATUS_CODES } from "node:http";
import type { Failure } from "../../workers/messages.js";
import { InputError } from "../wire/input-error.js";

/** A refusal with its HTTP status. A fault inside a body is an InputError instead, and a 400. */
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

export function tooLarge(detail: string, pointer?: string): Problem {
  return new Problem(413, "too_large", detail, { pointer });
}

export function shuttingDown(): Problem {
  return new Problem(503, "shutting_down", "the server is shutting down; send the request again");
}

export function internalProblem(): Problem {
  return new Problem(500, "internal", "the server failed; its log has the cause under this request's id");
}

/** Null for an error that is not the client's to know. */
export function asProblem(error: unknown): Problem | null {
  if (error instanceof InputError) return new Problem(400, error.code, error.detail, { pointer: error.pointer });
  return error instanceof Problem ? error : null;
}

export function problemOfFailure(failure: Failure): Problem {
  if (failure.cause === "invalid") {
    const { code, detail, pointer } = failure.fault;
    return new Problem(400, code, detail, { pointer });
  }
  return failure.cause === "memory"
    ? tooLarge("the body takes more memory than a worker has to spare")
    : internalProblem();
}

/** RFC 9457. With the type `about:blank` the title is the status's own; `code` tells problems apart. */
export function problemDocument({ status, code, detail, place }: Problem): object {
  return { type: "about:blank", title: STATUS_CODES[status], status, code, detail, ...place };
}
