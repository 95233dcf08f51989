import { host } from "../host.js";
import { TooLarge } from "../limits.js";

/** An element's slots in the array and in its copy, and its `ref` as text. */
const ELEMENT_BYTES = 24;

/**
 * The parts of a normal form that are far larger as text than as cells. Writing a node as JSON cannot pause, so each is
 * counted beforehand, and `TooLarge` is thrown if the host could not hold them.
 */
export class Bulk {
  private bytes = 0;

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > host.bulkBytes) throw new TooLarge();
  }

  addArray(length: number): void {
    this.add(ELEMENT_BYTES * length);
  }

  /** JSON writes a control character as six. */
  addString(text: string): void {
    let controls = 0;
    for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) < 0x20) controls++;
    this.add(text.length + 5 * controls);
  }
}
