/** Joins the editor, the checks and the answers. */
import { ParseError, type Place } from "../../text/index.js";
import { isUnknown, listGoals, standingOf, summaryOf, surprises } from "./answers.js";
import { addressOf, token } from "./api.js";
import { Check, type Goal, read } from "./check.js";
import { showDetail } from "./detail.js";
import { byId, fill, prose } from "./dom.js";
import { Editor } from "./editor.js";
import { Login } from "./login.js";
import { Menu } from "./menu.js";

let check: Check | null = null;
/** The text that Check could not read, and why. */
let unread: { text: string; error: ParseError } | null = null;
let chosen: Goal | undefined;
/** Whether the user has chosen a goal since the check began. Until then, the page shows the one that needs attention. */
let picked = false;
let compared: Goal | undefined;
/** How many of the check's faults the editor has been given. */
let marked = 0;
let updateRows: (chosen: Goal | undefined) => void = () => {};

const menu = new Menu(() => {
  editor.open(menu.text);
  chosen = undefined;
  run();
});

const login = new Login(run);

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
      check?.compare(chosen);
    }
    showStop(check?.busy === true);
    byId("detail").hidden = chosen === undefined || (check?.fault !== null && chosen.result === undefined);
    byId("answers").classList.toggle("stale", current() === null);
    showStatus();
    if (check !== null) showAnswers(check);
    // It comes last, since it may begin another check.
    login.show(check?.fault?.refusal.status === 401);
  });
}

function showAnswers(shown: Check): void {
  updateRows(chosen);
  if (chosen) showDetail(shown, chosen);
  if (current() === null) return;
  editor.tint(shown.goals.map((goal) => ({ place: goal.place, className: classOf(goal) })));
  showFaults(shown);
}

function classOf(goal: Goal): string {
  return `answered ${standingOf(goal)}${surprises(goal) ? " unexpected" : ""}${goal === chosen ? " chosen" : ""}`;
}

function showFaults({ fault, goals }: Check): void {
  const faults = goals.flatMap(({ place, result }) => (result?.error ? [{ place, detail: result.error.detail }] : []));
  if (fault?.place) faults.push({ place: fault.place, detail: fault.refusal.message });
  if (faults.length !== marked) editor.showFaults(faults);
  marked = faults.length;
}

function run(): void {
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
    render();
    return;
  }
  check = new Check(text, parsed, render);
  chosen = check.goals.find(({ name }) => name === chosen?.name) ?? check.goals[0];
  updateRows = listGoals(check, choose);
  marked = 0;
  editor.showFaults([]);
  check.run();
  render();
}

byId("run").addEventListener("click", run);
byId("stop").addEventListener("click", () => check?.stop());
byId("retry").addEventListener("click", () => {
  byId("detail").focus({ preventScroll: true });
  if (chosen) check?.retry(chosen);
});
window.addEventListener("resize", render);
// With a password in their addresses, neither the icon nor the files of a linked page would load.
for (const link of document.querySelectorAll<HTMLAnchorElement | HTMLLinkElement>("nav a, link[rel=icon]")) {
  const { href } = addressOf(link.href);
  if (href !== link.href) link.href = href;
}

run();
