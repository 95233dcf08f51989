/** The menu of the examples and the user's own texts. It decides where an edit is saved. */
import { clip } from "../picture/shape.js";
import { byId, element, fill } from "./dom.js";
import { type Draft, Drafts } from "./drafts.js";
import { EXAMPLES } from "./examples.js";

const [WELCOME] = EXAMPLES.keys();

/** The first line that is not a comment. */
function gist(text: string): string {
  return clip(/^[ \t]*(?!--)(\S.*)/m.exec(text.slice(0, 5000))?.[1] ?? "", 32);
}

export class Menu {
  readonly #select = byId<HTMLSelectElement>("examples");
  readonly #drafts = new Drafts();
  /** The user's texts, by the values of their options. */
  #listed = new Map<string, Draft>();
  /** The example in the editor, if none of the user's texts is. */
  #example = WELCOME;

  /** `opened` is called when the user has chosen another text. */
  constructor(opened: () => void) {
    const drafts = this.#drafts;
    drafts.choose(drafts.last());
    this.#fill();
    this.#select.addEventListener("change", () => {
      const { value } = this.#select;
      const key = this.#listed.get(value)?.key;
      drafts.choose(drafts.all().find((draft) => draft.key === key) ?? null);
      if (EXAMPLES.has(value)) this.#example = value;
      this.#fill();
      opened();
    });
    byId("delete").addEventListener("click", () => {
      if (!window.confirm("Delete this text for good?")) return;
      drafts.deleteOpen();
      this.#fill();
      this.#select.focus();
      opened();
    });
    for (const event of ["storage", "pageshow"]) window.addEventListener(event, () => this.#fill());
    window.addEventListener("beforeunload", (event) => {
      if (drafts.unsaved) event.preventDefault();
    });
  }

  get text(): string {
    return this.#drafts.open?.text ?? (EXAMPLES.get(this.#example) as string);
  }

  save(text: string): void {
    this.#drafts.save(text);
    this.#fill();
  }

  #fill(): void {
    const { open, unsaved } = this.#drafts;
    const all = this.#drafts.all();
    // Another tab may have deleted the text that is open here.
    if (open !== null && !all.some(({ key }) => key === open.key)) all.push(open);
    this.#listed = new Map(all.map((draft, i) => [i === 0 ? "Your text" : `Your text ${i + 1}`, draft]));
    const own = [...this.#listed].map(([value, draft]) => {
      const isOpen = draft.key === open?.key;
      return new Option(`${value}: ${gist(isOpen ? open.text : draft.text)}`, value, isOpen, isOpen);
    });
    fill(this.#select, ...[...EXAMPLES.keys()].map((title) => element("option", "", title)), ...own);
    if (open === null) this.#select.value = this.#example;
    byId("delete").hidden = open === null;
    byId("unsaved").hidden = !unsaved;
  }
}
