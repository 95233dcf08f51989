/** Fixed limits on a body, which bound the memory that parsing it can take. */
export const BODY_LIMITS = {
  /** JSON values of any kind. A 64 MiB body of terms has about 13 million. */
  nodes: 16_000_000,
  /** Arrays and objects around one another. One level of a term takes up to three. */
  nesting: 4_000_000,
  objectKeys: 10_000,
  /** A body in the text syntax, which takes far more memory to parse than JSON. */
  textBytes: 16 * 1024 * 1024,
} as const;
