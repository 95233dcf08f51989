/** The service that served this page. Addresses are relative, so that it works under a proxy's prefix. */
import { stringify } from "../../text/index.js";
import type { Batch, Fault, Term } from "../../wire/index.js";
import { Remembered } from "./storage.js";

export const token = new Remembered("sessionStorage", "defeq.token");

export class Refusal extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly pointer?: string,
  ) {
    super(detail);
  }
}

/** A streamed result has its goal's index, and its own table if it is a normal form. */
export type Line<Result> = Result & { index: number; terms?: Term[] };

async function send(path: string, signal: AbortSignal, body?: string): Promise<Response> {
  const headers = {
    ...(token.value !== null && { authorization: `Bearer ${token.value}` }),
    ...(body !== undefined && { "content-type": "application/json", accept: "application/x-ndjson" }),
  };
  const response = await fetch(path, { method: body === undefined ? "GET" : "POST", headers, body, signal }).catch(
    () => {
      throw new Refusal(0, "the service cannot be reached");
    },
  );
  if (response.ok) return response;
  // A proxy's error page is not JSON.
  const problem: Partial<Fault> = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `the service answered ${response.status}`, problem.pointer);
}

export async function goalFuelCeiling(signal: AbortSignal): Promise<number> {
  const info: { limits: { goalFuel: { ceiling: number } } } = await (await send("v1/info", signal)).json();
  return info.limits.goalFuel.ceiling;
}

/** Posts a batch, and hands over its results in the groups in which they arrive. */
export async function* post<Result>(
  route: "convert" | "normalize",
  batch: Batch<unknown>,
  signal: AbortSignal,
): AsyncGenerator<Line<Result>[]> {
  const { body } = await send(`v1/${route}`, signal, stringify(batch));
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const chunk = await reader?.read().catch(() => undefined);
    signal.throwIfAborted();
    if (chunk?.value === undefined) throw new Refusal(0, "the answer broke off");
    const written = (rest + chunk.value).split("\n");
    rest = written.pop() ?? "";
    const lines: Partial<Line<{ done: true; error: Fault }>>[] = written
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    yield lines.filter(({ index }) => index !== undefined) as Line<Result>[];
    const last = lines.find(({ index }) => index === undefined);
    if (last?.error) throw new Refusal(0, last.error.detail, last.error.pointer);
    if (last?.done) return;
  }
}
