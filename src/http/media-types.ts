/** The formats of a request and of its answer. */
import { MIMEType } from "node:util";
import Negotiator from "negotiator";
import { quote } from "../wire/input-error.js";
import { Problem } from "./problem.js";

export const NDJSON = "application/x-ndjson";

export function unsupportedType(detail: string): Problem {
  const remedy =
    "send Content-Type: application/json, or text/plain for the text syntax " +
    "(with curl, add -H 'Content-Type: application/json')";
  return new Problem(415, "unsupported_media_type", `${detail}; ${remedy}`);
}

export function isNdjson(contentType: string | undefined): boolean {
  return contentType !== undefined && new MIMEType(contentType).essence === NDJSON;
}

/** Fastify has already refused a content type that is malformed. */
export function formatOf(contentType: string | undefined): "json" | "text" {
  if (contentType === undefined) throw unsupportedType("the request has no content type");
  const { essence, params } = new MIMEType(contentType);
  const charset = params.get("charset")?.toLowerCase();
  if (charset && !/^(utf-?8|us-ascii)$/.test(charset)) {
    throw new Problem(415, "unsupported_media_type", `the charset ${quote(charset)} is not supported; send UTF-8`);
  }
  if (/^application\/([\w.-]+\+)?json$/.test(essence)) return "json";
  if (essence === "text/plain") return "text";
  throw unsupportedType(`the content type ${quote(essence)} is not supported`);
}

const OFFERS = ["application/json;charset=utf-8", `${NDJSON};charset=utf-8`];

export function wantsStream(header = ""): boolean {
  const named = header.toLowerCase().indexOf(NDJSON);
  if (named < 0) return false;
  // The library breaks a tie by the header's order, but naming NDJSON asks for it wherever it stands, so it goes first.
  const accept = `${header.slice(named)},${header.slice(0, named)}`;
  return new Negotiator({ headers: { accept } }).mediaType(OFFERS) === OFFERS[1];
}
