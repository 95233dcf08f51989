/** The picture of one goal: the steps that each strategy takes, above the branches of the race. `race.css` colours it. */
import { STRATEGIES } from "../../wire/index.js";
import { drawBranches } from "./branches.js";
import { columnsOf, type Panel } from "./panel.js";
import { type Shape, shape } from "./shape.js";
import { drawStrategies, type Results, STRATEGY_NAMES, stepsInWords } from "./strategies.js";

const PANEL_GAP = 20;

export interface Frame {
  width: number;
  /** For a picture that stands alone: what goes above it, and a margin around all. */
  heading?: Panel;
  margin?: number;
}

export function drawRace(results: Results, { width, heading, margin = 0 }: Frame): Shape {
  const columns = columnsOf(width - 2 * margin);
  const { profile } = results.race;
  const panels = [heading, drawStrategies(results, columns), profile && drawBranches(results.race, profile, columns)];
  const groups: Shape[] = [];
  let y = margin;
  for (const panel of panels) {
    if (panel === undefined) continue;
    groups.push(shape("g", { transform: `translate(${margin} ${y})` }, ...panel.shapes));
    y += panel.height + PANEL_GAP;
  }
  const height = y - PANEL_GAP + margin;
  const summary = STRATEGIES.map((strategy) => `${STRATEGY_NAMES[strategy]}: ${stepsInWords(results[strategy])}`);
  return shape(
    "svg",
    {
      class: "picture",
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": summary.join("; "),
    },
    ...groups,
  );
}
