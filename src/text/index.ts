/** The `.defeq` text syntax (`docs/syntax.md`). The playground runs this in a browser, so nothing here imports from Node. */
export { stringify } from "./json.js";
export { COMMANDS, KEYWORDS } from "./lexer.js";
export { type GoalPlace, type Parsed, type ParseOptions, parse, parseInSlices } from "./parse.js";
export { type PrintOptions, print, printTerm } from "./print.js";
export { ParseError, type Place } from "./source.js";
