import { check } from "../../schemas/check.js";
import { type PrintOptions, print, stringify } from "../text/index.js";
import { escapeControls } from "../text/json.js";
import { printable } from "../text/source.js";
import type { Batch } from "../wire/index.js";
import { InputError } from "../wire/input-error.js";
import { complete } from "../wire/work.js";
import { BadInput } from "./exit.js";
import { type Input, parseText, pathsOrStandardInput, readInput } from "./input.js";

export interface FmtFlags extends PrintOptions {
  open?: boolean;
  normalize?: boolean;
}

/** One declaration, entry or goal a line: it suits `diff`, and indenting a deep term would be quadratic. */
export function asJson(batch: Batch<unknown>): string {
  const members = Object.entries(batch).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const isList = Array.isArray(value) && value.length > 0;
    return `  "${key}": ${isList ? `[\n${value.map((item) => `    ${stringify(item)}`).join(",\n")}\n  ]` : stringify(value)}`;
  });
  return escapeControls(`{\n${members.join(",\n")}\n}`);
}

/** Takes the body of any route. */
export function asText({ name, batch: body }: Input & { format: "json" }, options?: PrintOptions): string {
  try {
    if (!("goals" in (body as object)) && "declarations" in body) {
      const { parent, ...environment } = complete(check("EnvironmentBody", body));
      return print({ ...environment, environment: parent, goals: [] }, options);
    }
    const batch = complete(check("Batch", body));
    const goals = batch.goals.map((goal, index) => {
      const isTerm = typeof goal === "object" && goal !== null && "term" in goal;
      return isTerm
        ? complete(check("NormalizeGoal", goal, `/goals/${index}`))
        : complete(check("ConvertGoal", goal, `/goals/${index}`));
    });
    return print({ ...batch, goals }, options);
  } catch (error) {
    throw error instanceof InputError ? new BadInput(`${name}: ${printable(error.message.slice(0, 1000))}`) : error;
  }
}

export async function fmt(file: string | undefined, flags: FmtFlags): Promise<void> {
  const [path] = pathsOrStandardInput(file === undefined ? [] : [file]);
  const input = await readInput(path);
  if (input.format === "json") {
    process.stdout.write(asText(input, flags));
    return;
  }
  const { batch, goals, normalizeBatch, normalizeGoals } = parseText(input, flags.open);
  const normalizes = flags.normalize === true || (goals.length === 0 && normalizeGoals.length > 0);
  process.stdout.write(`${asJson(normalizes ? normalizeBatch : batch)}\n`);
  if (normalizes) return;
  const note = (text: string): boolean => process.stderr.write(`${input.name}: note: ${text}\n`);
  if (goals.some(({ expected }) => expected === "not_convertible"))
    note("JSON cannot say that a goal is expected not to hold");
  if (normalizeGoals.length > 0) note("the `normalize` commands are left out; --normalize gives those instead");
}
