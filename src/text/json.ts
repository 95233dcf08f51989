/** `JSON.stringify` for plain data of any depth. The built-in one is tried first: it is much faster, and most terms are shallow. */
export function stringify(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (error instanceof TypeError) throw error;
    return stringifyDeep(value);
  }
}

function stringifyDeep(root: unknown): string {
  const pieces: string[] = [];
  const open = new Set<object>();
  /** Text to write, an object to write, or an object whose last part has been written. */
  const pending: (string | { enter: object } | { leave: object })[] = [];
  const schedule = (value: unknown): void => {
    pending.push(typeof value === "object" && value !== null ? { enter: value } : (JSON.stringify(value) ?? "null"));
  };
  schedule(root);
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === "string") pieces.push(next);
    else if ("leave" in next) open.delete(next.leave);
    else {
      const value = next.enter;
      if (open.has(value)) throw new TypeError("a circular structure cannot be written as JSON");
      open.add(value);
      const isArray = Array.isArray(value);
      const entries = Object.entries(value).filter(([, part]) => isArray || part !== undefined);
      pieces.push(isArray ? "[" : "{");
      pending.push({ leave: value }, isArray ? "]" : "}");
      for (let position = entries.length - 1; position >= 0; position--) {
        const [key, part] = entries[position] as [string, unknown];
        schedule(part);
        if (!isArray) pending.push(`${JSON.stringify(key)}:`);
        if (position > 0) pending.push(",");
      }
    }
  }
  return pieces.join("");
}
