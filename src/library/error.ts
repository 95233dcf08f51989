/** A request that got no answer: the service refused it, or could not be reached (`code` is then `connection`). */
export class DefeqError extends Error {
  override readonly name = "DefeqError";
  /** Stable, for programs. `docs/api.md` lists the service's codes. */
  readonly code: string;
  readonly detail: string;
  /** For a fault in the batch, a JSON pointer to it. */
  readonly pointer: string | undefined;
  /** The HTTP status, if there was one. */
  readonly status: number | undefined;
  /** What `Retry-After` asked for. */
  readonly retryAfterMs: number | undefined;

  constructor(
    problem: {
      code: string;
      detail: string;
      pointer?: string | undefined;
      status?: number | undefined;
      retryAfterMs?: number | undefined;
    },
    options?: ErrorOptions,
  ) {
    super(problem.pointer ? `${problem.detail} (at ${problem.pointer})` : problem.detail, options);
    this.code = problem.code;
    this.detail = problem.detail;
    this.pointer = problem.pointer;
    this.status = problem.status;
    this.retryAfterMs = problem.retryAfterMs;
  }
}
