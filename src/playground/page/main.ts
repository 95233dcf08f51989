/** Joins the editor, the checks and the answers. */
import { ParseError, type Place } from "../../text/index.js";
import { listGoals, showDetail, standingOf, summaryOf, surprises } from "./answers.js";
import { token } from "./api.js";
import { Check, type Goal, read } from "./check.js";
import { byId, element, fill, prose } from "./dom.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { Remembered } from "./storage.js";

const OWN_TEXT = "Your text";

/** The user's last edit. Looking at an example does not touch it. */
const draft = new Remembered("localStorage", "defeq.draft.1");
const menu = byId<HTMLSelectElement>("examples");

let check: Check | null = null;
let chosen: Goal | undefined;
let compared: Goal | undefined;
let updateRows: (chosen: Goal | undefined) => void = () => {};

const editor = new Editor(byId("editor"), draft.value ?? [...EXAMPLES.values()][0], {
  run,
  edited() {
    if (![...EXAMPLES.values()].includes(editor.text)) draft.value = editor.text;
    fillMenu();
    render();
  },
  pointed(offset) {
    const goal = current()?.goals.find(({ place }) => place.start <= offset && offset <= place.end);
    if (goal !== undefined) choose(goal);
  },
});

/** The check, if its places still mean something in the editor. */
function current(): Check | null {
  return check?.text === editor.text ? check : null;
}

function fillMenu(): void {
  const { text } = editor;
  const titles = [...EXAMPLES.keys(), ...(draft.value === null ? [] : [OWN_TEXT])];
  fill(menu, ...titles.map((title) => element("option", "", title)));
  menu.value = titles.find((title) => EXAMPLES.get(title) === text) ?? OWN_TEXT;
}

function say(message: string, kind: "" | "error" = "", place?: Place): void {
  const where = place && `Line ${place.line}, column ${place.column}: `;
  byId("status").className = kind;
  fill(byId("status"), where, ...prose(message));
}

function choose(goal: Goal): void {
  chosen = goal;
  if (current()) editor.reveal(goal.place);
  render();
}

let frame = 0;

/** At most once a frame, and never inside one of the editor's own updates. */
function render(): void {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    byId("stop").hidden = !check?.running;
    byId("detail").hidden = chosen === undefined || (check?.fault !== null && chosen.result === undefined);
    byId("answers").classList.toggle("stale", current() === null);
    if (check === null) return;
    if (check.fault) say(check.fault.refusal.message, "error", check.fault.place);
    else say(current() ? summaryOf(check) : "The text has changed. Press Check, or Ctrl+Enter.");
    updateRows(chosen);
    if (chosen?.result && chosen !== compared) {
      compared = chosen;
      void check.compare(chosen);
    }
    if (chosen) showDetail(check, chosen);
    if (current()) editor.tint(check.goals.map((goal) => ({ place: goal.place, className: classOf(goal) })));
  });
}

function classOf(goal: Goal): string {
  return `answered ${standingOf(goal)}${surprises(goal) ? " unexpected" : ""}${goal === chosen ? " chosen" : ""}`;
}

function showFaults({ fault, goals }: Check): void {
  const faults = goals.flatMap(({ place, result }) => (result?.error ? [{ place, detail: result.error.detail }] : []));
  if (fault?.place) faults.push({ place: fault.place, detail: fault.refusal.message });
  editor.showFaults(faults);
}

async function run(): Promise<void> {
  const { text } = editor;
  const parsed = read(text);
  check?.stop();
  if (parsed instanceof ParseError) {
    check = null;
    chosen = undefined;
    fill(byId("goals"));
    say(parsed.detail, "error", parsed.place);
    editor.reveal(parsed.place);
    return render();
  }
  const started = new Check(text, parsed, render);
  check = started;
  chosen = started.goals.find(({ name }) => name === chosen?.name) ?? started.goals[0];
  updateRows = listGoals(started, choose);
  render();
  await started.run();
  if (check !== started) return;
  if (current()) showFaults(started);
  byId("login").hidden = started.fault?.refusal.status !== 401;
  if (!byId("login").hidden) byId("token").focus();
}

byId("run").addEventListener("click", run);
byId("stop").addEventListener("click", () => check?.stop());
menu.addEventListener("change", () => {
  editor.text = EXAMPLES.get(menu.value) ?? draft.value ?? "";
  chosen = undefined;
  void run();
});
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = byId<HTMLInputElement>("token");
  token.value = input.value.trim();
  input.value = "";
  void run();
});
window.addEventListener("resize", render);

fillMenu();
void run();
