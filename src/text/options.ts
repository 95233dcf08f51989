import { type Batch, type Limits, type Options, STRATEGIES } from "../wire/index.js";
import { nearest, quote, type Source } from "./source.js";
import type { Name } from "./tree.js";

type Kind = "number" | "names" | readonly string[];

const FLAG = ["true", "false"];

const OPTIONS: Record<keyof Options, Kind> = {
  eta: FLAG,
  strategy: STRATEGIES,
  heartbeat: "number",
  certificate: FLAG,
  explain: FLAG,
  profile: FLAG,
  fold: FLAG,
  plan: FLAG,
  whnf: FLAG,
  opaque: "names",
};
const LIMITS: Record<keyof Limits, Kind> = { fuel: "number", goalFuel: "number", deadlineMs: "number" };
const KINDS = new Map(Object.entries({ ...OPTIONS, ...LIMITS }));

/** Carries out one `set_option`, and returns the JSON pointer of what it set. */
export function setOption(
  source: Source,
  into: Pick<Batch, "options" | "limits">,
  name: Name,
  value: Name | Name[],
): string {
  const kind = KINDS.get(name.text);
  if (kind === undefined)
    throw source.error(name, `unknown option ${quote(name.text)}`, nearest(name.text, KINDS.keys()));
  const part = name.text in LIMITS ? "limits" : "options";
  if (name.text in (into[part] ?? {}))
    throw source.error(name, `${quote(name.text)} is already set: an option holds for the whole text`);
  into[part] = { ...into[part], [name.text]: read(source, name, kind, value) };
  return `/${part}/${name.text}`;
}

function read(source: Source, name: Name, kind: Kind, value: Name | Name[]): unknown {
  const takes = `${quote(name.text)} takes`;
  if (kind === "names") return [value].flat().map(({ text }) => text);
  if (Array.isArray(value)) throw source.error(name, `${takes} one value, not a list`);
  if (kind === "number") {
    if (/^\d+$/.test(value.text) && Number.isSafeInteger(Number(value.text))) return Number(value.text);
    throw source.error(value, `${takes} a number below 2^53`);
  }
  if (!kind.includes(value.text))
    throw source.error(value, `${takes} ${kind.map(quote).join(" or ")}`, nearest(value.text, kind));
  return kind === FLAG ? value.text === "true" : value.text;
}
