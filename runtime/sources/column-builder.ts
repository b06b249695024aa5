import type { ColumnBuffers } from "../contract/buffers.js";
import { BLOCK_WIDTHS, type ColumnType } from "../contract/column-type.js";
import { ByteWriter } from "../values/byte-writer.js";
import { bitmapBytes, canonicalLayout, LAYOUT_ARRAYS, NO_BYTES } from "../values/layouts.js";
import { writerOf } from "../values/logical.js";
import { type Packer, packerOf } from "../values/pack.js";
import { checkBoolean, type ValueWriter } from "../values/write.js";

/** The size of a string, before any has been seen. */
const GUESSED_BYTES = 8;

/** Gathers JavaScript values, in row order, into the buffers of one column of one batch. */
export abstract class ColumnBuilder {
  private validity: Uint8Array | undefined;
  private capacity = 0;
  /** How many bytes of strings it holds. */
  textBytes = 0;

  /** Throws a `ValueError` if the value does not fit. */
  abstract set(row: number, value: unknown): void;
  protected abstract growValues(capacity: number): void;
  protected abstract finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values" | "data">;

  setNull(row: number): void {
    this.validity ??= new Uint8Array(bitmapBytes(this.capacity)).fill(0xff);
    this.validity[row >>> 3]! &= ~(1 << (row & 7));
  }

  grow(capacity: number): void {
    this.capacity = capacity;
    this.growValues(capacity);
    if (this.validity === undefined) return;
    const known = this.validity.length;
    this.validity = enlarged(this.validity, bitmapBytes(capacity)).fill(0xff, known);
  }

  finish(rows: number): ColumnBuffers {
    const { layout, values, data } = this.finishValues(rows);
    return { layout, length: rows, values, validity: this.validity, bitOffset: 0, data, dictionary: undefined };
  }
}

export function columnBuilder(type: ColumnType): ColumnBuilder {
  if (type.kind === "string") return new BytesBuilder(type);
  return type.kind === "bool" ? new BitBuilder() : new FixedBuilder(type);
}

function enlarged(bytes: Uint8Array, size: number): Uint8Array {
  const larger = new Uint8Array(size);
  larger.set(bytes);
  return larger;
}

class FixedBuilder extends ColumnBuilder {
  private readonly write: ValueWriter;
  private readonly width: number;
  private bytes = NO_BYTES;
  private view = new DataView(NO_BYTES.buffer);

  constructor(private readonly type: ColumnType) {
    super();
    this.write = writerOf(type);
    this.width = BLOCK_WIDTHS[type.kind];
  }

  set(row: number, value: unknown): void {
    this.write(this.view, row * this.width, value);
  }

  protected growValues(capacity: number): void {
    this.bytes = enlarged(this.bytes, capacity * this.width);
    this.view = new DataView(this.bytes.buffer);
  }

  protected finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values"> {
    const layout = canonicalLayout(this.type.kind);
    return { layout, values: new LAYOUT_ARRAYS[layout](this.bytes.buffer, 0, rows) };
  }
}

class BitBuilder extends ColumnBuilder {
  private bits = NO_BYTES;

  set(row: number, value: unknown): void {
    if (checkBoolean(value)) this.bits[row >>> 3]! |= 1 << (row & 7);
  }

  protected growValues(capacity: number): void {
    this.bits = enlarged(this.bits, bitmapBytes(capacity));
  }

  protected finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values"> {
    return { layout: "bits", values: this.bits.subarray(0, bitmapBytes(rows)) };
  }
}

class BytesBuilder extends ColumnBuilder {
  private offsets = new Int32Array(1);
  private readonly out = new ByteWriter();
  private readonly pack: Packer;

  constructor(private readonly type: ColumnType) {
    super();
    this.pack = packerOf(type);
  }

  set(row: number, value: unknown): void {
    this.pack(this.out, value);
    this.offsets[row + 1] = this.textBytes = this.out.length;
  }

  override setNull(row: number): void {
    super.setNull(row);
    this.offsets[row + 1] = this.textBytes;
  }

  protected growValues(capacity: number): void {
    const larger = new Int32Array(capacity + 1);
    larger.set(this.offsets);
    this.offsets = larger;
    this.out.reserve(GUESSED_BYTES * capacity - this.textBytes);
  }

  protected finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values" | "data"> {
    const layout = this.type.logical ? "binary" : "utf8";
    return { layout, values: this.offsets.subarray(0, rows + 1), data: [this.out.written()] };
  }
}
