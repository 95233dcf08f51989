import { expect, test } from "vitest";
import { formatOf, wantsStream } from "../../src/http/media-types.js";

test.each([
  [undefined, false],
  ["*/*", false],
  ["Application/X-NDJSON; charset=utf-8", true],
  ["application/json, application/x-ndjson", true],
  ["application/x-ndjson, */*", true],
  ["application/x-ndjson;q=0.5, */*", false],
  ["application/x-ndjson;q=0", false],
])("Accept: %s streams: %s", (accept, streams) => {
  expect(wantsStream(accept)).toBe(streams);
});

test.each([
  ["application/json;", "json"],
  ['Application/Ld+JSON; Charset="UTF-8"', "json"],
  ["text/plain; charset=us-ascii", "text"],
])("Content-Type: %s is %s", (type, format) => {
  expect(formatOf(type)).toBe(format);
});
