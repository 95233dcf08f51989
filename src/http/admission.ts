/** Bounds the requests in progress and the bytes that they hold. Past either bound a request is refused, not queued. */
import { Slots } from "../pool/shared/slots.js";
import type { Settings } from "../settings/index.js";
import { Problem, shuttingDown } from "./problem.js";

/** A request this small is bounded by the count alone, so that a few large bodies cannot shut it out. */
const FREE_BYTES = 16 * 1024;

export interface Ticket {
  /** Aborted when the client hangs up, or when the server can wait no longer to shut down. */
  readonly signal: AbortSignal;
  /** Raises what the request's body holds to `bytes`, or throws. */
  reserve(bytes: number): void;
  /** Holds `bytes` more, or throws. What it returns gives them back, and must be called before `release`. */
  borrow(bytes: number): () => void;
  cancel(): void;
  /** Gives back its place and its bytes. It must be called exactly once. */
  release(): void;
}

export class Admission {
  bytes = 0;
  draining = false;
  private readonly tickets = new Slots<Ticket>();
  private readonly onIdle: (() => void)[] = [];

  constructor(private readonly settings: Pick<Settings, "maxRequests" | "maxPendingBytes">) {}

  get requests(): number {
    return this.tickets.size;
  }

  admit(): Ticket {
    const { maxRequests, maxPendingBytes } = this.settings;
    if (this.draining) throw shuttingDown();
    if (this.tickets.size >= maxRequests) {
      throw new Problem(429, "too_many_requests", `the server has its limit of ${maxRequests} requests in progress`);
    }
    const controller = new AbortController();
    let held = 0;
    let reserved = 0;
    const take = (bytes: number): void => {
      // A request within the limits of one request must get through some time, so alone it always does.
      if (this.bytes > held && this.bytes + bytes > maxPendingBytes) {
        throw new Problem(503, "overloaded", `the server has its limit of ${maxPendingBytes} bytes in progress`);
      }
      this.bytes += bytes;
      held += bytes;
    };
    const ticket: Ticket = {
      signal: controller.signal,
      reserve: (bytes) => {
        if (bytes <= Math.max(reserved, FREE_BYTES)) return;
        take(bytes - reserved);
        reserved = bytes;
      },
      borrow: (bytes) => {
        take(bytes);
        return () => {
          this.bytes -= bytes;
          held -= bytes;
        };
      },
      cancel: () => controller.abort(),
      release: () => {
        this.tickets.remove(slot);
        this.bytes -= held;
        if (this.tickets.size === 0) for (const resolve of this.onIdle.splice(0)) resolve();
      },
    };
    const slot = this.tickets.add(ticket);
    return ticket;
  }

  /** Resolves when nothing is in progress, or after `ms`. */
  idle(ms: number): Promise<void> {
    if (this.tickets.size === 0) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.onIdle.push(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  cancelAll(): void {
    for (const ticket of this.tickets.members()) ticket.cancel();
  }
}
