/**
 * A connection to Redis or Valkey that never makes its callers wait for a server that is down.
 *
 * The client library notices a closed socket, but not a server that has stopped answering: its time-outs end once a
 * command is written. So this watches for silence itself, and replaces the whole client after any failure.
 */
import { isIP } from "node:net";
import { createClient, ErrorReply, RESP_TYPES, SocketClosedUnexpectedlyError } from "@redis/client";

export interface Log {
  info(message: string): void;
  warn(details: object, message: string): void;
}

export type Command = (string | Buffer)[];

/** A server that owes a reply and sends none for this long is down. */
const SILENCE_MS = 2000;
const RETRY_MS = 500;
const WARN_AGAIN_MS = 60_000;

function newClient(url: string) {
  const { protocol, hostname } = new URL(url);
  // Node sends no server name by itself, and hosted stores route by it. An address is not allowed as one.
  const named = protocol === "rediss:" && !hostname.startsWith("[") && isIP(hostname) === 0;
  return createClient({
    url,
    RESP: 2,
    disableOfflineQueue: true,
    disableClientInfo: true,
    maintNotifications: "disabled",
    socket: { reconnectStrategy: false, connectTimeout: SILENCE_MS, ...(named && { tls: true, servername: hostname }) },
    commandOptions: { timeout: 0, typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } },
  });
}

/** A server may repeat a refused command's arguments, which are a client's terms or the password. */
function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.message.split(", with args")[0] || ((error as NodeJS.ErrnoException).code ?? error.name);
}

function isHangUp(error: unknown): boolean {
  return (
    error instanceof SocketClosedUnexpectedlyError ||
    ["ECONNRESET", "EPIPE"].includes((error as NodeJS.ErrnoException | null)?.code ?? "")
  );
}

/** One client, from its first attempt to connect until its first failure. */
class Session {
  ended = false;
  private readonly client: ReturnType<typeof newClient>;
  /** Rejects each call that waits for the server. */
  private readonly waiting = new Set<(error: unknown) => void>();
  private heardAt = 0;
  private readonly watch: NodeJS.Timeout;

  constructor(
    url: string,
    private readonly onEnd: (cause: unknown) => void,
  ) {
    this.client = newClient(url);
    this.client.on("error", (error) => this.end(error));
    // Timers run before sockets are read: after a pause of our own, look only once the replies have had their turn.
    this.watch = setInterval(() => setImmediate(() => this.endIfSilent()), SILENCE_MS / 8).unref();
  }

  async open(): Promise<void> {
    await this.watched(this.client.connect());
    await this.send(["PING"]);
  }

  send(command: Command): Promise<unknown> {
    return this.watched(this.client.sendCommand(command));
  }

  end(cause: unknown): void {
    if (this.ended) return;
    this.ended = true;
    clearInterval(this.watch);
    for (const reject of this.waiting) reject(cause);
    if (this.client.isOpen) this.client.destroy();
    this.onEnd(cause);
  }

  private watched(reply: Promise<unknown>): Promise<unknown> {
    if (this.waiting.size === 0) this.heardAt = performance.now();
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      reply.then(resolve, reject).finally(() => {
        this.waiting.delete(reject);
        this.heardAt = performance.now();
      });
    });
  }

  private endIfSilent(): void {
    if (this.waiting.size === 0 || performance.now() - this.heardAt < SILENCE_MS) return;
    this.end(new Error(`no reply for ${SILENCE_MS} ms`));
  }
}

export class Connection {
  private session: Session;
  private state: "starting" | "up" | "down" | "closed" = "starting";
  private retry: NodeJS.Timeout | undefined;
  private warnedAt = Number.NEGATIVE_INFINITY;
  private upSince = 0;
  /** Commands wait for the first attempt to connect, and for the one after a hang-up, so as not to miss what the store holds. */
  private connecting: Promise<void>;

  /** Throws if the URL makes no sense. */
  constructor(
    private readonly url: string,
    private readonly log: Log,
  ) {
    this.session = this.newSession();
    this.connecting = this.open(this.session);
  }

  get up(): boolean {
    return this.state === "up";
  }

  /** Sends the commands together. Gives their replies, or null if the server is down or refuses any of them. */
  async run(...commands: Command[]): Promise<unknown[] | null> {
    await this.connecting;
    const { session } = this;
    const replies = await this.send(commands);
    if (replies !== null || session === this.session) return replies;
    // The commands crossed the server's hang-up. Any of them may be repeated.
    await this.connecting;
    return this.send(commands);
  }

  private async send(commands: Command[]): Promise<unknown[] | null> {
    if (!this.up) return null;
    const { session } = this;
    try {
      return await Promise.all(commands.map((command) => session.send(command)));
    } catch (error) {
      // After a failover the old primary is read-only, and a new connection may reach the new one.
      if (error instanceof ErrorReply && !error.message.startsWith("READONLY")) this.warnOfRefusal(error);
      else session.end(error);
      return null;
    }
  }

  close(): void {
    this.state = "closed";
    clearTimeout(this.retry);
    this.session.end(new Error("closed"));
  }

  private newSession(): Session {
    return new Session(this.url, (cause) => {
      if (this.state === "closed") return;
      // A server closes a connection that has been idle for its `timeout`. That is an outage only if the next one fails.
      if (isHangUp(cause) && this.up && performance.now() - this.upSince > RETRY_MS) {
        this.upSince = Number.POSITIVE_INFINITY;
        this.session = this.newSession();
        this.connecting = this.open(this.session);
        return;
      }
      if (this.state !== "down") {
        this.log.warn({ cause: causeOf(cause) }, "the store is down; environments are kept in memory only");
      }
      this.state = "down";
      this.retry = setTimeout(() => {
        this.session = this.newSession();
        void this.open(this.session);
      }, RETRY_MS);
    });
  }

  private async open(session: Session): Promise<void> {
    await session.open().catch((error: unknown) => session.end(error));
    if (session.ended) return;
    if (!this.up) this.log.info("the store is up");
    this.state = "up";
    this.upSince = performance.now();
  }

  private warnOfRefusal(error: Error): void {
    if (performance.now() - this.warnedAt < WARN_AGAIN_MS) return;
    this.warnedAt = performance.now();
    this.log.warn({ cause: causeOf(error) }, "the store refused a command");
  }
}
