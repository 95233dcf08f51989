/** What the page says about a check: a line for the whole, a row for each goal, and one goal in detail. */
import type { ConvertResult, Profile, Reason } from "../../wire/index.js";
import { compact, counted, exact } from "../picture/numbers.js";
import { drawRace } from "../picture/race.js";
import { clip } from "../picture/shape.js";
import type { Check, Goal } from "./check.js";
import { byId, element, fill, prose, toSvg } from "./dom.js";

const MOST_ROWS = 500;
const LONGEST_TERM = 20_000;

const REASONS: Record<Reason, string> = {
  fuel: "Its steps ran out. `set_option goalFuel` allows more.",
  deadline: "Its time ran out. `set_option deadlineMs` allows more.",
  memory: "It needs more memory than the service allows.",
  cancelled: "It was cancelled.",
  invalid: "The goal is invalid.",
  internal: "The service failed on it.",
  rejected: "Its certificate was rejected.",
};

export type Standing = "waiting" | "yes" | "no" | "unknown" | "normal";

export function standingOf({ result }: Goal): Standing {
  if (result === undefined) return "waiting";
  if (result.verdict === undefined) return "normal";
  return result.verdict === "convertible" ? "yes" : result.verdict === "not_convertible" ? "no" : "unknown";
}

/** Whether the verdict is the opposite of what the goal's `=` or `!=` claims. */
export function surprises(goal: Goal): boolean {
  return ["yes", "no"].includes(standingOf(goal)) && goal.expected !== null && goal.expected !== goal.result?.verdict;
}

function badge(goal: Goal, running: boolean): HTMLElement {
  const words: Record<Standing, string> = {
    waiting: running ? "running…" : "not answered",
    yes: "convertible",
    no: "not convertible",
    unknown: `unknown: ${goal.result?.reason}`,
    normal: "normal form",
  };
  return element("span", `verdict ${standingOf(goal)}`, words[standingOf(goal)]);
}

export function summaryOf({ goals, running, stopped }: Check): string {
  if (goals.length === 0) return "Nothing to check yet. Add a line such as `goal _ x : (fun y => y) x = x`.";
  const answered = goals.filter(({ result }) => result !== undefined).length;
  const progress = `${exact(answered)} of ${counted(goals.length, "goal")} answered`;
  if (running) return `Checking: ${progress}.`;
  if (stopped && answered < goals.length) return `Stopped: ${progress}.`;
  const unexpected = goals.filter(surprises).length;
  const unknown = goals.filter((goal) => standingOf(goal) === "unknown").length;
  const notes = [unexpected > 0 && `${unexpected} not as expected`, unknown > 0 && `${unknown} unknown`];
  return `${counted(goals.length, "goal")}: ${notes.filter(Boolean).join(", ") || "all as expected"}.`;
}

/** Makes the rows once, so that focus and scrolling survive each result, and returns what brings them up to date. */
export function listGoals(check: Check, choose: (goal: Goal) => void): (chosen: Goal | undefined) => void {
  const rows = check.goals.slice(0, MOST_ROWS).map((goal) => {
    const row = element("button", "goal");
    row.addEventListener("click", () => choose(goal));
    return { goal, row, shown: "" };
  });
  const more = check.goals.length - rows.length;
  const note = more > 0 && element("p", "more", `${exact(more)} more: put the cursor in a goal to see its answer.`);
  fill(byId("goals"), ...rows.map(({ row }) => row), note);
  return (chosen) => {
    for (const entry of rows) {
      const { goal, row } = entry;
      row.setAttribute("aria-pressed", String(goal === chosen));
      const verdict = badge(goal, check.running);
      if (entry.shown === verdict.textContent) continue;
      entry.shown = verdict.textContent;
      fill(
        row,
        element("bdi", "name", clip(goal.name, 200)),
        surprises(goal) && element("span", "surprise", "not as expected"),
        verdict,
        element("span", "steps", goal.result && counted(goal.result.steps, "step")),
      );
    }
  };
}

function findingOf(goal: Goal): HTMLElement | undefined {
  const { result, normalForm } = goal;
  if (normalForm !== undefined) {
    return element(
      "pre",
      "term",
      normalForm.length > LONGEST_TERM ? `${normalForm.slice(0, LONGEST_TERM)}…` : normalForm,
    );
  }
  if (result?.reason) return element("p", "why", ...prose(result.error?.detail ?? REASONS[result.reason] ?? ""));
  const witness = (result as ConvertResult | undefined)?.witness;
  return witness && element("p", "why witness", element("b", "", "The difference: "), ...prose(witness.text));
}

function costsOf({ definitions }: Profile): HTMLElement | false {
  const costs = definitions
    .slice(0, 5)
    .map(({ name, steps }) => element("span", "cost", element("code", "", clip(name, 60)), ` ${compact(steps)}`));
  return costs.length > 0 && element("p", "costs", "Most steps went to ", ...costs);
}

export function showDetail(check: Check, goal: Goal): void {
  fill(
    byId("finding"),
    element("h2", "", element("bdi", "name", clip(goal.name, 200)), badge(goal, check.running)),
    element("pre", "statement", clip(check.text.slice(goal.place.start, goal.place.end).replace(/\s+/g, " "), 240)),
    findingOf(goal),
  );
  const { race } = goal.byStrategy;
  const drawable = typeof race === "object" && race.reason !== "invalid";
  const width = Math.max(byId("picture").clientWidth, 260);
  fill(byId("picture"), drawable && toSvg(drawRace({ ...goal.byStrategy, race }, { width })));
  fill(byId("costs"), drawable && race.profile && costsOf(race.profile));
}
