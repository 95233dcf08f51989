/** The sizes past which the kernel refuses an input, or answers `unknown` (`memory`). */
export const KERNEL_LIMITS = {
  /** Decimal digits of a numeral in a term. */
  numeralDigits: 100_000,
  /** Bits of a computed numeral: enough for 10 to the power 2²⁴, the largest exponent that Lean allows. */
  numeralBits: 2 ** 26,
  /** Bits of a numeral in a normal form. Writing it in decimal cannot pause. */
  printedBits: 2 ** 21,
  /** Nodes of one level, as written or as printed. */
  levelNodes: 4096,
  /** Distinct level names in one table entry, global universes aside. */
  levelNames: 1024,
  /** Members of one `fix` or `cofix`. Each body is bound by all of them, so the cost is quadratic. */
  mutualMembers: 256,
  /** Parameters and fields of one constructor. A `match` on a record makes all its fields at once. */
  constructorArguments: 1_000_000,
  /** Distinct nodes of a normal form. */
  normalFormNodes: 4_000_000,
  /** Branches of one goal that are alive at once. */
  branches: 4096,
};

/** Thrown past a limit on the size of a normal form. */
export class TooLarge extends Error {}
