/** Bodies and answers that cross a socket in pieces. */
import { expect, test } from "vitest";
import { ConvertLine } from "../../schemas/documents.js";
import { EASY, JSON_TYPE, LOOP, PATIENT, shared, times } from "../support/service.js";

const server = shared();

test("an answer streams each result when it is ready, then says that it is done", async () => {
  const stream = await server.stream("/v1/convert", { goals: [LOOP, { ...EASY, id: "e" }], limits: PATIENT });
  expect(stream.response.headers["content-type"]).toBe("application/x-ndjson");
  expect(await stream.next()).toMatchObject({ index: 1, id: "e", verdict: "convertible" });
  stream.hangUp();

  const lines = await (await server.stream("/v1/convert", { goals: times(3000, EASY) })).rest();
  const last = lines.pop();
  expect(last).toEqual({
    done: true,
    steps: lines.reduce((sum, { steps }) => sum + steps, 0),
    ms: expect.any(Number),
  });
  expect(lines.map(({ index }) => index).sort((a, b) => a - b)).toEqual([...Array(3000).keys()]);
  expect(ConvertLine.safeParse(lines[0]).error).toBeUndefined();
});

test("a body works in chunks that split its characters", async () => {
  const text = JSON.stringify({ goals: [{ id: "λ", ...EASY }] }, null, 2);
  const body = ReadableStream.from([...Buffer.from(text)].map((byte) => Uint8Array.of(byte)));
  const response = await fetch(`${server.url}/v1/convert`, {
    method: "POST",
    headers: JSON_TYPE,
    body,
    duplex: "half",
  });
  expect((await response.json()).results).toMatchObject([{ id: "λ", verdict: "convertible" }]);
});
