/** The form that asks for the service's token. */
import { token } from "./api.js";
import { byId } from "./dom.js";

/** That of `http://user:password@…`, with its percent escapes undone. A stray `%` stands for itself. */
function passwordInAddress(): string {
  const { password } = new URL(document.baseURI);
  return password.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export class Login {
  readonly #form = byId<HTMLFormElement>("login");
  readonly #input = byId<HTMLInputElement>("token");
  /** It is tried once, and only when the service asks: it may be a proxy's, which a bearer token would displace. */
  #untried = passwordInAddress();

  /** `given` is called when there is a new token. */
  constructor(given: () => void) {
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      token.value = this.#input.value.trim();
      this.#input.value = "";
      this.show(false);
      given();
    });
  }

  show(isNeeded: boolean): void {
    if (this.#form.hidden === !isNeeded) return;
    if (this.#form.contains(document.activeElement)) byId("run").focus();
    this.#form.hidden = !isNeeded;
    if (!isNeeded) return;
    if (this.#untried === "") {
      this.#input.focus();
      return;
    }
    this.#input.value = this.#untried;
    this.#untried = "";
    this.#form.requestSubmit();
  }
}
