/** Every failure leaves as `application/problem+json`, and a fault of the server's leaves without its detail. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { quote } from "../wire/input-error.js";
import { UnsupportedEncoding } from "./compression.js";
import { discardBody, endWith } from "./linger.js";
import { unsupportedType } from "./media-types.js";
import { asProblem, Problem, problemDocument } from "./problem.js";

const PROBLEM_JSON = "application/problem+json; charset=utf-8";

function fromFramework({ code, statusCode = 500, message }: FastifyError): Problem | null {
  if (code === "FST_ERR_CTP_INVALID_MEDIA_TYPE") return unsupportedType("the content type is malformed");
  // The client left before the first bytes of a streamed answer.
  if (code === "ERR_STREAM_PREMATURE_CLOSE") return new Problem(400, "bad_request", "the client hung up");
  return statusCode >= 400 && statusCode < 500 ? new Problem(statusCode, "bad_request", message) : null;
}

export function sendError(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
  const problem = fromFramework(error as FastifyError) ?? asProblem(error, request.log);
  if (problem.status === 429 || problem.status === 503) reply.header("retry-after", "1");
  if (problem instanceof UnsupportedEncoding) reply.header("accept-encoding", problem.accepted);
  discardBody(request.raw);
  reply
    .code(problem.status)
    .type(PROBLEM_JSON)
    .send(JSON.stringify(problemDocument(problem)));
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const [url] = request.url.split("?");
  const allowed = ["GET", "HEAD", "POST", "DELETE"].filter(
    (method) => request.server.findRoute({ method, url }) !== null,
  );
  if (allowed.length > 0) reply.header("allow", allowed.join(", "));
  const problem =
    allowed.length > 0
      ? new Problem(405, "method_not_allowed", `${quote(url)} takes ${allowed.join(" or ")}, not ${request.method}`)
      : new Problem(404, "not_found", `there is no route ${quote(url)}; /openapi.json lists them`);
  sendError(problem, request, reply);
}

function rawAnswer(problem: Problem): string {
  const body = JSON.stringify(problemDocument(problem));
  const head = `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\nContent-Type: ${PROBLEM_JSON}`;
  return `${head}\r\nContent-Length: ${body.length}\r\nConnection: close\r\n\r\n${body}`;
}

/** For a request that never reached Fastify. Node calls it again for each further piece of one that is not HTTP. */
export function sendClientError({ code }: NodeJS.ErrnoException, socket: Socket): void {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") {
    const problem = new Problem(408, "request_timeout", "the request took too long to arrive");
    if (socket.writable) socket.write(rawAnswer(problem));
    socket.destroy();
  } else if (socket.writable) {
    const problem =
      code === "HPE_HEADER_OVERFLOW"
        ? new Problem(431, "too_large", "the request's headers are too large")
        : new Problem(400, "bad_request", "the request is not valid HTTP");
    endWith(socket, rawAnswer(problem));
  }
}
