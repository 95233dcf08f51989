import { setTimeout as sleep } from "node:timers/promises";
import { DefeqError } from "./error.js";

const PASSING_STATUSES = new Set([408, 429, 502, 503, 504]);
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** A service that asks for more is down for now, and the caller should hear of it. */
const LONGEST_RETRY_AFTER_MS = 60_000;

/** The retries that one request has left. Every route can safely be asked twice. */
export class Retries {
  readonly #limit: number;
  readonly #signal: AbortSignal;
  readonly #endsAt: number;
  #used = 0;

  /** `endsAt` is by `performance.now()`. */
  constructor(limit: number, signal: AbortSignal, endsAt = Number.POSITIVE_INFINITY) {
    this.#limit = limit;
    this.#signal = signal;
    this.#endsAt = endsAt;
  }

  /** Waits until it is time to try again, or says that there is to be no other try. */
  async pause(askedMs = 0): Promise<boolean> {
    // The random part keeps clients that were refused together from coming back together.
    const ms = askedMs + Math.min(FIRST_PAUSE_MS * 2 ** this.#used, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
    if (this.#used >= this.#limit || askedMs > LONGEST_RETRY_AFTER_MS || performance.now() + ms > this.#endsAt)
      return false;
    this.#used++;
    await sleep(ms, undefined, { signal: this.#signal }).catch(() => this.#signal.throwIfAborted());
    return true;
  }

  /** Pauses after a failure that may pass, and throws any other. */
  async recover(error: unknown): Promise<void> {
    const mayPass =
      error instanceof DefeqError && (error.code === "connection" || PASSING_STATUSES.has(error.status ?? 0));
    if (!mayPass || !(await this.pause(error.retryAfterMs))) throw error;
  }

  async attempt<T>(request: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await request();
      } catch (error) {
        await this.recover(error);
      }
    }
  }
}
