/**
 * Terms nested 1,000,000 deep, in each form: `npm run bench:depth [-- FORM…]`.
 *
 * Each request goes to a new server with the default heap. Two sides that differ only at the innermost leaf are compared,
 * and one of them is normalised. The limit on a body is raised, since two nested `match`es are 118 MiB.
 */
import { readFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { parse } from "../src/text/index.js";
import type { Answer } from "../src/wire/index.js";
import { agent, timed, withService } from "./servers.js";

const DEPTH = 1_000_000;
const { declarations } = parse("axiom a  axiom f  def id x := x  data nat := O | S n  data bool := true | false").batch;
const A = '{"const":"a"}';
const ID_A = `{"app":[{"const":"id"},${A}]}`;

/** What stands before and after the next level. */
const FORMS: Record<string, [open: string, close: string]> = {
  argument: ['{"app":[{"const":"f"},', "]}"],
  successor: ['{"app":[{"const":"S"},', "]}"],
  function: ['{"app":[', `,${A}]}`],
  lam: ['{"lam":', "}"],
  let: [`{"let":${A},"in":`, "}"],
  domain: ['{"pi":', `,"to":${A}}`],
  codomain: [`{"pi":${A},"to":`, "}"],
  subject: ['{"match":', `,"type":"bool","cases":[${A},${A}]}`],
  case: [`{"match":${A},"type":"bool","cases":[`, `,${A}]}`],
  proj: ['{"proj":0,"of":', "}"],
  fix: ['{"fix":[{"on":0,"body":', "}]}"],
};

/** Linux only. */
function peakMemory(pid: number): string {
  try {
    const kibibytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
    return `${(kibibytes / 2 ** 20).toFixed(1)} GiB`;
  } catch {
    return "memory unknown";
  }
}

function ask(route: string, goal: string): Promise<string> {
  const body = `{"declarations":${JSON.stringify(declarations)},"goals":[{${goal}}],"limits":{"deadlineMs":600000}}`;
  const measure = async (url: string, pid: number): Promise<string> => {
    const { ms, answer } = await timed<Answer>(`${url}/v1/${route}`, Buffer.from(body));
    const [{ verdict = "normalised", reason }] = answer.results;
    if (reason !== undefined || verdict === "not_convertible") process.exitCode = 1;
    return `${reason ?? verdict} in ${(ms / 1000).toFixed(0)} s, ${peakMemory(pid)}`;
  };
  return withService(2, measure, "--max-body-bytes", "128MiB");
}

console.log(`Node ${process.version}, ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FORMS)) {
  if (!Object.hasOwn(FORMS, name)) throw new Error(`no form ${name}; there are ${Object.keys(FORMS).join(", ")}`);
  const [open, close] = FORMS[name];
  const around = (leaf: string): string => open.repeat(DEPTH) + leaf + close.repeat(DEPTH);
  const compared = await ask("convert", `"lhs":${around(A)},"rhs":${around(ID_A)}`);
  console.log(`${name.padEnd(10)} ${compared.padEnd(32)} ${await ask("normalize", `"term":${around(ID_A)}`)}`);
}
agent.destroy();
