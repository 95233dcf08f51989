/**
 * The user's texts, each under a key of its own in local storage. An edit overwrites only the text that this tab has open,
 * and only if no other tab has changed it since. Any other edit begins a new text.
 */
import { Remembered, storedKeys } from "./storage.js";

/** A number follows, which grows with the time at which the text was begun. */
const PREFIX = "defeq.draft.";

export interface Draft {
  readonly key: string;
  readonly text: string;
}

export class Drafts {
  /** Holds those too that the browser refused to store. */
  readonly #slots = new Map<string, Remembered>();
  readonly #lastHere = new Remembered("sessionStorage", "defeq.last");
  readonly #lastAnywhere = new Remembered("localStorage", "defeq.last");
  /** The text in the editor as this tab last saw it. Null while the editor shows an example. */
  open: Draft | null = null;

  /** Oldest first. */
  all(): Draft[] {
    const keys = new Set([
      ...storedKeys("localStorage").filter((key) => key.startsWith(PREFIX)),
      ...this.#slots.keys(),
    ]);
    const numberOf = (key: string): number => Number(key.slice(PREFIX.length));
    return [...keys]
      .sort((a, b) => numberOf(a) - numberOf(b))
      .flatMap((key) => {
        const text = this.#slot(key).value;
        return text === null ? [] : { key, text };
      });
  }

  /** The one that was last edited or chosen, in this tab if in any. */
  last(): Draft | null {
    const all = this.all();
    const under = ({ value }: Remembered): Draft | undefined => all.find(({ key }) => key === value);
    return under(this.#lastHere) ?? under(this.#lastAnywhere) ?? all.at(-1) ?? null;
  }

  /** Whether some text would be lost with the page. */
  get unsaved(): boolean {
    return [...this.#slots.values()].some(({ refused }) => refused);
  }

  choose(draft: Draft | null): void {
    this.open = draft;
    if (draft !== null) this.#lastHere.value = this.#lastAnywhere.value = draft.key;
  }

  save(text: string): void {
    const { open } = this;
    const isOurs = open !== null && this.#slot(open.key).value === open.text;
    // The fraction keeps apart two tabs that begin a text in the same millisecond.
    const key = isOurs ? open.key : `${PREFIX}${Date.now()}.${Math.floor(Math.random() * 1e6)}`;
    this.#slot(key).value = text;
    this.choose({ key, text });
  }

  /** Deletes the open text, but not what another tab has made of it. */
  deleteOpen(): void {
    const { open } = this;
    if (open !== null && this.#slot(open.key).value === open.text) this.#slot(open.key).value = null;
    this.open = null;
  }

  #slot(key: string): Remembered {
    const slot = this.#slots.get(key) ?? new Remembered("localStorage", key);
    this.#slots.set(key, slot);
    return slot;
  }
}
