/** The branches of one race over the goal's steps: when each started, who started it, and how it ended. */
import type { BranchRecord, ConvertResult, Profile } from "../../wire/index.js";
import { compact, counted, exact, ticks } from "./numbers.js";
import { CHARACTER_WIDTH, type Columns, NOTE_CHARACTER_WIDTH, type Panel } from "./panel.js";
import { clip, type Shape, shape, span, text } from "./shape.js";

const MOST_ROWS = 10;
/** A long race has many small wins, which would crowd out the branches that took the steps. */
const MOST_WINNERS = 4;
/** Room to the right of the bars, for a branch's outcome. */
const OUTCOME_WIDTH = 96;

/** Each key is a class of `race.css`, which gives the contestant its colour. */
const CONTESTANTS = {
  arguments_first: "arguments first",
  unfold_first: "unfold first",
  compiled: "compiled code",
  search: "try both ways",
};

/** What the branches of the search try. */
const HELPERS: Partial<Record<BranchRecord["kind"], string>> = {
  unfold: "unfold instead",
  arguments: "compare arguments",
  frozen: "look for equal heads",
  native: "compute with integers",
};

const TICK = "m-4 0l3 3l5-6";

const OUTCOMES = {
  answered: { mark: TICK, meaning: "it gave the verdict" },
  won: { mark: TICK, meaning: "its answer settled a choice" },
  finished: { mark: "m-3 0h6", meaning: "it answered only its own part" },
  adopted: { mark: "m0 4v-8m-3 3l3-3l3 3", meaning: "its parent took its work over" },
  cancelled: { mark: "m-3-3l6 6m0-6l-6 6", meaning: "it was dropped unfinished" },
  "gave up": { mark: "m0-4v4m0 3.5v.5", meaning: "it met a limit of its own" },
};

type Outcome = keyof typeof OUTCOMES;

/** The first branch starts no helper, so those that have it as their parent are the other contestants. */
const isContestant = ({ parent }: BranchRecord): boolean => parent === null || parent === 0;

function outcomeOf(branch: BranchRecord): Outcome {
  if (branch.gaveUp) return "gave up";
  return isContestant(branch) && branch.outcome === "won" ? "answered" : branch.outcome;
}

/** The contestant that a branch is, or works for. Only the search has helpers. */
function contestantOf(branch: BranchRecord): keyof typeof CONTESTANTS {
  if (branch.compiled) return "compiled";
  if (branch.parent === null) return "arguments_first";
  return isContestant(branch) && branch.kind === "unfold" ? "unfold_first" : "search";
}

const kindOf = (branch: BranchRecord): string =>
  (isContestant(branch) ? undefined : HELPERS[branch.kind]) ?? CONTESTANTS[contestantOf(branch)];

/** The branches worth a row, in the order of their starts: contestants, winners, then the busiest, each with its ancestors. */
export function chooseRows(branches: BranchRecord[]): BranchRecord[] {
  const byId = new Map(branches.map((branch) => [branch.id, branch]));
  const busiest = branches.toSorted((a, b) => b.steps - a.steps);
  const winners = busiest.filter(({ outcome }) => outcome === "won").slice(0, MOST_WINNERS);
  const chosen = new Set<BranchRecord>();
  for (const branch of [...branches.filter(isContestant), ...winners, ...busiest]) {
    const line: BranchRecord[] = [];
    for (let at: BranchRecord | undefined = branch; at && !chosen.has(at); at = byId.get(at.parent ?? -1)) {
      if (line.push(at) > MOST_ROWS) break;
    }
    if (chosen.size + line.length <= MOST_ROWS) for (const member of line) chosen.add(member);
  }
  return [...chosen].sort((a, b) => a.start - b.start || a.id - b.id);
}

function drawName(branch: BranchRecord, y: number, { width, narrow, left }: Columns): Shape[] {
  const kind = kindOf(branch);
  const weight = branch.outcome === "won" ? "strong" : "plain";
  if (!narrow) {
    const label = clip(branch.label, Math.floor((left - 12) / CHARACTER_WIDTH));
    return [text(0, y - 3, weight, kind), text(0, y + 12, "code", label)];
  }
  const label = clip(branch.label, Math.floor((width - OUTCOME_WIDTH) / CHARACTER_WIDTH) - kind.length);
  return [text(left, y - 14, "halo", span(weight, kind), span("code", ` ${label}`))];
}

function drawBranch(branch: BranchRecord, y: number, x: (steps: number) => number, columns: Columns): Shape {
  const word = outcomeOf(branch);
  const { mark, meaning } = OUTCOMES[word];
  const [start, end] = [x(branch.start), Math.max(x(branch.end), x(branch.start) + 3)];
  const own = counted(branch.steps, "step");
  const markAt = Math.round(end) + 12;
  return shape(
    "g",
    { class: `branch ${contestantOf(branch)} ${word.replace(" ", "-")}` },
    shape(
      "title",
      {},
      `${kindOf(branch)}: ${clip(branch.label, 200)}\n` +
        `From step ${exact(branch.start)} to ${exact(branch.end)}, with ${own} of its own\n${word}: ${meaning}`,
    ),
    ...drawName(branch, y, columns),
    shape("rect", { class: "life", x: start, y: y - 6, width: end - start, height: 12, rx: 3 }),
    shape("circle", { class: "badge", cx: markAt, cy: y, r: 8 }),
    shape("path", { class: "mark", d: `M${markAt} ${y}${mark}` }),
    text(markAt + 13, y - 2, "outcome halo", word),
    text(markAt + 13, y + 11, "note halo", branch.steps < 10_000 ? own : `${compact(branch.steps)} steps`),
  );
}

interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** The room that a row's texts take among the bars, from top to bottom. */
function labelsOf(branch: BranchRecord, y: number, x: (steps: number) => number, { narrow, left }: Columns): Box[] {
  const end = Math.max(x(branch.end), x(branch.start) + 3);
  const outcome = { left: end + 2, right: end + OUTCOME_WIDTH + 8, top: y - 15, bottom: y + 16 };
  // How far a name reaches depends on the reader's fonts, so it has its whole line.
  return narrow ? [{ left: left - 2, right: Infinity, top: y - 28, bottom: y - 7 }, outcome] : [outcome];
}

/** A line from a branch down to one that it started, with a gap wherever it would cross a label. */
function drawFork(x: number, from: number, to: number, labels: Box[]): Shape[] {
  const pieces: Shape[] = [];
  let y = from;
  const drawTo = (end: number): void => {
    if (end > y) pieces.push(shape("line", { class: "fork", x1: x, x2: x, y1: y, y2: end }));
  };
  for (const { left, right, top, bottom } of labels) {
    if (x < left || x > right || top >= to) continue;
    drawTo(top);
    y = Math.max(y, bottom);
  }
  drawTo(to);
  return pieces;
}

export function drawBranches(result: ConvertResult, profile: Profile, columns: Columns): Panel {
  const { width, narrow, left } = columns;
  const rows = chooseRows(profile.branches);
  const last = Math.max(result.steps, ...rows.map(({ end }) => end), 1);
  const x = (steps: number): number => left + ((width - left - OUTCOME_WIDTH) * steps) / last;
  const [top, rowHeight] = [28, narrow ? 44 : 38];
  const middles = new Map(rows.map(({ id }, row) => [id, top + row * rowHeight + (narrow ? 28 : 20)]));
  const bottom = top + rows.length * rowHeight + 4;

  const subtitle = profile.started === 0 ? "no rival was started" : "branches take turns";
  const shapes = [text(0, 14, "heading", "Inside the race", span("note", `  ${subtitle}`))];
  for (const tick of ticks(last, (width - left - OUTCOME_WIDTH) / 60)) {
    shapes.push(shape("line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom }));
    shapes.push(text(x(tick), bottom + 14, "note middle", last < 10_000 ? exact(tick) : compact(tick)));
  }
  shapes.push(text(width, bottom + 14, "note end", "steps"));
  const labels = rows.flatMap((branch) => labelsOf(branch, middles.get(branch.id) ?? 0, x, columns));
  for (const { id, parent, start } of rows) {
    const [from, to] = [middles.get(parent ?? -1), middles.get(id)];
    if (from === undefined || to === undefined) continue;
    shapes.push(...drawFork(x(start), from + 6, to, labels));
  }
  for (const branch of rows) shapes.push(drawBranch(branch, middles.get(branch.id) ?? 0, x, columns));

  const alone = x(rows[1]?.start ?? 0) - left;
  if (!narrow && alone > 220) {
    shapes.push(text(left + alone / 2, top + 44, "note middle halo", "alone at first: most goals end here"));
  }

  const notes = Object.entries(OUTCOMES)
    .filter(([word]) => word !== "answered" && rows.length > 1 && rows.some((row) => outcomeOf(row) === word))
    .map(([word, { meaning }]) => `${word}: ${meaning}`);
  // `started` leaves out the main branch.
  const hidden = profile.started + 1 - rows.length;
  if (hidden > 0) notes.push(`${counted(hidden, "more branch", "more branches")} not drawn`);
  const lines = wrap(notes, width / NOTE_CHARACTER_WIDTH);
  shapes.push(...lines.map((line, at) => text(0, bottom + 36 + 16 * at, "note", line)));
  return { shapes, height: bottom + 20 + (lines.length && 6 + 16 * lines.length) };
}

function wrap(notes: string[], length: number): string[] {
  const lines: string[] = [];
  for (const note of notes) {
    const joined = `${lines.at(-1)}  ·  ${note}`;
    if (lines.length > 0 && joined.length <= length) lines[lines.length - 1] = joined;
    else lines.push(note);
  }
  return lines;
}
