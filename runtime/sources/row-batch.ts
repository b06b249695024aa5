import type { InputBatch } from "../contract/buffers.js";
import type { ColumnType, Field } from "../contract/column-type.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { ByteWriter } from "../values/byte-writer.js";
import { suggestNames } from "../values/describe.js";
import { writerOf } from "../values/logical.js";
import { packerOf } from "../values/pack.js";
import { checkString, ownOrClassProperty, ValueError, type ValueWriter } from "../values/write.js";
import { unexpectedNull } from "./binding.js";
import { type ColumnBuilder, columnBuilder } from "./column-builder.js";

const MAX_ROWS = 1 << 16;
/** Far enough below 2^31 that the longest string still fits after it. */
const MAX_TEXT_BYTES = 1 << 26;

interface RowColumn {
  readonly field: Field;
  readonly name: string;
  /** Every object inherits a property of this name. */
  readonly inherited: boolean;
  /** Absent if the query does not read the column, whose values are then only checked. */
  readonly builder: ColumnBuilder | undefined;
  readonly check: ValueWriter;
}

const discarded = new DataView(new ArrayBuffer(8));
const checkText: ValueWriter = (_view, _offset, value) => void checkString(value);

function checkerOf(type: ColumnType): ValueWriter {
  if (type.kind !== "string") return writerOf(type);
  if (!type.logical) return checkText;
  const pack = packerOf(type);
  const out = new ByteWriter();
  return (_view, _offset, value) => {
    out.clear();
    pack(out, value);
  };
}

/** Converts row objects into one batch. Each is read at once, so an iterator may reuse its object. */
export class RowBatch {
  private readonly columns: readonly RowColumn[];
  private capacity = 0;
  rows = 0;
  full = false;

  constructor(
    private readonly table: TableSpec,
    private readonly firstRow: number,
    private readonly expectedRows: number,
  ) {
    this.columns = table.columns.map((field, position) => ({
      field,
      name: field.name,
      inherited: field.name in Object.prototype,
      builder: table.reads.includes(position) ? columnBuilder(field.type) : undefined,
      check: checkerOf(field.type),
    }));
  }

  add(object: object): void {
    const { columns, rows: row } = this;
    if (row === this.capacity) this.grow();
    let index = 0;
    try {
      for (; index < columns.length; index++) {
        const { field, name, inherited, builder, check } = columns[index]!;
        const value = inherited ? ownOrClassProperty(object, name) : (object as Record<string, unknown>)[name];
        if (value === undefined || value === null) {
          if (!field.type.nullable) throw this.error(absence(field, object, value), name);
          builder?.setNull(row);
        } else if (builder === undefined) {
          check(discarded, 0, value);
        } else {
          builder.set(row, value);
          if (builder.textBytes > MAX_TEXT_BYTES) this.full = true;
        }
      }
    } catch (error) {
      throw error instanceof ValueError ? this.error(error.message, columns[index]!.name) : error;
    }
    if (++this.rows === MAX_ROWS) this.full = true;
  }

  finish(): InputBatch {
    const { rows, firstRow } = this;
    const columns = this.table.reads.map((position) => this.columns[position]!.builder!.finish(rows));
    return { rows, columns, file: undefined, firstRow };
  }

  private grow(): void {
    this.capacity = Math.min(MAX_ROWS, Math.max(8, this.expectedRows, 2 * this.capacity));
    for (const { builder } of this.columns) builder?.grow(this.capacity);
  }

  private error(cause: string, column: string): InputError {
    return new InputError(cause, { table: this.table.name, column, row: this.firstRow + this.rows });
  }
}

function absence(field: Field, object: object, value: null | undefined): string {
  const names = Object.keys(object);
  if (value === null || names.includes(field.name)) return unexpectedNull(field);
  const hint = suggestNames(field.name, names) || " Declare the column as nullable if it may be left out.";
  return `the row has no such property.${hint}`;
}
