/** Colours for the `.defeq` syntax. This only guesses at tokens, line by line: errors come from the real parser. */
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { COMMANDS, KEYWORDS } from "../../text/index.js";

interface State {
  /** The block comment that is open, and how deeply it is nested in its own kind. */
  comment: "/-" | "(*";
  depth: number;
  /** Whether the next name is one that a command declares. */
  naming: boolean;
}

const NAME = /^(?![λΠ])[\p{L}_](?:(?!λ|!<?=)[\p{L}\p{M}\p{N}_'’′?!@]|\.(?=[\p{L}_]))*/u;
const QUOTED = /^(?:"(?:[^"\\]|\\.)*"?|«[^»]*»?|“[^”]*”?)/;
const OPERATOR = /^(?:(?!--|\/-)[-+*/<>=!?&|^~%:·\p{Sm}\p{So}])+/u;
const SORTS = new Set(["Sort", "Type", "Prop", "SProp"]);

function blockComment(stream: StringStream, state: State): string {
  while (state.depth > 0 && !stream.eol()) {
    if (stream.match(state.comment === "/-" ? "-/" : "*)")) state.depth--;
    else if (stream.match(state.comment)) state.depth++;
    else stream.next();
  }
  return "comment";
}

function token(stream: StringStream, state: State): string | null {
  if (state.depth > 0) return blockComment(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match(/^--.*/)) return "comment";
  if (stream.match(/^(?:\/-|\(\*)/)) {
    state.comment = stream.current() as State["comment"];
    state.depth = 1;
    return blockComment(stream, state);
  }
  const { naming } = state;
  state.naming = false;
  if (stream.match(NAME)) {
    const word = stream.current();
    state.naming = COMMANDS.has(word);
    if (SORTS.has(word)) return "typeName";
    if (KEYWORDS.has(word)) return "keyword";
    return naming ? "variableName.definition" : null;
  }
  if (stream.match(QUOTED)) return "string";
  if (stream.match(/^[#.]?\d[\d_]*(?:u63)?/)) return "number";
  if (stream.match(/^[λΠ∀\\]/)) return "keyword";
  if (stream.match(OPERATOR)) return "operator";
  stream.next();
  return null;
}

export const language: Extension = [
  StreamLanguage.define<State>({
    name: "defeq",
    startState: () => ({ comment: "/-", depth: 0, naming: false }),
    token,
    languageData: {
      commentTokens: { line: "--", block: { open: "/-", close: "-/" } },
      closeBrackets: { brackets: ["(", "[", "{", '"'] },
    },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, class: "token-comment" },
      { tag: tags.keyword, class: "token-keyword" },
      { tag: tags.definition(tags.variableName), class: "token-definition" },
      { tag: [tags.number, tags.string, tags.typeName], class: "token-literal" },
      { tag: tags.operator, class: "token-operator" },
    ]),
  ),
];
