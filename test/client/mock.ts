import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A server on loopback that answers its n-th request as `handle` says, and keeps what it was sent. */
export async function mock(handle) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const seen = {
      path: request.url,
      headers: request.headers,
      at: performance.now(),
      body: await json(request).catch(() => null),
    };
    const reply = {
      response,
      line: (value) => new Promise((resolve) => response.write(`${JSON.stringify(value)}\n`, resolve)),
      json: (status, value, headers = {}) => response.writeHead(status, headers).end(JSON.stringify(value)),
      /** Answers every goal, last first. */
      all(result = () => ({ verdict: "convertible" })) {
        for (const [index, goal] of [...seen.body.goals.entries()].reverse())
          reply.line({ index, id: goal.id, steps: 1, ms: 0, ...result(goal, index) });
        response.end('{"done":true}\n');
      },
    };
    handle(seen, reply, requests.push(seen) - 1);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
