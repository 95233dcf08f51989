import { InputError, type Work } from "../src/engine/index.js";

/**
 * What `direct` reads from the bytes, or null if it refuses them. They are then parsed and checked against the schemas,
 * which either words the fault or gives a value to decode.
 */
export function* unlessRefused<T>(direct: Work<T>): Work<T | null> {
  try {
    return yield* direct;
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
