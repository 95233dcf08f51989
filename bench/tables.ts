/** The first-time figures, as the tables of `docs/performance.md`. */
import { PEER_LIMIT_MS } from "../corpus/provers.js";
import { PARTS, type Part } from "../corpus/unseen.js";
import { geometricMean, sum } from "./bars.js";
import type { Request } from "./first-time.js";

/** A request with its median times under each Node. */
export interface Row extends Request {
  times: { httpMs: number; engineMs: number; goalMs: number[] }[];
}

type Cell = string | number;

/** A computation counts as long if its peer takes this long. */
const LONG_MS = 200;

export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: value < 100 ? 2 : 3 });
}

export function table(heading: readonly string[], rows: readonly Cell[][], textColumns = 1): string {
  const line = (cells: readonly Cell[]): string =>
    `| ${cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell)).join(" | ")} |`;
  return [line(heading), line(heading.map((_, i) => (i < textColumns ? "---" : "---:"))), ...rows.map(line)].join("\n");
}

/** The time to beat: that of `vm_compute` for Rocq's computations, and otherwise the kernel's. */
export function peerMs({ set, goals }: Request): number {
  return sum(goals.map(({ vmMs, kernelMs }) => (set === "rocq-computations" ? vmMs : kernelMs) ?? PEER_LIMIT_MS));
}

const labelOf = (name: string, part: Part): string => `\`${name}\`${part === "held-out" ? " (held out)" : ""}`;
const shortId = ({ goals }: Row): string => goals[0].id.replace(/^.*goal_(yes_)?/, "");
const isLong = (row: Row): boolean => peerMs(row) >= LONG_MS;

interface Headline {
  what: string;
  target: number;
  set: Row["set"];
  of(rows: Row[], node: number): number;
}

const ratios = (rows: Row[], node: number): number[] =>
  rows.filter(isLong).map((row) => row.times[node].engineMs / peerMs(row));
const total = (key: "engineMs" | "httpMs") => (rows: Row[], node: number) =>
  sum(rows.map(({ times }) => times[node][key])) / sum(rows.map(peerMs));
const mean = (rows: Row[], node: number): number => geometricMean(ratios(rows, node));
const worst = (rows: Row[], node: number): number => Math.max(...ratios(rows, node));

/** A module on which the kernel is very slow would decide the total by itself. */
const meanOfModules = (rows: Row[], node: number): number =>
  geometricMean([...byModule(rows).values()].map((group) => total("engineMs")(group, node)));

/** The batches of one module are numbered. */
function byModule(rows: Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const label = labelOf(row.name.replace(/-\d+$/, ""), row.part);
    groups.set(label, [...(groups.get(label) ?? []), row]);
  }
  return groups;
}

const HEADLINES: Headline[] = [
  { what: "long computations over `vm_compute`: geometric mean", target: 0.8, set: "rocq-computations", of: mean },
  { what: "the same: the worst", target: 2.5, set: "rocq-computations", of: worst },
  { what: "long computations over Lean's kernel: geometric mean", target: 1 / 30, set: "lean-computations", of: mean },
  { what: "Rocq libraries over the kernel: engine", target: 0.5, set: "rocq-libraries", of: total("engineMs") },
  { what: "the same: geometric mean of the modules", target: Infinity, set: "rocq-libraries", of: meanOfModules },
  {
    what: "Rocq libraries over the kernel: HTTP, declarations included",
    target: 1,
    set: "rocq-libraries",
    of: total("httpMs"),
  },
  {
    what: "Lean's `Init` and `Std` over the kernel: engine",
    target: 0.1,
    set: "lean-libraries",
    of: total("engineMs"),
  },
  { what: "the same: over HTTP, declarations included", target: Infinity, set: "lean-libraries", of: total("httpMs") },
];

/** A figure that misses its target is in bold. */
export function headlines(rows: Row[], nodes: string[]): string {
  const columns = nodes.flatMap((name, node) => PARTS.map((part) => ({ name, node, part })));
  const lines = HEADLINES.filter(({ set }) => rows.some((row) => row.set === set)).map(({ what, target, set, of }) => {
    const cells = columns.map(({ node, part }) => {
      const value = of(
        rows.filter((row) => row.set === set && row.part === part),
        node,
      );
      return !Number.isFinite(value) ? "" : value > target ? `**${figure(value)}**` : value;
    });
    return [what, target === Infinity ? "" : target, ...cells];
  });
  const heading = columns.map(({ name, part }) => (part === "tuned" ? name : `${name}, held out`));
  return table(["our time", "target", ...heading], lines);
}

export function computations(rows: Row[], nodes: string[], peer: string): string {
  const lines = rows.map((row) => [
    labelOf(shortId(row), row.part),
    row.goals.some((goal) => (row.set === "rocq-computations" ? goal.vmMs : goal.kernelMs) === null)
      ? `over ${figure(PEER_LIMIT_MS)}`
      : peerMs(row),
    ...row.times.flatMap(({ engineMs, httpMs }) => [engineMs, httpMs, engineMs / peerMs(row)]),
  ]);
  return table(["goal", peer, ...nodes.flatMap((name) => [`engine, ${name}`, "HTTP", "ratio"])], lines);
}

/** A row for each module, or for each batch of problems. */
export function modules(rows: Row[], nodes: string[]): string {
  const lines = [...byModule(rows), ["all", rows] as const].map(([label, group]) => {
    const goals = group.flatMap((row) => row.goals);
    const ours = group.flatMap(({ times }) => times[0].goalMs);
    const lost = goals.filter(({ kernelMs }, i) => ours[i] > (kernelMs ?? PEER_LIMIT_MS)).length;
    const times = nodes.flatMap((_, node) =>
      (["engineMs", "httpMs"] as const).map((key) => sum(group.map((row) => row.times[node][key]))),
    );
    return [
      label,
      goals.length.toLocaleString("en-US"),
      lost.toLocaleString("en-US"),
      sum(group.map(peerMs)),
      ...times,
    ];
  });
  const heading = nodes.flatMap((name) => [`engine, ${name}`, "HTTP"]);
  return table(["batch", "goals", "lost", "kernel", ...heading], lines);
}
