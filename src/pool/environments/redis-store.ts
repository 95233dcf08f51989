/**
 * Environments kept in Redis or Valkey, so that replicas share them. `docs/deployment.md` gives the stored form.
 *
 * A record is one hash, which the server expires or evicts whole. Its body goes in parts, one a round trip, so that a
 * large one stalls neither the main thread nor the commands of other requests.
 */
import { type Command, Connection, type Log } from "./redis-connection.js";

export interface StoredRecord {
  parent: string | null;
  body: Uint8Array;
}

/** The version is in the key, so that releases with different forms can share a server during an upgrade. */
const keyOf = (id: string): string => `defeq:v1:${id}`;

const PART_BYTES = 1024 * 1024;
/** More than any body that the service takes: a record that claims more is damaged. */
const MAX_BYTES = 1024 * PART_BYTES;
const KEEP_SECONDS = 30 * 24 * 60 * 60;

const renew = (key: string): Command => ["EXPIRE", key, String(KEEP_SECONDS)];
const partsIn = (size: number): number => Math.max(1, Math.ceil(size / PART_BYTES));

/** No method throws, or waits for a server that is known to be down. */
export class RedisStore {
  private readonly connection: Connection;

  /** Connects in the background. Throws if the URL makes no sense. */
  constructor(url: string, log: Log) {
    this.connection = new Connection(url, log);
  }

  get up(): boolean {
    return this.connection.up;
  }

  /** Null also for a record that lacks a part. The caller checks the body against its id. */
  async get(id: string): Promise<StoredRecord | null> {
    const key = keyOf(id);
    const replies = await this.connection.run(["HMGET", key, "size", "parent", "0"], renew(key));
    if (replies === null) return null;
    const [digits, parent, first] = replies[0] as (Buffer | null)[];
    const size = Number(digits?.toString());
    if (parent === null || !Number.isInteger(size) || size < 0 || size > MAX_BYTES) return null;

    const body = new Uint8Array(size);
    for (let index = 0; index < partsIn(size); index++) {
      const part = index === 0 ? first : (await this.connection.run(["HGET", key, String(index)]))?.[0];
      const start = index * PART_BYTES;
      if (!Buffer.isBuffer(part) || part.length !== Math.min(PART_BYTES, size - start)) return null;
      body.set(part, start);
    }
    return { parent: parent.toString() || null, body };
  }

  /** Resolves to whether it was stored. An id always has the same body, so writers at the same time agree. */
  async put(id: string, record: StoredRecord): Promise<boolean> {
    const key = keyOf(id);
    if (await this.write(key, record)) return true;
    // A key that holds something other than a hash is a damaged record, and refuses every write until it is removed.
    const type = String((await this.connection.run(["TYPE", key]))?.[0] ?? "none");
    return type !== "hash" && type !== "none" && (await this.delete(id)) && this.write(key, record);
  }

  private async write(key: string, { parent, body }: StoredRecord): Promise<boolean> {
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
    const parts = partsIn(body.length);
    for (let index = 0; index < parts; index++) {
      const part = bytes.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
      // Readers go by `size`, so it comes last.
      const summary = index === parts - 1 ? ["parent", parent ?? "", "size", String(body.length)] : [];
      if ((await this.connection.run(["HSET", key, String(index), part, ...summary], renew(key))) === null) {
        return false;
      }
    }
    return true;
  }

  /** Whether a record is known to be there. Like reading, asking renews it. */
  async has(id: string): Promise<boolean> {
    const key = keyOf(id);
    return (await this.connection.run(["HEXISTS", key, "size"], renew(key)))?.[0] === 1;
  }

  /** Resolves to whether the record is known to be gone. */
  async delete(id: string): Promise<boolean> {
    return (await this.connection.run(["UNLINK", keyOf(id)])) !== null;
  }

  async close(): Promise<void> {
    this.connection.close();
  }
}
