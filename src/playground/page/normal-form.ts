/** Shows a normal form. Laying out a long one takes seconds, so the rest of it waits until the user asks. */
import { exact } from "../picture/numbers.js";
import { button, element, fill } from "./dom.js";

const FIRST_CHARACTERS = 20_000;

export function viewOf(normalForm: string): HTMLElement {
  // It may scroll, so the keyboard must reach it.
  const term = Object.assign(element("pre", "term"), { tabIndex: 0 });
  const characters = [...normalForm];
  if (characters.length <= FIRST_CHARACTERS) {
    fill(term, normalForm);
    return term;
  }
  fill(term, `${characters.slice(0, FIRST_CHARACTERS).join("")}…`);
  const length = `${exact(characters.length)} characters`;
  const note = element("span", "", `Cut after ${exact(FIRST_CHARACTERS)} of its ${length}.`);
  const showAll = button("Show all", () => {
    fill(term, normalForm);
    fill(note, `All ${length}.`);
    // Its room stays empty, so that a second tap does not hit the next button.
    showAll.style.visibility = "hidden";
    term.focus({ preventScroll: true });
  });
  const download = button("Download all", () => save(`${normalForm}\n`));
  return element("div", "", element("p", "offer", note, showAll, download), term);
}

function save(text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
  Object.assign(element("a", ""), { href, download: "normal-form.txt" }).click();
  URL.revokeObjectURL(href);
}
