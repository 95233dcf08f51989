import { keywordsLike } from "./slips.js";
import { count, nearest, type ParseError, quote, type Source, type Span } from "./source.js";
import type { Command, DataType, Name } from "./tree.js";

export interface Constant {
  name: Name;
  /** The position of the command that declares it. */
  command: number;
  levels: number;
  /** The data type that it is, or that it is a constructor of. */
  type: DataType | null;
  /** Its position among the constructors, if it is one. */
  tag: number | null;
}

export function hasNumerals({ params, levels, constructors }: DataType): boolean {
  const [zero, successor] = constructors;
  return (
    params === 0 && levels.length === 0 && constructors.length === 2 && zero?.fields === 0 && successor?.fields === 1
  );
}

/** All that a text declares, gathered first: a shared term may mention later constants, and an error can say "later". */
export class Globals {
  readonly #source: Source;
  readonly #constants = new Map<string, Constant>();
  readonly #numeralTypes: string[] = [];
  /** Whether a name that the text does not declare is taken for a constant of a stored environment. */
  readonly open: boolean;
  /** Constants from this command on cannot be mentioned yet. */
  horizon = 0;
  /** The type of a numeral that has no ascription. */
  numerals: string | undefined;

  constructor(source: Source, open: boolean) {
    this.#source = source;
    this.open = open;
  }

  gather(command: Command, position: number): void {
    const declare = (name: Name, levels: Name[], type: DataType | null = null, tag: number | null = null): void => {
      const earlier = this.#constants.get(name.text);
      if (earlier !== undefined) {
        throw this.#source.error(name, `${quote(name.text)} is already declared, on line ${this.#line(earlier)}`);
      }
      this.#constants.set(name.text, { name, command: position, levels: levels.length, type, tag });
    };
    if (command.kind === "axiom") declare(command.name, command.levels);
    if (command.kind === "def") for (const { name } of command.members) declare(name, command.levels);
    if (command.kind === "data") {
      const { type } = command;
      declare(type.name, type.levels, type);
      for (const [tag, { name }] of type.constructors.entries()) declare(name, type.levels, type, tag);
      if (hasNumerals(type)) this.#numeralTypes.push(type.name.text);
    }
  }

  /** The constant of that name, or null if it is left to the stored environment. */
  constant(name: Name, locals: Iterable<string> = []): Constant | null {
    const constant = this.#constants.get(name.text);
    if (constant === undefined) {
      if (this.open) return null;
      throw this.#source.error(
        name,
        `unknown name ${quote(name.text)}`,
        nearest(name.text, [...locals, ...this.#constants.keys()]) ?? keywordsLike(name.text)[0],
      );
    }
    if (constant.command < this.horizon) return constant;
    throw this.#source.error(
      name,
      `${quote(name.text)} is used before its declaration on line ${this.#line(constant)}`,
    );
  }

  checkLevels(name: Name, { levels }: Constant, given: number): void {
    if (given === levels) return;
    const example = quote(`${name.text}.{${Array(Math.min(levels, 20)).fill(0).join(", ")}}`);
    const hint = levels === 0 ? "" : `: write them as in ${example}`;
    throw this.#source.error(
      name,
      `${quote(name.text)} takes ${count(levels, "universe level")}, found ${given}${hint}`,
    );
  }

  dataType(name: Name): DataType | null {
    const constant = this.constant(name);
    if (constant === null) return null;
    if (constant.type !== null && constant.tag === null) return constant.type;
    throw this.#source.error(name, `${quote(name.text)} is not a data type`);
  }

  findConstructor(name: Name): { type: DataType; tag: number } | null {
    const { type = null, tag = null } = this.#constants.get(name.text) ?? {};
    if (type === null || tag === null) return null;
    this.constant(name);
    return { type, tag };
  }

  nearestConstructor(name: Name): string | undefined {
    const constructors = [...this.#constants.values()].filter(({ tag }) => tag !== null);
    return nearest(
      name.text,
      constructors.map((constant) => constant.name.text),
    );
  }

  unknownConstructor(name: Name): ParseError {
    const hint = this.open ? ": to match on a type of the environment, repeat it here as `extern data`" : "";
    return this.#source.error(name, `${quote(name.text)} is not a constructor${hint}`, this.nearestConstructor(name));
  }

  /** Checks that a type has numerals, as far as the text can tell. */
  numeralType(name: Name): string {
    const type = this.dataType(name);
    if (type === null || hasNumerals(type)) return name.text;
    throw this.#source.error(
      name,
      `${quote(name.text)} has no numerals: that takes two constructors, with no field and with one`,
    );
  }

  defaultNumeralType({ start, end }: Span): Name {
    if (this.numerals === undefined) {
      const all = this.#numeralTypes;
      const likely = all.length === 1 ? all : all.filter((name) => /(^|\.)(nat|ℕ)$/i.test(name));
      if (likely.length !== 1) {
        const mend =
          all.length > 0 || this.open
            ? "name it first, as in `numerals nat`"
            : "declare one, as in `data nat := O | S n`";
        throw this.#source.error({ start, end }, `this numeral needs a type: ${mend}`);
      }
      this.numerals = likely[0] as string;
    }
    return { text: this.numerals, start, end };
  }

  #line(constant: Constant): number {
    return this.#source.place(constant.name).line;
  }
}
