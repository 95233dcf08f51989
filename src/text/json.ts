/** `JSON.stringify` for plain data of any depth. The built-in one is tried first: it is much faster, and most terms are shallow. */
export function stringify(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (error instanceof TypeError) throw error;
    return stringifyDeep(value);
  }
}

/** The same JSON, with an escape for what `JSON.stringify` leaves in a string though a terminal would obey or hide it. */
export function escapeControls(json: string): string {
  return json.replace(/[\x7f-\x9f\p{Cf}\u2028\u2029]/gu, (char) =>
    char
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join(""),
  );
}

interface Frame {
  value: Record<string, unknown> | unknown[];
  /** Null for an array. */
  keys: string[] | null;
  next: number;
}

/** Far past any term that a body can hold. It stops a circular structure. */
const DEEPEST = 20_000_000;

function stringifyDeep(root: unknown): string {
  const pieces: string[] = [];
  const frames: Frame[] = [];
  const write = (part: unknown): void => {
    if (typeof part !== "object" || part === null) {
      pieces.push(JSON.stringify(part) ?? "null");
      return;
    }
    const value = part as Frame["value"];
    const keys = Array.isArray(value) ? null : Object.keys(value).filter((key) => value[key] !== undefined);
    pieces.push(keys === null ? "[" : "{");
    if (frames.push({ value, keys, next: 0 }) > DEEPEST) throw new TypeError("the value is circular or too deep");
  };
  write(root);
  for (let frame = frames.at(-1); frame !== undefined; frame = frames.at(-1)) {
    const { value, keys } = frame;
    const position = frame.next++;
    if (position === (keys ?? value).length) {
      pieces.push(keys === null ? "]" : "}");
      frames.pop();
      continue;
    }
    if (position > 0) pieces.push(",");
    if (keys !== null) pieces.push(JSON.stringify(keys[position]), ":");
    write(Reflect.get(value, keys?.[position] ?? position));
  }
  return pieces.join("");
}
