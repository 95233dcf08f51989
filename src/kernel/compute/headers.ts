/** The ids by which one goal's cells name its constructors and rigid constants, each with its levels. */
import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { Level } from "../syntax/level.js";
import type { Form } from "../syntax/shape.js";
import { header, idOf, Kind, MAX_FIELDS, MAX_ID, MAX_TAG, TAG_BITS, tagOf, Unsupported } from "./layout.js";

/** A constant, the form of a sort, or an object that stands for a variable of the context. */
export type RigidName = Constant | Form | object;

export class Headers {
  /** By tag. */
  readonly constructors: Constructor[] = [];
  /** By id. */
  private readonly names: RigidName[] = [];
  private readonly firstTags = new Map<DataType, number>();
  private readonly known = new Map<RigidName, Map<string, number>>();

  /** The tag of a type's first constructor. The others follow it. */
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

  constructorOf(cellHeader: number): Constructor {
    return this.constructors[tagOf(cellHeader)];
  }

  nameOf(cellHeader: number): RigidName {
    return this.names[idOf(cellHeader)];
  }

  private headerOf(name: RigidName, levels: readonly Level[], make: (instances: number) => number): number {
    const instances = this.known.get(name) ?? new Map<string, number>();
    const key = levels.map(({ id }) => id).join();
    const made = instances.get(key) ?? make(instances.size);
    this.known.set(name, instances.set(key, made));
    return made;
  }
}
