import { readFileSync } from "node:fs";

/** For the files in which Linux describes the process. */
export function readIfPresent(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch {
    return "";
  }
}
