import type { Constraint, Level } from "../wire/index.js";
import { type Recursion, run } from "./recursion.js";
import type { Tokens } from "./tokens.js";
import type { Name } from "./tree.js";

/** Reads universe levels and constraints, and notes the variables that they mention. */
export class LevelParser {
  readonly #tokens: Tokens;
  uses: Name[] = [];

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  atAtom(): boolean {
    const tokens = this.#tokens;
    return tokens.has("name") || tokens.has("number") || tokens.at("(");
  }

  atom(): Level {
    return run(this.#atom());
  }

  /** The `.{u, v + 1}` after a constant, if there is one. */
  instance(): Level[] {
    const tokens = this.#tokens;
    if (!tokens.at(".{")) return [];
    const opening = tokens.take();
    const levels = tokens.list(() => run(this.#level()));
    tokens.close("}", opening);
    return levels;
  }

  /** `where u < v, 1 <= u`, if it is there. */
  constraints(): Constraint[] {
    const tokens = this.#tokens;
    if (!tokens.accept("where")) return [];
    return tokens.list((): Constraint => {
      const lower = this.#leaf();
      const strict = tokens.has("operator") && tokens.token.text === "<";
      if (!strict && !tokens.at("<=")) throw tokens.unexpected("`<` or `<=`");
      tokens.take();
      return [lower, strict ? "<" : "<=", this.#variable("a level variable")];
    });
  }

  *#level(): Recursion<Level> {
    const tokens = this.#tokens;
    let level: Level;
    if (tokens.atWord("max") || tokens.atWord("imax")) {
      const { text } = tokens.take();
      const pair: [Level, Level] = [yield this.#atom(), yield this.#atom()];
      level = text === "max" ? { max: pair } : { imax: pair };
    } else level = yield this.#atom();
    while (tokens.has("operator") && tokens.token.text === "+") {
      tokens.take();
      const successors = tokens.integer("number", "a number to add to the level");
      tokens.budget.spend(successors);
      for (let made = 0; made < successors; made++) level = { succ: level };
    }
    return level;
  }

  *#atom(): Recursion<Level> {
    const tokens = this.#tokens;
    if (!tokens.at("(")) return this.#leaf();
    const opening = tokens.take();
    const level = yield this.#level();
    tokens.close(")", opening);
    return level;
  }

  #leaf(): number | string {
    return this.#tokens.has("number") ? this.#tokens.integer("number", "a level") : this.#variable("a level");
  }

  #variable(wanted: string): string {
    const name = this.#tokens.name(wanted);
    this.uses.push(name);
    return name.text;
  }
}
