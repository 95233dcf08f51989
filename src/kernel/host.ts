/**
 * What the thread's host can spare, which it sets before any goal. It watches the heap between slices; these are for the
 * few things that take their memory all at once.
 */
export const host = {
  /** The bytes that the strings, arrays and repeated leaves of one normal form may take when they are written. */
  bulkBytes: Number.POSITIVE_INFINITY,
  /** The address space that one more WebAssembly memory may reserve. */
  reservableBytes: (): number => Number.POSITIVE_INFINITY,
  /** Called when compiled code is refused the memory that it needs. */
  onRefusal: (): void => {},
};
