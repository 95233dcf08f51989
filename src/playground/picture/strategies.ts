/** The steps that each strategy took, on one logarithmic scale: they differ by factors of thousands. */
import { type ConvertResult, STRATEGIES, type Strategy } from "../../wire/index.js";
import { compact, counted, exact, rough } from "./numbers.js";
import type { Columns, Panel } from "./panel.js";
import { type Shape, shape, span, text } from "./shape.js";

/** A string says why a run brought no result. A strategy whose answer has not arrived is missing. */
export type Runs = Partial<Record<Strategy, ConvertResult | string>>;

export type Results = Runs & { race: ConvertResult };

export const STRATEGY_NAMES: Record<Strategy, string> = {
  race: "race",
  arguments_first: "always arguments first",
  unfold_first: "always unfold first",
};

const decided = (result: ConvertResult): boolean => result.verdict !== "unknown";

export function stepsInWords(result: Results[Strategy]): string {
  if (result === undefined) return "running…";
  if (typeof result === "string") return "not measured";
  if (decided(result)) return counted(result.steps, "step");
  return `${result.reason === "fuel" ? "no answer in" : "stopped at"} ${compact(result.steps)} steps`;
}

function comparison(result: ConvertResult, race: ConvertResult): string {
  if (result === race || !decided(race) || !decided(result)) return "";
  const ratio = Math.max(result.steps, 1) / Math.max(race.steps, 1);
  return ratio >= 1.5 ? `  ${rough(ratio)}× the race` : "";
}

export function drawStrategies(results: Results, { width, narrow, left }: Columns): Panel {
  const steps = Object.values(results).map((result) => (typeof result === "object" ? result.steps : 0));
  const decades = Math.max(Math.ceil(Math.log10(Math.max(...steps, 1))), 3);
  const x = (count: number): number => left + ((width - left - 16) * Math.log10(Math.max(count, 1))) / decades;
  const [top, rowHeight] = [26, narrow ? 42 : 40];
  const bottom = top + STRATEGIES.length * rowHeight + 4;

  const shapes: Shape[] = [text(0, 14, "heading", "Steps to an answer", span("note", "  logarithmic scale"))];
  for (let decade = 0; decade <= decades; decade++) {
    const at = x(10 ** decade);
    shapes.push(shape("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }));
    if (decade % Math.ceil((decades * 40) / (width - left)) === 0) {
      shapes.push(text(at, bottom + 14, "note middle", decade < 4 ? exact(10 ** decade) : compact(10 ** decade)));
    }
  }

  for (const [row, strategy] of STRATEGIES.entries()) {
    const result = results[strategy];
    const y = top + row * rowHeight;
    const name = STRATEGY_NAMES[strategy];
    const weight = strategy === "race" ? "strong" : "plain";
    const figure = [span(weight, stepsInWords(result))];
    const parts = narrow
      ? [text(left, y + 16, "halo", span(weight, `${name.replace("always ", "")}: `), ...figure)]
      : [text(0, y + 32, weight, name)];
    if (typeof result === "object") {
      figure.push(span("note", comparison(result, results.race)));
      const end = Math.max(x(result.steps), left + 3);
      const style = `total ${strategy}${decided(result) ? "" : " open"}`;
      parts.push(shape("rect", { class: style, x: left, y: y + 22, width: end - left, height: 12, rx: 3 }));
      if (!decided(result)) {
        parts.push(shape("path", { class: `onward ${strategy}`, d: `M${Math.round(end) + 5} ${y + 23}l5 5l-5 5` }));
      }
    }
    if (!narrow) parts.push(text(left + 4, y + 16, "halo", ...figure));
    shapes.push(shape("g", { class: "strategy", "data-strategy": strategy }, ...parts));
  }
  return { shapes, height: bottom + 20 };
}
