/** A string that outlasts a reload. Where the browser refuses storage, or it is full, it lasts as long as the page. */
export class Remembered {
  #value: string | null = null;

  constructor(
    private readonly area: "localStorage" | "sessionStorage",
    private readonly key: string,
  ) {
    try {
      this.#value = window[area].getItem(key);
    } catch {}
  }

  get value(): string | null {
    return this.#value;
  }

  set value(value: string | null) {
    this.#value = value;
    try {
      if (value === null) window[this.area].removeItem(this.key);
      else window[this.area].setItem(this.key, value);
    } catch {}
  }
}
