/**
 * The process that `defeq engine` starts: the API on a Unix socket, until nobody has been connected for a while.
 *
 * The files of a build may start many at once. Each takes the socket before it loads anything else, so all but one end at
 * little cost, and connections wait for that one.
 */
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import type { FastifyInstance } from "fastify";
import { removeStaleSocket } from "./unix-socket.js";

/** The one message to the process that started this one. With no fault, an engine has the socket. */
export interface Started {
  fault?: string;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

const [path, idleMs] = process.argv.slice(2);
const listener = createServer({ allowHalfOpen: true, pauseOnConnect: true });
let connections = 0;
let idle: NodeJS.Timeout | undefined;

/** The starter may have been interrupted, which is no reason to end. */
function tell(message: Started): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

function end(): never {
  // This removes the socket's file.
  listener.close();
  process.exit();
}

function restartIdleTimer(): void {
  clearTimeout(idle);
  if (connections === 0) idle = setTimeout(end, Math.min(Number(idleMs), LONGEST_TIMER_MS));
}

async function load(): Promise<FastifyInstance> {
  const { resolveSettings } = await import("../settings/index.js");
  const { Components } = await import("./components.js");
  const { standardLog } = await import("./log.js");
  // Variables such as REDIS_URL and AUTH_TOKEN in a prover's environment are meant for some other program.
  const settings = resolveSettings({ logLevel: "silent" }, {});
  // The first worker starts while the rest is loaded.
  const components = new Components(settings, standardLog(settings), null, "lazy");
  const { apiRoutes, bareApp } = await import("./bare-app.js");
  const app = bareApp(components);
  apiRoutes(app, components);
  app.post("/stop", end);
  await app.ready();
  return app;
}

function accept(socket: Socket, loading: Promise<FastifyInstance>): void {
  connections++;
  restartIdleTimer();
  socket.on("error", () => socket.destroy());
  socket.on("close", () => {
    connections--;
    restartIdleTimer();
  });
  loading.then(({ server }) => {
    if (socket.destroyed) return;
    server.emit("connection", socket);
    socket.resume();
  }, end);
}

try {
  await removeStaleSocket(path);
  await once(listener.listen(path), "listening");
  process.on("SIGTERM", end).on("SIGINT", end);
  const loading = load();
  listener.on("connection", (socket) => accept(socket, loading));
  await loading;
  await tell({});
  restartIdleTimer();
} catch (error) {
  const { code, message } = error as NodeJS.ErrnoException;
  await tell(code === "EADDRINUSE" ? {} : { fault: message });
  end();
}
