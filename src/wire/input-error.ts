/** A fault in what the client sent. `pointer` is a JSON pointer into the body. */
export class InputError extends Error {
  readonly code: string;
  readonly detail: string;
  readonly pointer: string;

  constructor(code: string, detail: string, pointer: string) {
    super(pointer === "" ? detail : `${detail} (at ${pointer})`);
    this.name = "InputError";
    this.code = code;
    this.detail = detail;
    this.pointer = pointer;
  }
}

/** A client's name as it appears in a message: quoted, escaped and short. */
export function quote(name: string): string {
  return JSON.stringify(name.length > 120 ? `${name.slice(0, 120)}…` : name);
}
