/** Starting and stopping the service. */
import type { AddressInfo } from "node:net";
import type { FastifyInstance } from "fastify";
import type { Logger } from "pino";
import type { SharedStore } from "../pool/environments/catalog.js";
import { slowerWarning, whyNotCompiled } from "../settings/address-space.js";
import { type Settings, SettingsError } from "../settings/index.js";
import { buildApp } from "./app.js";
import { Components } from "./components.js";
import { isLoopback } from "./foreign.js";
import { standardLog } from "./log.js";
import { removeStaleSocket } from "./unix-socket.js";

export interface Server {
  /** `http://HOST:PORT`, or `unix:PATH`. */
  url: string;
  /** Refuses new work, gives running work its grace period, answers what remains, and stops. */
  close(): Promise<void>;
}

/** How long cancelled requests get to receive their answers. */
const FLUSH_MS = 2000;
/** How long the log's reader gets to take the last lines. */
const LOG_FLUSH_MS = 500;

async function openStore({ redisUrl }: Settings, log: Logger): Promise<SharedStore | null> {
  if (redisUrl === undefined) return null;
  // The client is slow to load, and most servers do without it.
  const { RedisStore } = await import("../pool/environments/redis-store.js");
  try {
    return new RedisStore(redisUrl, log);
  } catch {
    throw new SettingsError("invalid REDIS_URL: expected redis[s]://[[user]:password@]host[:port][/database number]");
  }
}

async function bind(app: FastifyInstance, { host, port, unixSocket, authToken }: Settings): Promise<string> {
  try {
    if (unixSocket !== undefined) await removeStaleSocket(unixSocket);
    await app.listen(unixSocket === undefined ? { host, port } : { path: unixSocket });
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new SettingsError(`cannot listen on ${unixSocket ?? `${host} port ${port}`}: ${error.message}`);
  }
  if (unixSocket !== undefined) return `unix:${unixSocket}`;
  const bound = app.server.address() as AddressInfo;
  if (authToken === undefined && !isLoopback(bound)) {
    app.log.warn(
      `listening on ${host}, beyond loopback, without AUTH_TOKEN: anyone who can connect can use the service`,
    );
  }
  return `http://${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`;
}

async function shutDown(app: FastifyInstance, components: Components): Promise<void> {
  const { admission, settings, log } = components;
  log.info({ requests: admission.requests }, "shutting down");
  admission.draining = true;
  await admission.idle(settings.shutdownGraceMs);
  admission.cancelAll();
  await admission.idle(FLUSH_MS);
  await app.close();
  await components.close();
}

/** `serve` without signal handlers, and with the parts that tests look into. */
export async function listen(
  settings: Settings,
  log = standardLog(settings),
  givenStore?: SharedStore,
): Promise<Server & { components: Components }> {
  const components = new Components(settings, log, givenStore ?? (await openStore(settings, log)));
  try {
    const [app] = await Promise.all([buildApp(components), components.pool.ready()]);
    const url = await bind(app, settings);
    log.info({ url, workers: settings.workers, workerHeapBytes: settings.workerHeapBytes }, "ready");
    for (const warning of settings.warnings) log.warn(warning);
    const why = whyNotCompiled();
    if (why !== null) log.warn(slowerWarning(why));
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= shutDown(app, components);
      return closing;
    };
    return { url, components, close };
  } catch (error) {
    await components.close();
    throw error;
  }
}

/** Listens until SIGTERM or SIGINT. Throws SettingsError if it cannot. */
export async function serve(settings: Settings): Promise<Server> {
  const { url, components, close } = await listen(settings);
  let firstSignalAt: number | undefined;
  const onSignal = (): void => {
    firstSignalAt ??= performance.now();
    // A second Ctrl-C ends the grace period. npm passes on a signal that the terminal has also sent, which is not one.
    if (performance.now() - firstSignalAt > 500) components.admission.cancelAll();
    const exitSoon = (): unknown => setTimeout(() => process.exit(), LOG_FLUSH_MS).unref();
    close().then(exitSoon, (error: unknown) => {
      components.log.fatal({ err: error }, "the shutdown failed");
      process.exit(1);
    });
  };
  process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  return { url, close };
}
