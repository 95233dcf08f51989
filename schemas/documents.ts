/** Whole schemas of requests and answers, for the OpenAPI document. They recurse, so never parse a body with them. */

import { z } from "zod";
import { grammar, type PartName, type Tagged } from "./grammar.js";
import type { Parts } from "./parts.js";

export const registry = z.registry<{ id: string }>();

function named<Schema extends z.ZodType>(id: string, schema: Schema): Schema {
  registry.add(schema, { id });
  return schema;
}

const parts = new Map<PartName, z.ZodType>();

function whole(rule: z.ZodType | Tagged): z.ZodType {
  if (rule instanceof z.ZodType) return rule;
  return z.union([...(rule.scalar === undefined ? [] : [rule.scalar]), ...Object.values(rule.forms)]);
}

function part<Name extends PartName>(name: Name): z.ZodType<Parts[Name]> {
  let schema = parts.get(name);
  if (schema === undefined) {
    schema = named(
      name,
      z.lazy(() => whole(rules[name])),
    );
    parts.set(name, schema);
  }
  return schema as z.ZodType<Parts[Name]>;
}

const rules: ReturnType<typeof grammar> = grammar(part);

export const ConvertBatch = named("ConvertBatch", rules.Batch.extend({ goals: z.array(part("ConvertGoal")) }));
export const VerifyBatch = named("VerifyBatch", rules.Batch.extend({ goals: z.array(part("VerifyGoal")) }));
export const NormalizeBatch = named("NormalizeBatch", rules.Batch.extend({ goals: z.array(part("NormalizeGoal")) }));
export const LeanConvertBatch = named("LeanConvertBatch", rules.LeanBatch.extend({ goals: z.array(part("LeanGoal")) }));
export const LeanNormalizeBatch = named(
  "LeanNormalizeBatch",
  rules.LeanBatch.extend({ goals: z.array(part("LeanNormalizeGoal")) }),
);
export const EnvironmentBody = part("EnvironmentBody");

// Answers may gain keys, verdicts, reasons and codes, so their objects are loose and those fields are plain strings.

const fault = { code: z.string(), detail: z.string(), pointer: z.string().describe("A JSON pointer into the body") };
const totals = { steps: z.int(), ms: z.number() };

export const Problem = named(
  "Problem",
  z.looseObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    ...fault,
    pointer: fault.pointer.optional(),
    line: z.int().optional(),
    column: z.int().optional(),
  }),
);

const Witness = named(
  "Witness",
  z.looseObject({ path: z.array(z.string()), lhs: z.string(), rhs: z.string(), text: z.string() }),
);

const generalized = z.array(z.looseObject({ at: z.string(), successors: z.int().optional() }));
const unfolded = z.array(z.looseObject({ at: z.string(), to: part("Term").optional() }));
const step = z.union([
  z.looseObject({ generalize: generalized, thorough: z.literal(true).optional() }),
  z.looseObject({ occurrences: z.array(generalized) }),
  z.looseObject({ unfold: z.array(unfolded) }),
  z.looseObject({ check: z.int() }),
  z.looseObject({ ask: z.int(), last: z.literal(true).optional() }),
]);
const Plan = named(
  "Plan",
  z.looseObject({
    generalize: generalized,
    occurrences: z.array(generalized).optional(),
    unfold: unfolded,
    value: part("Term").optional(),
    steps: z.int(),
    ways: z.array(z.array(step)),
  }),
);

const Profile = named(
  "Profile",
  z.looseObject({
    definitions: z.array(z.looseObject({ name: z.string(), steps: z.int() })),
    started: z.int(),
    cancelled: z.int(),
    branches: z.array(
      z.looseObject({
        id: z.int(),
        parent: z.int().nullable(),
        kind: z.string(),
        label: z.string(),
        start: z.int(),
        end: z.int(),
        steps: z.int(),
        outcome: z.string(),
        compiled: z.literal(true).describe("It is the contestant that computes in WebAssembly").optional(),
        gaveUp: z.literal(true).describe("It is a contestant that met a limit of its own").optional(),
      }),
    ),
  }),
);

const result = {
  id: z.string().optional(),
  reason: z
    .string()
    .describe("With `unknown`: fuel, deadline, memory, cancelled, invalid, internal or rejected")
    .optional(),
  error: z.looseObject(fault).optional(),
  profile: Profile.optional(),
  omitted: z
    .record(z.string(), z.string())
    .describe("For each certificate, plan, witness or profile that was asked for and is left out, the reason")
    .optional(),
  ...totals,
};

const ConvertResult = named(
  "ConvertResult",
  z.looseObject({
    verdict: z.string().describe("convertible, not_convertible or unknown; read any other as unknown"),
    ...result,
    certificate: z.looseObject({ version: z.number() }).optional(),
    plan: Plan.optional(),
    witness: Witness.optional(),
  }),
);

const NormalizeResult = named(
  "NormalizeResult",
  z.looseObject({ term: part("Term").optional(), verdict: z.string().describe("unknown").optional(), ...result }),
);

const table = z.array(part("Term"));
const lastLines = [z.looseObject({ done: z.literal(true), ...totals }), z.looseObject({ error: Problem })] as const;

export const ConvertAnswer = named("ConvertAnswer", z.looseObject({ results: z.array(ConvertResult), ...totals }));
export const ConvertLine = named("ConvertLine", z.union([ConvertResult.extend({ index: z.int() }), ...lastLines]));
export const NormalizeAnswer = named(
  "NormalizeAnswer",
  z.looseObject({ results: z.array(NormalizeResult), terms: table, ...totals }),
);
export const NormalizeLine = named(
  "NormalizeLine",
  z.union([NormalizeResult.extend({ index: z.int(), terms: table.optional() }), ...lastLines]),
);

export const EnvironmentId = z.looseObject({ id: z.string() });
export const EnvironmentSummary = z.looseObject({
  id: z.string(),
  parent: z.string().nullable(),
  size: z.int().describe("Bytes in its own body"),
  names: z.array(z.string()).describe("What its own body declares, constructors included"),
});

export const Info = z.looseObject({
  version: z.string(),
  features: z.array(z.string()),
  compiledCode: z
    .looseObject({ available: z.boolean(), reason: z.string().optional() })
    .describe("Whether long computations can be compiled now, and if not, why"),
  limits: z.record(z.string(), z.looseObject({ default: z.number(), ceiling: z.number() })),
});

export const Status = z.looseObject({ status: z.string() });
