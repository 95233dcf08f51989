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

export function isUnknown(goal: Goal): boolean {
  return standingOf(goal) === "unknown";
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
  const unknown = goals.filter(isUnknown).length;
  const notes = [unexpected > 0 && `${unexpected} not as expected`, unknown > 0 && `${unknown} unknown`];
  return `${counted(goals.length, "goal")}: ${notes.filter(Boolean).join(", ") || "all as expected"}.`;
}

/**
 * Returns what brings the rows up to date. Each is made once, so that focus and scrolling survive each result. Past the first
 * `MOST_ROWS`, only the chosen goal and as many more that need attention get one.
 */
export function listGoals(check: Check, choose: (goal: Goal) => void): (chosen: Goal | undefined) => void {
  const list = byId("goals");
  const rows = new Map<Goal, { row: HTMLElement; shown: string }>();
  const note = element("p", "more");
  let revealed: Goal | undefined;
  fill(list, check.goals.length > MOST_ROWS && note);
  return (chosen) => {
    let previous: HTMLElement | undefined;
    for (const goal of check.goals) {
      let entry = rows.get(goal);
      if (entry === undefined) {
        const room = surprises(goal) || isUnknown(goal) ? 2 * MOST_ROWS : MOST_ROWS;
        if (rows.size >= room && goal !== chosen) continue;
        entry = { row: element("button", "goal"), shown: "" };
        entry.row.addEventListener("click", () => choose(goal));
        rows.set(goal, entry);
        if (previous === undefined) list.prepend(entry.row);
        else previous.after(entry.row);
      }
      const { row } = entry;
      previous = row;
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
    fill(note, `${exact(check.goals.length - rows.size)} more: put the cursor in a goal to see its answer.`);
    if (chosen !== revealed && chosen !== undefined) reveal(rows.get(chosen)?.row, list);
    revealed = chosen;
  };
}

/** Scrolls the list alone: on a narrow screen the page stays where the reader is. */
function reveal(row: HTMLElement | undefined, list: HTMLElement): void {
  if (row === undefined) return;
  const [box, frame] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
  if (box.top < frame.top || box.bottom > frame.bottom)
    list.scrollTop += box.top - frame.top - (frame.height - box.height) / 2;
}

function findingOf(goal: Goal): HTMLElement | undefined {
  const { result, normalForm } = goal;
  if (normalForm !== undefined) {
    const shown = normalForm.length > LONGEST_TERM ? `${normalForm.slice(0, LONGEST_TERM)}…` : normalForm;
    // It may scroll, so the keyboard must reach it.
    return Object.assign(element("pre", "term", shown), { tabIndex: 0 });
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
  const profile = drawable ? race.profile : goal.result?.profile;
  fill(byId("costs"), profile && costsOf(profile));
}
