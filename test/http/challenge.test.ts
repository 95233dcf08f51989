import { expect, test } from "vitest";
import { sharedApp } from "../support/service.js";

const app = sharedApp({ workers: 1, authToken: "s3cret" });
const BARE = 'Bearer realm="defeq"';
const INVALID = `${BARE}, error="invalid_token", error_description="the token is wrong"`;

test.each([
  [{}, BARE],
  [{ authorization: `Basic ${btoa("anyone:wrong")}` }, BARE],
  [{ authorization: "Bearer wrong" }, INVALID],
  [{ authorization: "bearer two words" }, INVALID],
  [{ accept: "text/html" }, `Basic realm="defeq: give the token as the password",${BARE}`],
])("a request with %j is challenged with %s", async (sent, challenge) => {
  const { status, headers } = await app.get("/v1/info", sent);
  expect([status, headers.get("www-authenticate")]).toEqual([401, challenge]);
});
