/** The worker pool without a socket, for the library and the command line. While idle, it lets the process exit. */
import { CEILINGS, type CheckerOptions, type LocalTransport, PoolTransport, settingsFor } from "./checker/pool.js";
import { ProcessTransport } from "./checker/process.js";
import { Service } from "./library/service.js";
import { LACKS_FLAG } from "./settings/address-space.js";

export type { CheckerOptions };

/** The service's worker pool inside this process. A looping or hungry goal blocks no event loop and ends no process. */
export class Checker extends Service {
  readonly #transport: LocalTransport;

  constructor(options: CheckerOptions = {}) {
    const settings = settingsFor(options);
    const transport = LACKS_FLAG ? new ProcessTransport(settings) : new PoolTransport(settings);
    super(transport, { retries: 0, concurrency: 1, goalsPerRequest: CEILINGS.maxGoals });
    this.#transport = transport;
  }

  /** Ends the workers; goals still running become `unknown` (`cancelled`). A later call starts new ones. */
  close(): Promise<void> {
    return this.#transport.close();
  }
}
