/** Joins the editor, the checks and the answers. */
import { ParseError, type Place } from "../../text/index.js";
import { isUnknown, listGoals, showDetail, standingOf, summaryOf, surprises } from "./answers.js";
import { token } from "./api.js";
import { Check, type Goal, read } from "./check.js";
import { byId, fill, prose } from "./dom.js";
import { Editor } from "./editor.js";
import { Menu } from "./menu.js";

let check: Check | null = null;
/** The text that Check could not read, and why. */
let unread: { text: string; error: ParseError } | null = null;
let chosen: Goal | undefined;
/** Whether the user has chosen a goal since the check began. Until then, the page shows the one that needs attention. */
let picked = false;
let compared: Goal | undefined;
let updateRows: (chosen: Goal | undefined) => void = () => {};

const menu = new Menu(() => {
  editor.open(menu.text);
  chosen = undefined;
  void run();
});

const editor = new Editor(byId("editor"), menu.text, {
  run,
  edited() {
    menu.save(editor.text);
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

function say(message: string, kind: "" | "error" = "", place?: Place): void {
  const where = place && `Line ${place.line}, column ${place.column}: `;
  byId("status").className = kind;
  fill(byId("status"), where, ...prose(message));
}

function showStatus(): void {
  const shown = current();
  if (unread?.text === editor.text) say(unread.error.detail, "error", unread.error.place);
  else if (shown === null) say("The text has changed. Press Check, or Ctrl+Enter.");
  else if (shown.fault === null) say(summaryOf(shown));
  else if (shown.fault.refusal.status === 401 && token.value === null) say("The goals run once the token is given.");
  else say(shown.fault.refusal.message, "error", shown.fault.place);
}

function showStop(busy: boolean): void {
  if (!busy && document.activeElement === byId("stop")) byId("run").focus();
  byId("stop").hidden = !busy;
}

function choose(goal: Goal): void {
  picked = true;
  chosen = goal;
  if (current()) editor.reveal(goal.place);
  render();
}

let frame = 0;

/** At most once a frame, and never inside one of the editor's own updates. */
function render(): void {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (!picked && !check?.stopped) chosen = check?.goals.find(surprises) ?? check?.goals.find(isUnknown) ?? chosen;
    if (chosen?.result && chosen !== compared) {
      compared = chosen;
      void check?.compare(chosen);
    }
    showStop(check?.busy === true);
    byId("detail").hidden = chosen === undefined || (check?.fault !== null && chosen.result === undefined);
    byId("answers").classList.toggle("stale", current() === null);
    showStatus();
    if (check === null) return;
    updateRows(chosen);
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
  picked = false;
  unread = null;
  if (parsed instanceof ParseError) {
    unread = { text, error: parsed };
    check = null;
    chosen = undefined;
    fill(byId("goals"));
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
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = byId<HTMLInputElement>("token");
  token.value = input.value.trim();
  input.value = "";
  byId("run").focus();
  void run();
});
window.addEventListener("resize", render);

void run();
