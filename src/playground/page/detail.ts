/** One goal in detail: what was found, the picture of its race, and where its steps went. */
import { type ConvertResult, EVIDENCE, type Evidence, type Profile, type Reason } from "../../wire/index.js";
import { compact } from "../picture/numbers.js";
import { drawRace } from "../picture/race.js";
import { clip } from "../picture/shape.js";
import { STRATEGY_NAMES } from "../picture/strategies.js";
import { badge } from "./answers.js";
import { type Check, failedRuns, type Goal } from "./check.js";
import { byId, element, fill, prose, toSvg } from "./dom.js";
import { viewOf } from "./normal-form.js";

const REASONS: Record<Reason, string> = {
  fuel: "Its steps ran out. `set_option goalFuel` allows more.",
  deadline: "Its time ran out. `set_option deadlineMs` allows more.",
  memory: "It needs more memory than the service allows.",
  cancelled: "It was cancelled.",
  invalid: "The goal is invalid.",
  internal: "The service failed on it.",
  rejected: "Its certificate was rejected.",
};

const MISSING: Record<Evidence, string> = {
  certificate: "No certificate. ",
  plan: "No plan. ",
  witness: "No witness of the difference. ",
  profile: "No profile, so no branches are drawn. ",
};

/** Evidence does not count against a goal's own fuel. */
const WHY_MISSING = { ...REASONS, fuel: "The steps of the whole check ran out. `set_option fuel` allows more." };

function whyUnknown({ reason, error }: Pick<ConvertResult, "reason" | "error">): string {
  return error?.detail ?? (reason && REASONS[reason]) ?? "";
}

function findingOf({ result, normalForm }: Goal): HTMLElement | undefined {
  if (normalForm !== undefined) return viewOf(normalForm);
  if (result?.reason) return element("p", "why", ...prose(whyUnknown(result)));
  const witness = (result as ConvertResult | undefined)?.witness;
  return witness && element("p", "why witness", element("b", "", "The difference: "), ...prose(witness.text));
}

function costsOf({ definitions }: Profile): HTMLElement | false {
  const costs = definitions
    .slice(0, 5)
    .map(({ name, steps }) => element("span", "cost", element("code", "", clip(name, 60)), ` ${compact(steps)}`));
  return costs.length > 0 && element("p", "costs", "Most steps went to ", ...costs);
}

let described: { goal: Goal; verdict: string } | null = null;

/** It is made again only when it has changed, so that focus, selection and scrolling survive other goals' results. */
function showFinding(check: Check, goal: Goal): void {
  const verdict = badge(check, goal);
  if (described?.goal === goal && described.verdict === verdict.textContent) return;
  described = { goal, verdict: verdict.textContent };
  fill(
    byId("finding"),
    element("h2", "", element("bdi", "name", clip(goal.name, 200)), verdict),
    element("pre", "statement", clip(check.text.slice(goal.place.start, goal.place.end).replace(/\s+/g, " "), 240)),
    findingOf(goal),
  );
}

/** The evidence that the service left out. The picture's race may be another run than the one that gave the verdict. */
function showOmitted({ result, byStrategy: { race } }: Goal): void {
  const omitted = { ...result?.omitted, ...(typeof race === "object" && { profile: race.omitted?.profile }) };
  const notes = EVIDENCE.map((kind) => {
    const reason = omitted[kind];
    return reason && element("p", "why", element("b", "", MISSING[kind]), ...prose(WHY_MISSING[reason]));
  });
  fill(byId("omitted"), ...notes);
}

function showFailures(goal: Goal): void {
  const failures = failedRuns(goal).map((strategy) => {
    const run = goal.byStrategy[strategy];
    const why = typeof run === "object" ? whyUnknown(run) : run;
    return element("li", "", element("b", "", STRATEGY_NAMES[strategy]), ...prose(`: ${why}`));
  });
  fill(byId("failures"), ...failures);
  byId("failed").hidden = failures.length === 0;
}

export function showDetail(check: Check, goal: Goal): void {
  showFinding(check, goal);
  showOmitted(goal);
  showFailures(goal);
  const { race } = goal.byStrategy;
  const drawable = typeof race === "object" && race.reason !== "invalid";
  const width = Math.max(byId("picture").clientWidth, 260);
  fill(byId("picture"), drawable && toSvg(drawRace({ ...goal.byStrategy, race }, { width })));
  const profile = drawable ? race.profile : goal.result?.profile;
  fill(byId("costs"), profile && costsOf(profile));
}
