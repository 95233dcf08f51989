/** What the page says about a check: a line for the whole, and a row for each goal. */
import { counted, exact } from "../picture/numbers.js";
import { clip } from "../picture/shape.js";
import type { Check, Goal } from "./check.js";
import { byId, element, fill } from "./dom.js";

const MOST_ROWS = 500;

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

export function badge(check: Check, goal: Goal): HTMLElement {
  const words: Record<Standing, string> = {
    waiting: check.awaits(goal) ? "running…" : "not answered",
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
      const verdict = badge(check, goal);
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
