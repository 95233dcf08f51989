/** Three kinds of client. Each sends for a given time, and then waits for every answer that it is owed. */
import { once } from "node:events";
import { Agent, type ClientRequest, type IncomingMessage, request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import autocannon from "autocannon";
import type { Call, Reply, Script } from "./scripts.js";
import type { Tally } from "./tally.js";

export interface Run {
  url: string;
  seconds: number;
  /** Whether the server is being overloaded, and so may refuse a request. */
  mayRefuse: boolean;
}

/** Longer than any deadline that a script asks for. A request unanswered for this long is lost. */
const PATIENCE_SECONDS = 90;

/** One run of a script, which counts what it sees. */
class Conversation {
  /** Null once the script has ended or failed. After a refusal it stays, to be sent again. */
  call: Call | null = null;

  constructor(
    private readonly script: Script,
    private readonly run: Run,
    private readonly tally: Tally,
  ) {
    this.advance(script.next());
  }

  /** Returns whether the reply was an answer rather than a refusal. */
  receive(reply: Reply, headers: object, ms: number): boolean {
    if (this.run.mayRefuse && (reply.status === 429 || reply.status === 503)) {
      this.tally.refused++;
      const advised = Object.keys(headers).some((name) => name.toLowerCase() === "retry-after");
      if (!advised) this.tally.fault(`status ${reply.status} without Retry-After`);
      return false;
    }
    this.tally.answered(ms);
    try {
      this.advance(this.script.next(reply));
    } catch (error) {
      this.tally.fault(error);
      this.call = null;
    }
    return true;
  }

  private advance(step: IteratorResult<Call, number>): void {
    this.call = step.done ? null : step.value;
    if (step.done) this.tally.goals += step.value;
  }
}

export interface Crowd {
  connections: number;
  /** Requests a second on each connection, at most. */
  connectionRate?: number;
}

/** autocannon: each connection sends its next request as soon as it has an answer. */
export async function busy(run: Run, tally: Tally, crowd: Crowd, newScript: () => Script): Promise<void> {
  const startedAt = performance.now();
  const endsAt = startedAt + run.seconds * 1000;

  function setupClient(client: autocannon.Client): void {
    let conversation = new Conversation(newScript(), run, tally);
    let sentAt: number | null = null;
    // autocannon replaces a connection that was closed on it, and counts no error.
    (client as NodeJS.EventEmitter).on("request", () => {
      if (sentAt !== null) tally.fault("lost request: its connection closed or timed out");
      sentAt = performance.now();
    });
    client.setRequests([
      {
        setupRequest: (defaults) => ({ ...defaults, ...conversation.call, headers: { ...conversation.call?.headers } }),
        onResponse(status, text, _, headers = {}) {
          conversation.receive({ status, text }, headers, performance.now() - (sentAt ?? startedAt));
          sentAt = null;
          if (conversation.call === null) conversation = new Conversation(newScript(), run, tally);
          // Its own `duration` drops the requests in flight, lost ones among them. This limit ends a client between two.
          if (performance.now() > endsAt) Object.assign(client, { responseMax: 1 });
        },
      },
    ]);
    (client as NodeJS.EventEmitter).on("done", () => {
      if (sentAt !== null) tally.fault("lost request: it was never answered");
    });
  }

  const limits = { duration: run.seconds + PATIENCE_SECONDS, timeout: PATIENCE_SECONDS, bailout: 100 };
  await autocannon({ url: run.url, ...crowd, ...limits, sampleInt: 50, setupClient });
  tally.seconds += (performance.now() - startedAt) / 1000;
}

/** Starts `visit` at a steady rate, whether or not the earlier ones have ended. */
async function atRate(run: Run, tally: Tally, perSecond: number, visit: (count: number) => Promise<void>) {
  const startedAt = performance.now();
  const visits: Promise<void>[] = [];
  for (let count = 0; count < run.seconds * perSecond; count++) {
    await sleep(Math.max(0, startedAt + (1000 * count) / perSecond - performance.now()));
    visits.push(visit(count).catch((error: Error) => tally.fault(`lost request: ${error.message}`)));
  }
  await Promise.all(visits);
  tally.seconds += Math.max(run.seconds, (performance.now() - startedAt) / 1000);
}

function open({ url }: Run, { method, path, headers }: Call, agent: Agent | false): ClientRequest {
  const outgoing = request(url + path, { method, headers, agent, timeout: PATIENCE_SECONDS * 1000 });
  return outgoing.on("timeout", () => outgoing.destroy(new Error("it was never answered")));
}

/** For percentiles: a busy client sends nothing during a stall, and so sees a long one as a single slow answer. */
export async function steady(run: Run, tally: Tally, perSecond: number, newScript: () => Script): Promise<void> {
  const agent = new Agent({ keepAlive: true });
  await atRate(run, tally, perSecond, async () => {
    const conversation = new Conversation(newScript(), run, tally);
    while (conversation.call !== null) {
      const sentAt = performance.now();
      const outgoing = open(run, conversation.call, agent).end(conversation.call.body);
      const [response] = (await once(outgoing, "response")) as [IncomingMessage];
      const reply = { status: response.statusCode ?? 0, text: await text(response) };
      if (!conversation.receive(reply, response.headers, performance.now() - sentAt)) return;
    }
  });
  agent.destroy();
}

/** Sends each call in turn, whole or only half of it, and hangs up within a tenth of a second. */
export function impatient(run: Run, tally: Tally, perSecond: number, calls: Call[]): Promise<void> {
  return atRate(run, tally, perSecond, async (count) => {
    const call = calls[count % calls.length];
    const outgoing = open(run, call, false).on("error", () => {});
    outgoing.on("response", (response) => {
      const { statusCode } = response.on("error", () => {}).resume();
      if (run.mayRefuse && (statusCode === 429 || statusCode === 503)) tally.refused++;
      else if (statusCode !== 200) tally.fault(`status ${statusCode}`);
    });
    if (count % 5 === 0) outgoing.write(call.body?.subarray(0, call.body.length / 2));
    else outgoing.end(call.body);
    await sleep((count * 7) % 100);
    outgoing.destroy();
    tally.hungUp++;
  });
}
