/** The only ways in which the page makes nodes. Strings become text nodes, so a client's name is never markup. */
import type { Shape } from "../picture/shape.js";

type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  node.className = className;
  fill(node, ...children);
  return node;
}

export function button(label: string, pressed: () => void): HTMLButtonElement {
  const node = element("button", "", label);
  node.addEventListener("click", pressed);
  return node;
}

export function fill(node: Element, ...children: Child[]): void {
  node.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** A message of the service or the parser, with its `quoted` parts as code. */
export function prose(message: string): Child[] {
  return message.split(/`([^`]*)`/).map((part, index) => (index % 2 === 0 ? part : element("code", "", part)));
}

export function toSvg({ tag, attributes, children }: Shape): SVGElement {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children.map((child) => (typeof child === "string" ? child : toSvg(child))));
  return node;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}
