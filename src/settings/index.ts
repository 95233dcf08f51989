/** Every setting of the service: its flag, its environment variable, its default and its check. */
import { isIP } from "node:net";
import { type Command, Option } from "commander";
import * as z from "zod";
import { thisContainer } from "./container.js";
import { MIB, MIN_HEAP_BYTES, type Sizes, type Stated, sizeFor } from "./sizing.js";

export class SettingsError extends Error {
  override readonly name = "SettingsError";
}

function whole(min: number, max: number) {
  const error = `expected a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

const UNITS: Record<string, number> = { "": 1, k: 1024, m: MIB, g: 1024 * MIB };

function bytes(min: number, max: number) {
  const error = `expected a size such as 65536, 512KiB or 64MiB, from ${min} to ${max} bytes`;
  return z.preprocess(
    (value) => {
      const match = /^(\d+)\s*(?:([kmg])i?)?b?$/i.exec(String(value));
      return match === null ? Number.NaN : Number(match[1]) * UNITS[match[2]?.toLowerCase() ?? ""];
    },
    z.number({ error }).min(min, { error }).max(max, { error }),
  );
}

const hostNames = z
  .string()
  .transform((list): string[] => list.toLowerCase().match(/[^\s,]+/g) ?? [])
  .pipe(
    z.array(z.string().regex(/^[\w-]+(\.[\w-]+)*$/, "expected host names without scheme or port, such as a.example,b")),
  );

const LOG_LEVELS = ["fatal", "error", "warn", "info", "debug", "trace", "silent"] as const;
/** The longest that a timer can wait, less a margin. */
const MAX_MS = 2_000_000_000;
const MAX_BYTES = 2 ** 40;

interface Setting {
  /** What the flag takes, as `--help` shows it. */
  takes: string;
  help: string;
  schema: z.ZodType;
  /** Without one, the setting is optional or follows the machine. */
  default?: string | number;
  /** Never repeated in a message. */
  secret?: boolean;
}

/** `maxBodyBytes` is the flag `--max-body-bytes` and the variable `MAX_BODY_BYTES`, and so on. */
export const SETTINGS = {
  host: {
    takes: "address",
    help: "address to listen on; only the flag takes a name",
    schema: z.string().min(1),
    default: "127.0.0.1",
  },
  port: { takes: "number", help: "port to listen on; 0 picks a free one", schema: whole(0, 65535), default: 8080 },
  unixSocket: { takes: "path", help: "listen on this Unix socket instead", schema: z.string().min(1).optional() },
  authToken: {
    takes: "token",
    help: "bearer token that every route but the probes asks for",
    schema: z
      .string()
      .regex(/^[\x21-\x7e]+$/, "expected printable ASCII without spaces")
      .optional(),
    secret: true,
  },
  allowedHosts: {
    takes: "names",
    help: "without a token, further names under which the service is reached, separated by commas",
    schema: hostNames.optional(),
  },
  redisUrl: {
    takes: "url",
    help: "Redis or Valkey server in which replicas share environments",
    schema: z.url({ protocol: /^rediss?$/, error: "expected a redis:// or rediss:// URL" }).optional(),
    secret: true,
  },
  logLevel: { takes: "level", help: LOG_LEVELS.join(", "), schema: z.enum(LOG_LEVELS), default: "info" },
  workers: { takes: "count", help: "worker threads (default: one for each CPU)", schema: whole(1, 256) },
  workerHeapBytes: {
    takes: "size",
    help: "heap that one worker's goals and environments may fill (default: by the memory limit)",
    schema: bytes(MIN_HEAP_BYTES, MAX_BYTES),
  },
  environmentCacheBytes: {
    takes: "size",
    help: "bodies of stored environments kept in memory (default: by the memory limit)",
    schema: bytes(1024, MAX_BYTES),
  },
  maxRequests: { takes: "count", help: "requests in progress at once", schema: whole(1, 1e6), default: 1024 },
  maxPendingBytes: {
    takes: "size",
    help: "bodies in progress at once, and as much again for their answers (default: by the memory limit)",
    schema: bytes(1024, MAX_BYTES),
  },
  maxBodyBytes: {
    takes: "size",
    help: "one body, after decompression (default: 64MiB, or less by the memory limit)",
    schema: bytes(1024, 256 * MIB),
  },
  maxGoals: { takes: "count", help: "goals in one request", schema: whole(1, 1e6), default: 100_000 },
  maxFuel: { takes: "steps", help: "ceiling and default of fuel and goalFuel", schema: whole(1, 1e15), default: 1e12 },
  maxDeadlineMs: { takes: "ms", help: "ceiling of deadlineMs", schema: whole(1, MAX_MS), default: 600_000 },
  defaultDeadlineMs: { takes: "ms", help: "default of deadlineMs", schema: whole(1, MAX_MS), default: 30_000 },
  clientTimeoutMs: {
    takes: "ms",
    help: "time that a client may take to send a body, or leave an answer unread",
    schema: whole(1, MAX_MS),
    default: 60_000,
  },
  shutdownGraceMs: {
    takes: "ms",
    help: "time that running work gets after SIGTERM",
    schema: whole(0, MAX_MS),
    default: 10_000,
  },
} satisfies Record<string, Setting>;

type Key = keyof typeof SETTINGS;
export type Settings = { [K in Key]: z.output<(typeof SETTINGS)[K]["schema"]> } & Sizes;

const ROWS = Object.entries(SETTINGS) as [Key, Setting][];

const flagOf = (key: Key): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
const variableOf = (key: Key): string => key.replace(/[A-Z]/g, "_$&").toUpperCase();

/** Gives a command a flag for each setting. Pass what it parses to `resolveSettings`. */
export function addSettingOptions(command: Command): Command {
  for (const [key, setting] of ROWS) {
    const fallback = setting.default === undefined ? "" : ` (default: ${setting.default})`;
    const help = `${setting.help}${fallback} [${variableOf(key)}]`;
    command.addOption(new Option(`${flagOf(key)} <${setting.takes}>`, help));
  }
  return command;
}

/** tcsh puts the machine's name in HOST, and conda a compiler's target. Neither says where to listen. */
function isAmbientHost(value: string | undefined): boolean {
  return value !== undefined && isIP(value) === 0 && value.toLowerCase() !== "localhost";
}

/** A given value wins over the environment, and that over the default. Throws a SettingsError that lists every fault. */
export function resolveSettings(
  given: Partial<Record<Key, unknown>> = {},
  environment: Record<string, string | undefined> = process.env,
): Settings {
  const chosen: Partial<Record<Key, unknown>> = {};
  const faults: string[] = [];
  // Compose and Kubernetes set a variable to the empty string when it has no value.
  const variable = (key: Key): string | undefined => environment[variableOf(key)] || undefined;
  const ignoresHost = given.host === undefined && isAmbientHost(variable("host"));
  const stated = (key: Key): unknown => given[key] ?? (key === "host" && ignoresHost ? undefined : variable(key));
  for (const [key, setting] of ROWS) {
    const value = stated(key) ?? setting.default;
    if (value === undefined) continue;
    const parsed = setting.schema.safeParse(value === "" ? null : value);
    if (parsed.success && value !== "") {
      chosen[key] = parsed.data;
    } else {
      const source = given[key] === undefined ? variableOf(key) : flagOf(key);
      const shown = setting.secret ? "" : ` ${JSON.stringify(value)}`;
      faults.push(`invalid ${source}${shown}: ${value === "" ? "it is empty" : parsed.error?.issues[0].message}`);
    }
  }
  if (faults.length > 0) throw new SettingsError(faults.join("\n"));

  const settings = { ...chosen, ...sizeFor(thisContainer(), chosen as Stated) } as Settings;
  if (ignoresHost) {
    settings.warnings.push(
      `HOST ${JSON.stringify(variable("host"))} is not an address, and is ignored; --host takes a name`,
    );
  }
  if (stated("defaultDeadlineMs") === undefined) {
    settings.defaultDeadlineMs = Math.min(settings.defaultDeadlineMs, settings.maxDeadlineMs);
  }
  requireAtMost(settings, "defaultDeadlineMs", "maxDeadlineMs");
  requireAtMost(settings, "maxBodyBytes", "maxPendingBytes");
  return settings;
}

function requireAtMost<K extends Key>(settings: Record<K, number>, low: K, high: K): void {
  if (settings[low] <= settings[high]) return;
  throw new SettingsError(`${variableOf(low)} (${settings[low]}) is above ${variableOf(high)} (${settings[high]})`);
}
