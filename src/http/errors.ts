/** Every failure leaves as `application/problem+json`, and a fault of the server's leaves without its detail. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { quote } from "../wire/input-error.js";
import { unsupportedType } from "./media-types.js";
import { asProblem, Problem, problemDocument } from "./problem.js";

const PROBLEM_JSON = "application/problem+json; charset=utf-8";

function fromFramework({ code, statusCode = 500, message }: FastifyError): Problem | null {
  if (code === "FST_ERR_CTP_INVALID_MEDIA_TYPE") return unsupportedType("the content type is malformed");
  // The client left before the first bytes of a streamed answer.
  if (code === "ERR_STREAM_PREMATURE_CLOSE") return new Problem(400, "bad_request", "the client hung up");
  if (statusCode === 415) return new Problem(415, "unsupported_encoding", `${message}; send gzip, deflate, br or none`);
  return statusCode >= 400 && statusCode < 500 ? new Problem(statusCode, "bad_request", message) : null;
}

export function sendError(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
  const problem = fromFramework(error as FastifyError) ?? asProblem(error, request.log);
  if (problem.status === 429 || problem.status === 503) reply.header("retry-after", "1");
  // Closing on a client that is still sending would reset the connection, and it might never see why.
  request.raw.unpipe?.();
  request.raw.resume();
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

/** For a request that never reached Fastify. */
export function sendClientError(error: NodeJS.ErrnoException, socket: Socket): void {
  const problem =
    error.code === "ERR_HTTP_REQUEST_TIMEOUT"
      ? new Problem(408, "request_timeout", "the request took too long to arrive")
      : error.code === "HPE_HEADER_OVERFLOW"
        ? new Problem(431, "too_large", "the request's headers are too large")
        : new Problem(400, "bad_request", "the request is not valid HTTP");
  if (socket.writable && error.code !== "ECONNRESET") {
    const body = JSON.stringify(problemDocument(problem));
    const head = `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\nContent-Type: ${PROBLEM_JSON}`;
    socket.write(`${head}\r\nContent-Length: ${body.length}\r\nConnection: close\r\n\r\n${body}`);
  }
  socket.destroy();
}
