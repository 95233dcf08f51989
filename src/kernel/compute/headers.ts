/** The ids by which one goal's cells name its constructors and rigid constants, each with its levels, and its stuck forms. */
import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { Level } from "../syntax/level.js";
import { Form, type Shape } from "../syntax/shape.js";
import { header, idOf, Kind, MAX_FIELDS, MAX_ID, MAX_TAG, TAG_BITS, tagOf, Unsupported } from "./layout.js";

/** A constant, the form of a sort, or an object that stands for a variable of the context. */
export type RigidName = Constant | Form | object;

const keyOf = (levels: readonly Level[]): string => levels.map(({ id }) => id).join();

export class Headers {
  /** By tag. */
  readonly constructors: Constructor[] = [];
  /** By id. */
  private readonly names: RigidName[] = [];
  private readonly firstTags = new Map<DataType, number>();
  private readonly known = new Map<RigidName, Map<string, number>>();
  private tuples = 0;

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
    return this.headerOf(constant, keyOf(levels), (instances) => {
      const id = (instances << TAG_BITS) | (this.firstTag(type) + constant.tag - type.firstTag);
      if (id > MAX_ID || type.params + fields > MAX_FIELDS) throw new Unsupported();
      return header(Kind.Data, id, type.params + fields);
    });
  }

  rigid(name: RigidName, levels: readonly Level[]): number {
    return this.headerOf(name, keyOf(levels), () => {
      if (this.names.length > MAX_ID) throw new Unsupported();
      return header(Kind.Rigid, this.names.push(name) - 1, 0);
    });
  }

  /** The header of the tuple of the parts of a stuck `match` or `fix`. Two of them agree if they have the same. */
  tuple({ form, label }: Shape, member: number, parts: number): number {
    if (parts > MAX_FIELDS) throw new Unsupported();
    const text = form === Form.Fix ? `${member} on ${label.numbers.slice(1)}` : "";
    return this.headerOf(label.constant ?? form, `${parts} parts ${text}`, () => {
      if (this.tuples > MAX_ID) throw new Unsupported();
      return header(Kind.Tuple, this.tuples++, parts);
    });
  }

  constructorOf(cellHeader: number): Constructor {
    return this.constructors[tagOf(cellHeader)];
  }

  nameOf(cellHeader: number): RigidName {
    return this.names[idOf(cellHeader)];
  }

  private headerOf(name: RigidName, key: string, make: (instances: number) => number): number {
    const instances = this.known.get(name) ?? new Map<string, number>();
    const made = instances.get(key) ?? make(instances.size);
    this.known.set(name, instances.set(key, made));
    return made;
  }
}
