import { BODY_LIMITS } from "../../schemas/limits.js";
import { requestLimits } from "../body/envelope.js";
import { KERNEL_LIMITS } from "../engine/index.js";
import { VERSION } from "../package.js";
import { whyNotCompiled } from "../settings/address-space.js";
import type { Settings } from "../settings/index.js";

/** One name for each addition to the first version of the wire contract; `docs/api.md` says what each is. */
const FEATURES = [
  "cofix",
  "int63",
  "float64",
  "string",
  "array",
  "variances",
  "sprop",
  "universes",
  "constraints",
  "relation",
  "strategy",
  "heartbeat",
  "certificate",
  "explain",
  "profile",
  "fold",
  "plan",
  "omitted",
  "whnf",
  "opaque",
  "verify",
  "text",
  "environment_get",
  "environment_delete",
  "lean",
];

export function infoOf(settings: Settings): object {
  const fixed = {
    bodyBytes: settings.maxBodyBytes,
    goals: settings.maxGoals,
    ...BODY_LIMITS,
    textBytes: Math.min(BODY_LIMITS.textBytes, settings.maxBodyBytes),
    environmentBytes: settings.environmentCacheBytes,
    ...KERNEL_LIMITS,
  };
  const limits = Object.entries(fixed).map(([name, value]) => [name, { default: value, ceiling: value }]);
  const why = whyNotCompiled();
  return {
    version: VERSION,
    features: FEATURES,
    compiledCode: why === null ? { available: true } : { available: false, reason: why },
    limits: { ...requestLimits(settings), ...Object.fromEntries(limits) },
  };
}
