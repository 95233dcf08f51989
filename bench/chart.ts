/** The README's chart: our time against the kernel's, a dot for each goal, on logarithmic axes. */
import { PEER_LIMIT_MS } from "../corpus/provers.js";
import type { Row } from "./tables.js";

const SIZE = 420;
const LEFT = 64;
const TOP = 40;
/** The axes run from 1 µs to 10 s. */
const DECADES = ["1 µs", "10 µs", "100 µs", "1 ms", "10 ms", "100 ms", "1 s", "10 s"];
const KINDS = [
  { pattern: /libraries/, label: "library goals", colour: "#8a94a6", radius: 1.3, opacity: 0.3 },
  { pattern: /computations/, label: "long computations", colour: "#0969da", radius: 4, opacity: 0.85 },
  { pattern: /choices/, label: "a choice to make", colour: "#d4600e", radius: 4, opacity: 0.85 },
];
/** Of a library batch only every so many goals are drawn, in the batch's order. */
const THINNING = 20;

function along(ms: number): number {
  const decades = Math.min(Math.max(Math.log10(ms * 1000), 0), DECADES.length - 1);
  return Math.round((decades / (DECADES.length - 1)) * SIZE);
}

/** Under the first Node. */
function pointsOf({ set, goals, times }: Row): { ms: number; peerMs: number | null }[] {
  return goals.map(({ vmMs, kernelMs }, i) => ({
    ms: times[0].goalMs[i],
    peerMs: (set === "rocq-computations" ? vmMs : kernelMs) ?? null,
  }));
}

export function chart(rows: readonly Row[]): string {
  const text = (x: number, y: number, words: string, more = ""): string =>
    `<text x="${x}" y="${y}" ${more}>${words}</text>`;
  const parts = DECADES.flatMap((label, i) => {
    const at = along(10 ** (i - 3));
    return [
      `<path d="M${LEFT + at} ${TOP}v${SIZE}M${LEFT} ${TOP + SIZE - at}h${SIZE}" stroke="#e3e6ea"/>`,
      text(LEFT + at, TOP + SIZE + 18, label, 'text-anchor="middle"'),
      text(LEFT - 8, TOP + SIZE - at + 4, label, 'text-anchor="end"'),
    ];
  });
  const side = LEFT + SIZE + 20;
  for (const [i, { pattern, label, colour, radius, opacity }] of KINDS.entries()) {
    const goals = rows.filter(({ set }) => pattern.test(set)).flatMap(pointsOf);
    const dots = goals
      .filter((_, j) => goals.length < 200 || j % THINNING === 0)
      .map(({ ms, peerMs }) => {
        const hollow = peerMs === null ? ` fill="none" stroke="${colour}"` : "";
        return `<circle cx="${LEFT + along(peerMs ?? PEER_LIMIT_MS)}" cy="${TOP + SIZE - along(ms)}" r="${radius}"${hollow}/>`;
      });
    parts.push(`<g fill="${colour}" fill-opacity="${opacity}">${dots.join("")}</g>`);
    parts.push(
      `<circle cx="${side}" cy="${TOP + 12 + 22 * i}" r="4" fill="${colour}"/>`,
      text(side + 12, TOP + 16 + 22 * i, label),
    );
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 ${TOP + SIZE + 48}" font-family="sans-serif" font-size="12" fill="#24292f">
<title>The time of defeq against that of the Rocq and Lean kernels, goal by goal</title>
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
<path d="M${LEFT} ${TOP + SIZE}l${SIZE} -${SIZE}" stroke="#57606a" stroke-dasharray="5 4"/>
<circle cx="${side}" cy="${TOP + 78}" r="4" fill="none" stroke="#57606a"/>
${text(side + 12, TOP + 82, "the kernel timed out")}
${text(LEFT + 12, TOP + 24, "above the line: the kernel is faster")}
${text(LEFT + SIZE - 12, TOP + SIZE - 14, "below: defeq is faster", 'text-anchor="end"')}
${text(LEFT - 8, TOP - 16, "defeq", 'text-anchor="end" font-weight="bold"')}
${text(LEFT + SIZE / 2, TOP + SIZE + 40, "the kernel, or vm_compute for Rocq's computations", 'text-anchor="middle" font-weight="bold"')}
</svg>
`;
}
