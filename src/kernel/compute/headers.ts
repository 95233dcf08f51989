/** The ids by which one goal's cells name its constructors and rigid constants, each with its levels, and its stuck forms. */
import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import { type Level, NO_LEVELS } from "../syntax/level.js";
import { Form, type Shape } from "../syntax/shape.js";
import { header, idOf, Kind, MAX_FIELDS, MAX_ID, MAX_TAG, TAG_BITS, tagOf, Unsupported } from "./layout.js";

/** A constant, the form of a sort, or a variable of the context. */
export type RigidName = Constant | Form | { readonly place: number };

/** A `match`, or a member of a `fix`. */
interface Stuck {
  readonly shape: Shape;
  readonly member: number;
}

const keyOf = (levels: readonly Level[]): string => levels.map(({ id }) => id).join();

export class Headers {
  /** By tag. */
  readonly constructors: Constructor[] = [];
  /** By id. */
  private readonly names: RigidName[] = [];
  private readonly firstTags = new Map<DataType, number>();
  private readonly known = new Map<RigidName, Map<string, number>>();
  /** By the id of their tuple: the first to have it. */
  private readonly stucks: Stuck[] = [];
  private readonly levels = new Map<number, readonly Level[]>();

  /** The tag of a type's first constructor. The others follow it. It does not name the type, which may have none. */
  firstTag(type: DataType): number {
    let first = this.firstTags.get(type);
    if (first === undefined) {
      first = this.constructors.length;
      if (first + type.constructors.length > MAX_TAG) throw new Unsupported();
      this.constructors.push(...type.constructors);
      this.firstTags.set(type, first);
    }
    return first;
  }

  data(constant: Constructor, levels: readonly Level[]): number {
    const { type, fields } = constant;
    return this.headerOf(constant, levels, (instances) => {
      const id = (instances << TAG_BITS) | (this.firstTag(type) + constant.tag - type.firstTag);
      if (id > MAX_ID || type.params + fields > MAX_FIELDS) throw new Unsupported();
      return header(Kind.Data, id, type.params + fields);
    });
  }

  rigid(name: RigidName, levels: readonly Level[]): number {
    return this.headerOf(name, levels, () => {
      if (this.names.length > MAX_ID) throw new Unsupported();
      return header(Kind.Rigid, this.names.push(name) - 1, 0);
    });
  }

  /** The header of the tuple of the parts of a stuck `match` or `fix`. Two of them agree if they have the same. */
  tuple(shape: Shape, member: number, parts: number): number {
    const { form, label } = shape;
    if (parts > MAX_FIELDS) throw new Unsupported();
    const text = form === Form.Fix ? `${member} on ${label.numbers.slice(1)}` : "";
    const make = (): number => {
      if (this.stucks.length > MAX_ID) throw new Unsupported();
      return header(Kind.Tuple, this.stucks.push({ shape, member }) - 1, parts);
    };
    return this.headerOf(label.constant ?? form, NO_LEVELS, make, `${parts} parts ${text}`);
  }

  stuckOf(tuple: number): Stuck {
    return this.stucks[idOf(tuple)];
  }

  /** Those of a constructor or a rigid constant. */
  levelsOf(cellHeader: number): readonly Level[] {
    return this.levels.get(cellHeader) as readonly Level[];
  }

  constructorOf(cellHeader: number): Constructor {
    return this.constructors[tagOf(cellHeader)];
  }

  nameOf(cellHeader: number): RigidName {
    return this.names[idOf(cellHeader)];
  }

  private headerOf(
    name: RigidName,
    levels: readonly Level[],
    make: (instances: number) => number,
    key = keyOf(levels),
  ): number {
    const instances = this.known.get(name) ?? new Map<string, number>();
    const made = instances.get(key) ?? make(instances.size);
    this.known.set(name, instances.set(key, made));
    this.levels.set(made, levels);
    return made;
  }
}
