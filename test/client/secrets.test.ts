import { inspect } from "node:util";
import { expect, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { defeq } from "../cli/command.js";
import { mock } from "./mock.js";

const SECRET = "s3cr3t";
const FAILURES = {
  "a hang-up": (reply) => reply.response.destroy(),
  "a foreign answer": (reply) => reply.response.end("<html></html>"),
  "an answer that is not HTTP": (reply) => reply.response.socket.end("hello"),
  "a refusal": (reply) => reply.json(401, { code: "unauthorized", detail: "the token is wrong" }),
};

/** All that a program could log of the client and of its error. */
async function shownBy(url, token) {
  let client = null;
  try {
    client = new Client(url, { token, retries: 0 });
    await client.convert({ goals: [{}] });
  } catch (error) {
    return inspect([client, error], { depth: null, showHidden: true });
  }
  throw new Error("it did not fail");
}

test.each(Object.keys(FAILURES))("%s shows no secret of the address, and no token", async (failure) => {
  const { url } = await mock((_, reply) => FAILURES[failure](reply));
  const address = `${url.replace("//", `//${SECRET}:${SECRET}@`)}/${SECRET}?key=${SECRET}`;
  expect(await shownBy(address, SECRET)).not.toContain(SECRET);
});

test.each([
  [`user:${SECRET}@127.0.0.1`, undefined],
  [`http://user:${SECRET}/@127.0.0.1`, undefined],
  ["http://127.0.0.1", `${SECRET}\n`],
])("the malformed %s, with the token %j, is not repeated", async (url, token) => {
  expect(await shownBy(url, token)).not.toContain(SECRET);
});

test("a password that reads as a port, up to a slash in it, is not shown either", async () => {
  const { url } = await mock((_, reply) => reply.response.destroy());
  const shown = await shownBy(`${url}/rest@service.example`);
  expect(shown).toContain("percent-encode");
  expect(shown).not.toContain(new URL(url).host);
});

test.each([
  [["check", `--tokn=${SECRET}`], "unknown option '--tokn'"],
  [["check", `-k${SECRET}`], "unknown option '-k'"],
  [[`--server=http://user:${SECRET}@127.0.0.1`, "check"], "unknown option '--server'"],
  [[`http://user:${SECRET}@127.0.0.1`], "unknown command 'http://…@127.0.0.1'"],
  [["check", "--json", `http://user:${SECRET}@127.0.0.1`], "http://…@127.0.0.1: no such file"],
  [["check", "--server", `user:${SECRET}@127.0.0.1`], "must be like http://"],
  [["serve", "--redis-url", `http://user:${SECRET}@127.0.0.1`], "invalid --redis-url"],
])("the command does not repeat the secret in %j", async (args, message) => {
  const { stdout, stderr } = await defeq(args);
  expect(stderr).toContain(message);
  expect(stdout + stderr).not.toContain(SECRET);
});
