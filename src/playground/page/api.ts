/** The service that served this page. Addresses are relative, so that it works under a proxy's prefix. */
import { stringify } from "../../text/index.js";
import type { Batch, Fault, Term } from "../../wire/index.js";
import { Remembered } from "./storage.js";

export const token = new Remembered("sessionStorage", "defeq.token");

/** `fetch` refuses an address with a user or a password, which a relative one inherits from the page's. */
export function addressOf(path: string): URL {
  return Object.assign(new URL(path, document.baseURI), { username: "", password: "" });
}

export class Refusal extends Error {
  constructor(
    readonly status: number,
    detail: string,
    /** What the service said, if it was the service that refused. */
    readonly problem: Partial<Fault> = {},
  ) {
    super(detail);
  }
}

/** Whatever else a request throws comes from an answer that is not the service's. */
export function refusalOf(error: unknown): Refusal {
  return error instanceof Refusal ? error : new Refusal(0, "the answer cannot be read");
}

/** A streamed result has its goal's index, and its own table if it is a normal form. */
export type Line<Result> = Result & { index: number; terms?: Term[] };

async function send(path: string, request: RequestInit): Promise<Response> {
  const headers = {
    ...(token.value !== null && { authorization: `Bearer ${token.value}` }),
    ...(request.body !== undefined && { "content-type": "application/json", accept: "application/x-ndjson" }),
  };
  const response = await fetch(addressOf(path), { ...request, headers }).catch(() => {
    throw new Refusal(0, "the service cannot be reached");
  });
  if (response.ok) return response;
  // A proxy's error page is not JSON.
  const problem: Partial<Fault> = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `the service answered ${response.status}`, problem);
}

/**
 * It is first asked without the browser's password, which only a proxy may need. So a missing token shows here, and not
 * at a POST, where the service refuses that password and the browser then forgets it.
 */
export async function goalFuelCeiling(signal: AbortSignal): Promise<number> {
  const response = await send("v1/info", { signal, credentials: "omit" }).catch((error) => {
    if (refusalOf(error).problem.code === "unauthorized") throw error;
    return send("v1/info", { signal });
  });
  const info: { limits: { goalFuel: { ceiling: number } } } = await response.json();
  return info.limits.goalFuel.ceiling;
}

/** Posts a batch, and hands over its results in the groups in which they arrive. */
export async function* post<Result>(
  route: "convert" | "normalize",
  batch: Batch<unknown>,
  signal: AbortSignal,
): AsyncGenerator<Line<Result>[]> {
  const { body } = await send(`v1/${route}`, { method: "POST", body: stringify(batch), signal });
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
    if (last?.error) throw new Refusal(0, last.error.detail, last.error);
    if (last?.done) return;
  }
}
