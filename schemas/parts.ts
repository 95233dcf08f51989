import type * as Wire from "../src/wire/index.js";

/** The wire type of each part. */
export interface Parts {
  Name: string;
  Level: Wire.Level;
  Term: Wire.Term;
  FixMember: Wire.FixMember;
  CofixMember: Wire.CofixMember;
  Constraint: Wire.Constraint;
  Constructor: Extract<Wire.Declaration, { data: string }>["ctors"][number];
  Int63Primitive: Wire.Int63Primitive;
  Primitive: Wire.Primitive;
  Declaration: Wire.Declaration;
  ContextEntry: Wire.ContextEntry;
  ConvertGoal: Wire.ConvertGoal;
  VerifyGoal: Wire.ConvertGoal & { certificate: Wire.Certificate };
  NormalizeGoal: Wire.NormalizeGoal;
  LeanContextEntry: Wire.LeanContextEntry;
  LeanGoal: Wire.LeanGoal;
  LeanNormalizeGoal: Wire.LeanNormalizeGoal;
  LeanBatch: Wire.LeanBatch<unknown>;
  Options: Wire.Options;
  Limits: Wire.Limits;
  Batch: Wire.Batch<unknown>;
  EnvironmentBody: Wire.EnvironmentBody;
}
