/** The entry point of the process that a `ProcessTransport` starts. Its argument is the pool's settings. */
import { DefeqError } from "../library/error.js";
import type { Streamed } from "../library/transport.js";
import type { Call, Calls, Notice, Reply } from "./messages.js";
import { PoolTransport } from "./pool.js";

const transport = new PoolTransport(JSON.parse(process.argv[2]));
const requests = new Map<number, { controller: AbortController; arrivals?: AsyncGenerator<Streamed[]> }>();

async function answer(call: Call): Promise<Calls[keyof Calls][1]> {
  const request = requests.get(call.id) ?? { controller: new AbortController() };
  const { signal } = request.controller;
  requests.set(call.id, request);
  if (call.name === "upload") return transport.upload(call.json, signal, call.lean);
  if (call.name === "close") return transport.close().then(() => null);
  if (call.name === "run") request.arrivals = transport.arrivals(call.route, call.json, signal);
  return (await request.arrivals?.next())?.value ?? null;
}

function problemOf(error: unknown): Extract<Reply, { problem: object }>["problem"] {
  return error instanceof DefeqError ? { ...error } : { code: "internal", detail: String(error), status: 500 };
}

/** Sending fails only once the parent has gone. */
const reply = (message: Reply): unknown => process.send?.(message, () => {});

process.on("message", (message: Call | Notice) => {
  const { id } = message;
  if (message.name === "abort" || message.name === "drop") {
    requests.get(id)?.controller.abort();
    if (message.name === "abort") return;
    void requests.get(id)?.arrivals?.return(null);
    requests.delete(id);
  } else {
    answer(message).then(
      (value) => reply({ id, value }),
      (error: unknown) => reply({ id, problem: problemOf(error) }),
    );
  }
});
process.on("disconnect", () => process.exit());
// A terminal sends Ctrl-C to this process too, but what it means is for the parent to say.
process.on("SIGINT", () => {});
