/** Under `ulimit -v`. A goal that is compiled has the steps that it has without the limit. */
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { builtFile } from "../../src/package.js";
import { parse } from "../../src/text/index.js";
import { CLI, start } from "../cli/command.js";
import { decideAll } from "../support/kernel.js";
import { clientOf, LOOP, PATIENT, times, until } from "../support/service.js";
import { COUNT } from "../support/slow-witness.js";

const TEXT = `${COUNT} goal : count 18 0u63 = ${2 ** 18}u63`;
const { batch } = parse(TEXT);
const [compiled] = decideAll(batch);

const under = (gib, args, options = {}) =>
  start("sh", ["-c", `ulimit -v ${gib * 2 ** 20}; exec "$@"`, "sh", process.execPath, ...args], options);

async function serveUnder(gib) {
  const program = under(gib, [CLI, "serve", "--host", "127.0.0.1", "--port", "0", "--workers", "1"]);
  const [url] = await program.printed(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
  return { ...program, ...clientOf(url) };
}

describe.runIf(process.platform === "linux")("with limited address space", () => {
  test("the service compiles, also many goals at once, and stops on a signal", async () => {
    const server = await serveUnder(6);
    expect((await server.get("/v1/info")).body.compiledCode).toEqual({ available: true });
    const answers = await Promise.all(times(4, batch).map((body) => server.post("/v1/convert", body)));
    expect(answers.map(({ body }) => body.results[0])).toMatchObject(times(4, compiled));
    server.child.kill("SIGTERM");
    expect(await server.ended).toMatchObject({ code: 0, stdout: expect.stringContaining("shutting down") });
  });

  test("the service does not outlive a launcher that is killed", async () => {
    const server = await serveUnder(6);
    server.child.kill("SIGKILL");
    await until(() =>
      server.get("/healthz").then(
        () => false,
        () => true,
      ),
    );
    await expect(server.get("/healthz")).rejects.toThrow();
  });

  test("the command compiles", async () => {
    const { code, stdout } = await under(6, [CLI, "check", "--json"], { input: TEXT }).ended;
    expect(code).toBe(0);
    expect(JSON.parse(stdout).results).toMatchObject([compiled]);
  });

  test("a Checker compiles, stores, refuses, cancels and closes, and lets its process exit", async () => {
    const script = `
      import { Checker } from ${JSON.stringify(pathToFileURL(builtFile("src/index.js")))};
      const [{ declarations, goals }, loop] = ${JSON.stringify([batch, { goals: [{ lhs: { sort: 0 }, rhs: { sort: 0 } }, LOOP], limits: PATIENT }])};
      const checker = new Checker({ workers: 1 });
      const environment = await checker.upload({ declarations });
      const seen = [(await checker.convert({ environment, goals })).results[0]];
      seen.push(await checker.convert({ goals, options: { opaque: ["absent"] } }).catch(({ name, pointer }) => ({ name, pointer })));
      const controller = new AbortController();
      try {
        for await (const _ of checker.stream("convert", loop, { signal: controller.signal })) controller.abort();
      } catch ({ name }) {
        seen.push(name);
      }
      for await (const result of checker.stream("convert", loop)) result.index === 0 ? await checker.close() : seen.push(result);
      seen.push((await checker.convert({ environment, goals })).results[0]);
      console.log(JSON.stringify(seen));
    `;
    const { stdout, ...rest } = await under(6, ["--input-type=module", "-e", script]).ended;
    expect(rest).toEqual({ code: 0, stderr: "" });
    expect(JSON.parse(stdout)).toMatchObject([
      compiled,
      { name: "DefeqError", pointer: "/options/opaque/0" },
      "AbortError",
      { reason: "cancelled" },
      compiled,
    ]);
  });

  test("where nothing can be compiled, the log and /v1/info say so", async () => {
    const server = await serveUnder(1.75);
    await server.printed(/without compiled code.*too little address space/);
    expect((await server.get("/v1/info")).body.compiledCode).toEqual({
      available: false,
      reason: expect.stringContaining("ulimit -v"),
    });
    expect(await server.outcomes(batch)).toEqual(["convertible"]);
    await server.printed(/the system refused it/);
  });
});
