/**
 * A picture as plain data, so that one drawing serves the page (as DOM nodes) and the README (as a file).
 * A string among the children is always text, never markup: names in a picture are the client's.
 */
export interface Shape {
  tag: string;
  attributes: Attributes;
  children: (Shape | string)[];
}

type Attributes = Record<string, string | number>;

export function shape(tag: string, attributes: Attributes, ...children: (Shape | string)[]): Shape {
  return { tag, attributes, children };
}

export function text(x: number, y: number, style: string, ...children: (Shape | string)[]): Shape {
  return shape("text", { x, y, class: style }, ...children);
}

export function span(style: string, content: string): Shape {
  return shape("tspan", { class: style }, content);
}

/** Cuts a text to a number of characters, and replaces those that XML forbids or that would reorder their neighbours. */
export function clip(content: string, length: number): string {
  const characters = [...content.slice(0, 2 * length + 2)];
  const kept = characters.length > length ? [...characters.slice(0, Math.max(length - 1, 0)), "…"] : characters;
  return kept.join("").replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\ufffe\uffff]/gu, "\ufffd");
}

function escaped(value: string | number): string {
  if (typeof value === "number") return String(Math.round(value * 10) / 10);
  return value.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

export function toXml({ tag, attributes, children }: Shape): string {
  const written = Object.entries(attributes).map(([name, value]) => ` ${name}="${escaped(value)}"`);
  const inner = children.map((child) => (typeof child === "string" ? escaped(child) : toXml(child)));
  const separator = tag === "svg" ? "\n" : "";
  return `<${tag}${written.join("")}>${separator}${inner.join(separator)}${separator}</${tag}>`;
}
