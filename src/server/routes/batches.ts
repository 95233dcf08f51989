/** The routes that take a batch of goals. */
import { Readable } from "node:stream";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { z } from "zod";
import * as documents from "../../../schemas/documents.js";
import { BatchQuery } from "../../../schemas/query.js";
import type { KindName } from "../../../workers/messages.js";
import { streamedAnswer, wholeAnswer } from "../answer.js";
import { batchEnvelope } from "../envelope.js";
import { Exchange } from "../exchange.js";
import { Job } from "../job.js";
import { asProblem, internalProblem, problemDocument } from "../problem.js";
import type { Service } from "../service.js";
import { BODY_PROBLEMS, response } from "./documentation.js";

const NDJSON = "application/x-ndjson";

const ROUTES: Record<KindName, { summary: string; body: z.ZodType; answer: z.ZodType; line: z.ZodType }> = {
  convert: {
    summary: "Decide whether pairs of terms are convertible",
    body: documents.ConvertBatch,
    answer: documents.ConvertAnswer,
    line: documents.ConvertLine,
  },
  verify: {
    summary: "Replay certificates, without search",
    body: documents.VerifyBatch,
    answer: documents.ConvertAnswer,
    line: documents.ConvertLine,
  },
  normalize: {
    summary: "Compute normal forms",
    body: documents.NormalizeBatch,
    answer: documents.NormalizeAnswer,
    line: documents.NormalizeLine,
  },
};

function qualityOf(accept: string, type: string): number {
  const entry = accept.split(",").find((entry) => entry.split(";")[0].trim() === type);
  return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
}

function wantsStream(request: FastifyRequest): boolean {
  const accept = request.headers.accept?.toLowerCase() ?? "";
  const quality = qualityOf(accept, NDJSON);
  return quality > 0 && quality >= qualityOf(accept, "application/json");
}

async function* lines(job: Job, request: FastifyRequest): AsyncGenerator<string> {
  // Sends the headers, since the first result may be far off.
  if (job.results.order.length === 0) yield "";
  try {
    yield* streamedAnswer(job);
  } catch (error) {
    const problem = asProblem(error);
    if (problem === null) request.log.error({ err: error }, "a stream failed");
    yield `${JSON.stringify({ error: problemDocument(problem ?? internalProblem()) })}\n`;
  }
}

async function answer(
  service: Service,
  kind: KindName,
  exchange: Exchange,
  request: FastifyRequest,
  reply: FastifyReply,
) {
  const body = await exchange.body(kind);
  const envelope = batchEnvelope(body, service.settings);
  const environment = service.catalog.forBatch(envelope.environment);
  const streaming = wantsStream(request);
  const { arrivedAt, signal } = exchange;
  exchange.answersCancellation = true;
  const job = new Job(service.pool, { kind, body, envelope, environment, arrivedAt, streaming, signal });
  exchange.closed.then(() => {
    job.dispose();
    service.metrics.countJob(job);
  });
  await job.answerable();
  const content = streaming ? lines(job, request) : wholeAnswer(job);
  reply.type(streaming ? NDJSON : "application/json; charset=utf-8");
  return typeof content === "string" ? content : Readable.from(content, { highWaterMark: 1 });
}

export function batchRoutes(app: FastifyInstance, service: Service): void {
  for (const kind of Object.keys(ROUTES) as KindName[]) {
    const route = ROUTES[kind];
    const schema = {
      operationId: kind,
      summary: route.summary,
      description: "Query parameters apply only to a text/plain body, where the text does not set them.",
      body: route.body,
      querystring: BatchQuery,
      response: {
        200: response("A result for each goal; with NDJSON, one a line as each is ready", {
          "application/json": route.answer,
          [NDJSON]: route.line,
        }),
        ...BODY_PROBLEMS,
      },
    };
    app.post(`/v1/${kind}`, { schema }, (request, reply) =>
      Exchange.run(service, request, reply, (exchange) => answer(service, kind, exchange, request, reply)),
    );
  }
}
