/** The query of a request in the text syntax, which gives what the text leaves out. */
import { z } from "zod";
import { type Limits, type Options, STRATEGIES } from "../src/wire/index.js";

const flag = z.stringbool({ truthy: ["true"], falsy: ["false"] }).optional();
const amount = z
  .string()
  .regex(/^\d{1,16}$/, "expected a whole number")
  .transform(Number)
  .optional();

export const BatchQuery = z.strictObject({
  environment: z.string().optional(),
  eta: flag,
  strategy: z.enum(STRATEGIES).optional(),
  heartbeat: amount,
  certificate: flag,
  explain: flag,
  profile: flag,
  fold: flag,
  plan: flag,
  whnf: flag,
  opaque: z
    .union([z.string(), z.array(z.string())])
    .transform((names) => [names].flat())
    .optional(),
  fuel: amount,
  goalFuel: amount,
  deadlineMs: amount,
} satisfies Record<"environment" | keyof Options | keyof Limits, z.ZodType>);

export const EnvironmentQuery = z.strictObject({ parent: z.string().optional() });
