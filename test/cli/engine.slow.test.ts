import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, symlinkSync, watch } from "node:fs";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CLI, defeq, folder, start, stopEngine } from "./command.js";

const OWN = `defeq-${process.getuid()}`;
const GOAL = "goal eta f : fun x => f x = f";

/** The variables of a user who has no engine yet. One that starts ends with the test. */
function user(more = {}) {
  const env = { XDG_RUNTIME_DIR: folder(), TMPDIR: folder(), ...more };
  onTestFinished(() => stopEngine(env));
  return env;
}

async function socketOf(env, ...flags) {
  const { code, stdout, stderr } = await defeq(["engine", ...flags], { env });
  expect(code, stderr).toBe(0);
  return stdout.trim();
}

async function expectAnswers(socket) {
  expect(await defeq(["check", "--server", `unix:${socket}`], { input: GOAL })).toMatchObject({ code: 0 });
}

test("commands that start together share one engine, which takes no setting from their variables", async () => {
  const env = user({ AUTH_TOKEN: "for another program", REDIS_URL: "none", WORKERS: "many" });
  const [socket, ...others] = await Promise.all([1, 2, 3].map(() => socketOf(env)));
  expect(others).toEqual([socket, socket]);
  expect(dirname(socket)).toBe(join(env.XDG_RUNTIME_DIR, OWN));
  expect(statSync(dirname(socket)).mode & 0o777).toBe(0o700);
  await expectAnswers(socket);

  expect(await defeq(["engine", "--stop"], { env })).toMatchObject({ code: 0, stdout: "" });
  expect(readdirSync(dirname(socket))).toEqual([]);
});

test("the engine outlives the process group that started it", async () => {
  const build = start("sh", ["-c", '"$0" "$1" engine; exec sleep 1000', process.execPath, CLI], { env: user() });
  const [socket] = await build.printed(/\/.*(?=\n)/);
  process.kill(-build.child.pid, "SIGINT");
  await build.ended;
  await expectAnswers(socket);
});

test("an idle engine ends, and removes its socket", async () => {
  const socket = await socketOf(user(), "--idle-ms", "1");
  const watcher = watch(dirname(socket));
  while (existsSync(socket)) await once(watcher, "change");
  watcher.close();
  expect((await once(connect(socket), "error"))[0].code).toBe("ENOENT");
});

test("the socket of an engine that was killed is replaced", async () => {
  const env = user();
  const socket = await socketOf(env);
  await defeq(["engine", "--stop"], { env });
  const dying = "net.createServer().listen(process.argv[1], () => process.kill(process.pid, 'SIGKILL'))";
  await start(process.execPath, ["-e", dying, socket]).ended;
  expect(statSync(socket).isSocket()).toBe(true);
  await expectAnswers(await socketOf(env));
});

test.each([
  ["others can enter", (path) => [mkdirSync(path), chmodSync(path, 0o755)]],
  ["is a link", (path) => symlinkSync(folder(), path)],
])("a folder that %s is passed over", async (_, prepare) => {
  const env = user();
  prepare(join(env.XDG_RUNTIME_DIR, OWN));
  expect(dirname(await socketOf(env))).toBe(join(env.TMPDIR, OWN));
});
