/** The small members of a body, which the main thread reads and checks. The large ones are left to the workers. */
import { check } from "../../schemas/check.js";
import type { Settings } from "../settings/index.js";
import type { Limits } from "../wire/index.js";
import { InputError } from "../wire/input-error.js";
import { complete } from "../wire/work.js";
import type { Body } from "./body.js";
import type { Member, Span } from "./outline.js";

export interface Envelope {
  environment: string | undefined;
  limits: Required<Limits>;
  prelude: Record<string, Span>;
}

/** No valid member that is read here comes near this. */
const MAX_NODES = 1000;

export function requestLimits(settings: Settings): Record<keyof Limits, { default: number; ceiling: number }> {
  const fuel = { default: settings.maxFuel, ceiling: settings.maxFuel };
  return { fuel, goalFuel: fuel, deadlineMs: { default: settings.defaultDeadlineMs, ceiling: settings.maxDeadlineMs } };
}

function readSmall(bytes: Buffer, key: string, { span, nodes }: Member): unknown {
  if (nodes > MAX_NODES) throw new InputError("invalid_value", `${key} cannot be a large array or object`, `/${key}`);
  return JSON.parse(bytes.toString("utf8", span[0], span[1]));
}

/** An unknown key is kept, without its value, for the schema to name. */
function addUnknown(members: object, key: string): void {
  Object.defineProperty(members, key, { value: null, enumerable: true });
}

export function batchEnvelope({ bytes, outline }: Body, settings: Settings): Envelope {
  const members: Record<string, unknown> = {};
  const prelude: Record<string, Span> = {};
  for (const [key, member] of outline.members) {
    if (key === "declarations" || key === "terms" || key === "options") prelude[key] = member.span;
    else if (key === "goals" && outline.cuts.length > 0) members.goals = [];
    else if (key === "goals" || key === "environment" || key === "limits") members[key] = readSmall(bytes, key, member);
    else addUnknown(members, key);
  }
  const { environment, limits: asked } = complete(check("Batch", members));
  const allowed = requestLimits(settings);
  const limit = (name: keyof Limits): number => {
    const value = asked?.[name] ?? allowed[name].default;
    if (value <= allowed[name].ceiling) return value;
    const detail = `${name} is ${value}, above this server's ceiling of ${allowed[name].ceiling}`;
    throw new InputError("limit_exceeded", detail, `/limits/${name}`);
  };
  return {
    environment,
    prelude,
    limits: { fuel: limit("fuel"), goalFuel: limit("goalFuel"), deadlineMs: limit("deadlineMs") },
  };
}

export function parentOf({ bytes, outline }: Body): string | undefined {
  const members: Record<string, unknown> = {};
  for (const [key, member] of outline.members) {
    if (key === "declarations" || key === "terms") members[key] = [];
    else if (key === "parent") members.parent = readSmall(bytes, key, member);
    else addUnknown(members, key);
  }
  return complete(check("EnvironmentBody", members)).parent;
}
