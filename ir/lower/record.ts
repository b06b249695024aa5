import type { RecordSpec } from "../../runtime/contract/manifest.js";
import type { Column } from "../expr/node.js";
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { bytesOf, COLUMN_STORAGE, readStored, writeStored } from "./storage.js";

const sizeOf = ({ type }: Column): number => bytesOf(COLUMN_STORAGE[type.kind]);

/** Where the fields of a sink's record lie. It starts with one word that is the sink's own. */
export class RecordLayout {
  readonly bytes: number;
  private readonly offsets = new Map<Column, number>();

  constructor(fields: readonly Column[]) {
    let end = 8;
    // Fields of a word or more keep their order, so the two words of a wide sum stay together.
    for (const field of fields.toSorted((a, b) => Math.min(sizeOf(b), 8) - Math.min(sizeOf(a), 8))) {
      this.offsets.set(field, end);
      end += sizeOf(field);
    }
    this.bytes = Math.ceil(end / 8) * 8;
  }

  get spec(): RecordSpec {
    const strings = [...this.offsets].filter(([field]) => field.type.kind === "string");
    return { recordBytes: this.bytes, stringOffsets: strings.map(([, offset]) => offset) };
  }

  offsetOf(field: Column): number {
    return this.offsets.get(field)!;
  }

  addressOf(k: Builder, record: Value, field: Column): Value {
    return k.add(record, this.offsetOf(field));
  }

  read(k: Builder, record: Value, field: Column): Value {
    return readStored(k, COLUMN_STORAGE[field.type.kind], this.addressOf(k, record, field));
  }

  write(k: Builder, record: Value, field: Column, value: Value): void {
    writeStored(k, COLUMN_STORAGE[field.type.kind], this.addressOf(k, record, field), 0, value);
  }
}
