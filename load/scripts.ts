/** What one client does: a script yields calls, is given their replies, and throws if one is wrong. */
import type { Answer, ConvertResult, Declaration } from "../src/wire/index.js";
import { call, NUMBERS, numeral, type Workload } from "./problems.js";

export interface Call {
  method: "GET" | "POST" | "DELETE";
  path: string;
  headers?: Record<string, string>;
  body?: Buffer;
}

export interface Reply {
  status: number;
  text: string;
}

/** Returns the number of goals that it checked. */
export type Script<Result = number> = Generator<Call, Result, Reply>;

export const NDJSON = "application/x-ndjson";

export function post(path: string, body: object, accept = "application/json"): Call {
  const headers = { "content-type": "application/json", accept };
  return { method: "POST", path, headers, body: Buffer.from(JSON.stringify(body)) };
}

function* expecting(request: Call, ...statuses: number[]): Script<string> {
  const { status, text } = yield request;
  if (!statuses.includes(status)) throw new Error(`status ${status}: ${text.slice(0, 200)}`);
  return text;
}

function streamedResults(text: string): ConvertResult[] {
  const lines = text.trimEnd().split("\n");
  if (JSON.parse(lines.pop() ?? "").done !== true) throw new Error("lost results: a stream has no last line");
  return lines.map((line): ConvertResult & { index: number } => JSON.parse(line)).sort((a, b) => a.index - b.index);
}

/** The body is made once, however often the script runs. */
export function convert({ batch, outcomes }: Workload, accept?: string): () => Script {
  const request = post("/v1/convert", batch, accept);
  return function* () {
    const text = yield* expecting(request, 200);
    const results = accept === NDJSON ? streamedResults(text) : (JSON.parse(text) as Answer).results;
    if (results.length !== outcomes.length) throw new Error(`lost results: ${results.length} of ${outcomes.length}`);
    for (const [index, { id, verdict, reason }] of results.entries()) {
      if (id !== batch.goals[index].id) throw new Error("a result carries another goal's id");
      if ((reason ?? verdict) === outcomes[index]) continue;
      const found = verdict === "unknown" ? `unknown (${reason})` : `wrong verdict ${verdict}`;
      throw new Error(`${found} for goal ${index}, expected ${outcomes[index]}`);
    }
    return results.length;
  };
}

export function* probe(): Script {
  yield* expecting({ method: "GET", path: "/healthz" }, 200);
  return 0;
}

function* upload(declarations: Declaration[], parent?: string): Script<string> {
  return JSON.parse(yield* expecting(post("/v1/environments", { parent, declarations }), 200, 201)).id;
}

const PADDING = Array.from({ length: 200 }, (_, index) => ({ def: `pad${index}`, value: call("S", numeral(index)) }));

/**
 * A checker that walks a file: it stores a parent and a child, deletes the parent and uses the child. Every run gives
 * the same names other values, so a cache that confuses two environments gives a wrong verdict.
 */
export function* walk(serial: number): Script {
  const parent = yield* upload([...NUMBERS, ...PADDING, { def: "mine", value: numeral(serial) }]);
  const environment = yield* upload([{ def: "next", value: call("S", { const: "mine" }) }], parent);
  yield* expecting({ method: "DELETE", path: `/v1/environments/${parent}` }, 204);
  const goals = [serial + 1, serial].map((value) => ({ lhs: { const: "next" }, rhs: numeral(value) }));
  return yield* convert({ batch: { environment, goals }, outcomes: ["convertible", "not_convertible"] })();
}
