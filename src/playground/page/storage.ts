type Area = "localStorage" | "sessionStorage";

/** A string that outlasts a reload. Where the browser refuses storage, or it is full, it lasts as long as the page. */
export class Remembered {
  /** The value, while the browser has not taken it. */
  #kept: string | null = null;

  constructor(
    private readonly area: Area,
    private readonly key: string,
  ) {}

  get refused(): boolean {
    return this.#kept !== null;
  }

  /** It is read each time, since another tab may have written it. */
  get value(): string | null {
    try {
      return this.#kept ?? window[this.area].getItem(this.key);
    } catch {
      return null;
    }
  }

  set value(value: string | null) {
    this.#kept = value;
    try {
      if (value === null) window[this.area].removeItem(this.key);
      else window[this.area].setItem(this.key, value);
      this.#kept = null;
    } catch {}
  }
}

export function storedKeys(area: Area): string[] {
  try {
    return Object.keys(window[area]);
  } catch {
    return [];
  }
}
