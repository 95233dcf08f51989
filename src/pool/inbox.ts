import type { Address, Report } from "./shared/messages.js";
import { Slots } from "./shared/slots.js";

type Reader = (report: Report) => void;

/** Passes each report that a worker posts to the job that waits for it. */
export class Inbox {
  private readonly shards = new Slots<{
    serial: number;
    onReport: Reader;
    onLast: Reader;
    onDeath(error: unknown): void;
  }>();
  private serials = 0;

  open(onReport: Reader, onLast: Reader, onDeath: (error: unknown) => void): Address {
    const serial = ++this.serials;
    return [this.shards.add({ serial, onReport, onLast, onDeath }), serial];
  }

  receive(report: Report): void {
    this.shardAt(report.address, report.last)?.[report.last ? "onLast" : "onReport"](report);
  }

  fail(address: Address, error: unknown): void {
    this.shardAt(address, true)?.onDeath(error);
  }

  private shardAt([slot, serial]: Address, ending: boolean) {
    const shard = this.shards.at(slot);
    if (shard?.serial !== serial) return undefined;
    if (ending) this.shards.remove(slot);
    return shard;
  }
}
