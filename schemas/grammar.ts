/**
 * The shape of every request, written once as a function of the schema that stands for a nested part.
 * `check.ts` passes placeholders and walks the parts itself, since zod recurses and a term may be a million deep.
 * `documents.ts` passes the parts themselves, which gives the recursive schemas of the OpenAPI document.
 */

import * as z from "zod";
import { MAX_NATURAL } from "../src/wire/cursor.js";
import type * as Wire from "../src/wire/index.js";
import { INT63_OPERATIONS, NUMERAL_OPERATIONS, NUMERAL_TESTS, STRATEGIES, VARIANCES } from "../src/wire/index.js";
import {
  BYTES_EXPECTED,
  DECIMAL,
  FLOAT64_EXPECTED,
  FLOAT64_SYNTAX,
  isBytes,
  MAX_ARRAY_LENGTH,
  PRIMITIVE_NAMES,
} from "../src/wire/primitives.js";
import type { Parts } from "./parts.js";

export type PartName = keyof Parts;

/** A part with several forms, told apart by the one tag among an object's keys. */
export interface Tagged {
  noun: string;
  forms: Record<string, z.ZodObject>;
  /** What the part may be besides an object. */
  scalar?: z.ZodType;
}

const MAX_INT63 = "9223372036854775807";

const natural = z.int().min(0).max(MAX_NATURAL);
const name = z.string().min(1, "a name cannot be empty");
const label = z.string().optional();
const decimal = z.string().regex(DECIMAL, "expected decimal digits with no sign and no leading zero");
const int63 = decimal.refine(
  (digits) => digits.length < MAX_INT63.length || (digits.length === MAX_INT63.length && digits <= MAX_INT63),
  "expected an integer below 2^63",
);
const levelAtom = z.union([natural, name], "expected a natural number below 2^31 or the name of a level");
const amount = z.number().min(0).refine(Number.isInteger, "expected a whole number");
const expression = z.int("expected the number of an expression, since the environment is an export of Lean").min(0);
const certificate = z.looseObject({ version: z.number() });

const native = z.discriminatedUnion("op", [
  z.strictObject({ op: z.enum(NUMERAL_OPERATIONS), type: name }),
  z.strictObject({ op: z.enum(NUMERAL_TESTS), type: name, false: name, true: name }),
]);

/** It is an array and not a tuple, because `check.ts` walks arrays. */
function pair<T>(item: z.ZodType<T>): z.ZodType<[T, T]> {
  return z.array(item).length(2) as z.ZodType as z.ZodType<[T, T]>;
}

export function grammar(part: <Name extends PartName>(name: Name) => z.ZodType<Parts[Name]>) {
  const term = part("Term");
  const level = part("Level");
  const terms = z.array(term);
  const levelNames = z.array(part("Name")).optional();
  const constraints = z.array(part("Constraint")).optional();
  const context = z.array(part("ContextEntry")).optional();
  const declarations = z.array(part("Declaration"));
  const typedContext = z.array(part("LeanContextEntry")).optional();
  const convertGoal = z.strictObject({
    id: label,
    context,
    lhs: term,
    rhs: term,
    relation: z.enum(["eq", "le"]).optional(),
    constraints,
    certificate: certificate.optional(),
  });

  return {
    Name: name,
    Level: {
      noun: "level",
      scalar: levelAtom,
      forms: {
        succ: z.strictObject({ succ: level }),
        max: z.strictObject({ max: pair(level) }),
        imax: z.strictObject({ imax: pair(level) }),
      },
    },
    Term: {
      noun: "term",
      forms: {
        var: z.strictObject({ var: natural }),
        const: z.strictObject({ const: name, levels: z.array(level).optional() }),
        app: z.strictObject({ app: terms.min(2, "an application needs a function and at least one argument") }),
        lam: z.strictObject({ lam: term, name: label }),
        let: z.strictObject({ let: term, in: term, name: label }),
        pi: z.strictObject({ pi: term, to: term, name: label }),
        sort: z.strictObject({ sort: level }),
        sprop: z.strictObject({ sprop: z.literal(true) }),
        match: z.strictObject({ match: term, type: name, cases: terms, motive: term.optional() }),
        fix: z.strictObject({ fix: z.array(part("FixMember")).min(1), pick: natural.optional() }),
        cofix: z.strictObject({ cofix: z.array(part("CofixMember")).min(1), pick: natural.optional() }),
        proj: z.strictObject({ proj: natural, of: term }),
        nat: z.strictObject({ nat: decimal, type: name }),
        int63: z.strictObject({ int63 }),
        float64: z.strictObject({ float64: z.string().regex(FLOAT64_SYNTAX, FLOAT64_EXPECTED) }),
        string: z.strictObject({ string: z.string().refine(isBytes, BYTES_EXPECTED) }),
        array: z.strictObject({ array: terms.max(MAX_ARRAY_LENGTH), default: term, of: term }),
        erased: z.strictObject({ erased: z.literal(true) }),
        when: z.strictObject({ when: pair(term), then: term, motive: term.optional() }),
        ref: z.strictObject({ ref: natural }),
      },
    },
    FixMember: z.strictObject({ on: natural, body: term, name: label }),
    CofixMember: z.strictObject({ body: term, name: label }),
    Constraint: z.tuple([levelAtom, z.enum(["<", "<="]), name]),
    Constructor: z.strictObject({ name, fields: natural }),
    Int63Primitive: z.strictObject({
      op: z.enum(Object.keys(INT63_OPERATIONS) as Wire.Int63Primitive["op"][]),
      into: terms.optional(),
    }),
    Primitive: z.strictObject({ op: z.enum(PRIMITIVE_NAMES), into: terms.optional() }),
    Declaration: {
      noun: "declaration",
      forms: {
        axiom: z.strictObject({
          axiom: name,
          levels: levelNames,
          native: native.optional(),
          int63: part("Int63Primitive").optional(),
          primitive: part("Primitive").optional(),
        }),
        def: z.strictObject({ def: name, value: term, levels: levelNames, native: native.optional() }),
        data: z.strictObject({
          data: name,
          levels: levelNames,
          params: natural.optional(),
          ctors: z.array(part("Constructor")),
          eta: z.boolean().optional(),
          variances: z.array(z.enum(VARIANCES)).optional(),
          indices: natural.optional(),
        }),
        universes: z.strictObject({ universes: z.array(part("Name")), constraints }),
      },
    },
    ContextEntry: z.strictObject({ name: label, value: term.optional() }),
    ConvertGoal: convertGoal,
    VerifyGoal: convertGoal.extend({ certificate }),
    NormalizeGoal: z.strictObject({ id: label, context, term }),
    LeanContextEntry: z.strictObject({ name: label, type: expression, value: expression.optional() }),
    LeanGoal: z.strictObject({ id: label, context: typedContext, lhs: expression, rhs: expression }),
    LeanNormalizeGoal: z.strictObject({ id: label, context: typedContext, term: expression }),
    LeanBatch: z.strictObject({
      environment: z.string().optional(),
      terms: z.array(z.unknown()).describe("Further lines of the export: names, levels and expressions").optional(),
      goals: z.array(z.unknown()),
      options: part("Options").optional(),
      limits: part("Limits").optional(),
    }),
    Options: z.strictObject({
      eta: z.boolean().optional(),
      strategy: z.enum(STRATEGIES).optional(),
      heartbeat: z.int().min(1).optional(),
      certificate: z.boolean().optional(),
      explain: z.boolean().optional(),
      profile: z.boolean().optional(),
      fold: z.boolean().optional(),
      plan: z.boolean().optional(),
      whnf: z.boolean().optional(),
      opaque: z.array(part("Name")).optional(),
    }),
    Limits: z.strictObject({ fuel: amount.optional(), goalFuel: amount.optional(), deadlineMs: amount.optional() }),
    Batch: z.strictObject({
      environment: z.string().optional(),
      declarations: declarations.optional(),
      terms: terms.optional(),
      // Each goal is checked apart, so that a fault in one costs only that goal.
      goals: z.array(z.unknown()),
      options: part("Options").optional(),
      limits: part("Limits").optional(),
    }),
    EnvironmentBody: z.strictObject({ parent: z.string().optional(), declarations, terms: terms.optional() }),
  } satisfies Record<PartName, z.ZodType | Tagged>;
}

type Rules = ReturnType<typeof grammar>;
type Accepted<Rule> = Rule extends Tagged
  ? z.output<Rule["forms"][keyof Rule["forms"]] | Rule["scalar" & keyof Rule]>
  : z.output<Rule>;
/** An optional key that one side lacks does not hinder an assignment, so the sides are also compared with every key. */
type Same<A, B> = [A, B, Required<A>, Required<B>] extends [B, A, Required<B>, Required<A>] ? true : false;
type Differing = { [Name in PartName]: Same<Accepted<Rules[Name]>, Parts[Name]> extends true ? never : Name }[PartName];

// If a rule and its wire type differ, the compiler names the part here.
undefined as unknown as Differing satisfies never;
