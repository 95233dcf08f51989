/** Asking V8 for a collection. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let gc: ((options?: { type: "minor" }) => void) | null = null;

export function collect(options?: { type: "minor" }): void {
  if (gc === null) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("gc") as typeof collect;
  }
  if (options === undefined) gc();
  else gc(options);
}
