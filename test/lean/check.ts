import { DeclarationChecker } from "../../src/lean/check/declarations.js";
import { Reader } from "../../src/lean/export/reader.js";

/** Checks an export in this thread, `from` that declaration on. Gives "accepted", or the name and message of the error. */
export function verdictOf(text, { fuel = 1e8, alone = 30_000, permitted = null, remote = null, from = 0 } = {}) {
  try {
    const reader = new Reader();
    reader.write(Buffer.from(text));
    reader.endOfFile();
    const checker = new DeclarationChecker(reader.table, { fuel, alone, permitted }, remote);
    for (const order of reader.table.declarations.keys()) if (order >= from) checker.check(order);
    return "accepted";
  } catch (error) {
    if (!["Rejected", "Declined", "Malformed"].includes(error.name)) throw error;
    return `${error.name}: ${error.message}`;
  }
}
