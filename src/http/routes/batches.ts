/** The routes that take a batch of goals. */

import { Readable } from "node:stream";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import * as documents from "../../../schemas/documents.js";
import { BatchQuery } from "../../../schemas/query.js";
import { batchEnvelope } from "../../body/envelope.js";
import { Job } from "../../pool/job.js";
import type { KindName } from "../../pool/shared/messages.js";
import { streamedAnswer, wholeAnswer } from "../answer.js";
import type { Components } from "../components.js";
import { Exchange } from "../exchange.js";
import { NDJSON, wantsStream } from "../media-types.js";
import { asProblem, problemDocument } from "../problem.js";
import { readBody } from "../read-body.js";
import { BODY_PROBLEMS, response } from "./documentation.js";

const ROUTES: Record<KindName, { summary: string; body: z.ZodType; answer: z.ZodType; line: z.ZodType }> = {
  convert: {
    summary: "Decide whether pairs of terms are convertible",
    body: z.union([documents.ConvertBatch, documents.LeanConvertBatch]),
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
    body: z.union([documents.NormalizeBatch, documents.LeanNormalizeBatch]),
    answer: documents.NormalizeAnswer,
    line: documents.NormalizeLine,
  },
};

async function* lines(job: Job, request: FastifyRequest): AsyncGenerator<string> {
  // Sends the headers, since the first result may be far off.
  if (job.results.order.length === 0) yield "";
  try {
    yield* streamedAnswer(job);
  } catch (error) {
    yield `${JSON.stringify({ error: problemDocument(asProblem(error, request.log)) })}\n`;
  }
}

async function answer(
  components: Components,
  kind: KindName,
  exchange: Exchange,
  request: FastifyRequest,
  reply: FastifyReply,
) {
  const body = await readBody(components, exchange, request, kind);
  const envelope = batchEnvelope(body, components.settings);
  const environment = components.catalog.forBatch(envelope.environment);
  const streaming = wantsStream(request.headers.accept);
  const { arrivedAt, signal } = exchange;
  exchange.answersCancellation = true;
  const job = new Job(components.pool, { kind, body, envelope, environment, arrivedAt, streaming, signal });
  exchange.closed.then(() => {
    job.dispose();
    components.metrics.countJob(job);
  });
  await job.answerable();
  const content = streaming ? lines(job, request) : wholeAnswer(job);
  reply.type(streaming ? NDJSON : "application/json; charset=utf-8");
  return typeof content === "string" ? content : Readable.from(content, { highWaterMark: 1 });
}

export function batchRoutes(app: FastifyInstance, components: Components): void {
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
      Exchange.run(components, request, reply, (exchange) => answer(components, kind, exchange, request, reply)),
    );
  }
}
