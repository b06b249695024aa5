import type { ColumnBuffers } from "../contract/buffers.js";
import { BLOCK_WIDTHS, type ColumnKind } from "../contract/column-type.js";
import { bitmapBytes, canonicalLayout, LAYOUT_ARRAYS, NO_BYTES } from "../values/layouts.js";
import { checkBoolean, checkString, type FixedKind, VALUE_WRITERS, type ValueWriter } from "../values/write.js";

/** Strings this short are copied in JavaScript, which beats a call into Node. */
const SHORT_STRING = 32;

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

export function columnBuilder(kind: ColumnKind): ColumnBuilder {
  if (kind === "string") return new StringBuilder();
  return kind === "bool" ? new BitBuilder() : new FixedBuilder(kind);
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

  constructor(private readonly kind: FixedKind) {
    super();
    this.write = VALUE_WRITERS[kind];
    this.width = BLOCK_WIDTHS[kind];
  }

  set(row: number, value: unknown): void {
    this.write(this.view, row * this.width, value);
  }

  protected growValues(capacity: number): void {
    this.bytes = enlarged(this.bytes, capacity * this.width);
    this.view = new DataView(this.bytes.buffer);
  }

  protected finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values"> {
    const layout = canonicalLayout(this.kind);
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

class StringBuilder extends ColumnBuilder {
  private offsets = new Int32Array(1);
  private bytes = Buffer.alloc(0);

  set(row: number, value: unknown): void {
    const text = checkString(value);
    if (text.length > SHORT_STRING || !this.appendAscii(text)) {
      this.reserve(Buffer.byteLength(text));
      // This writes a lone surrogate as U+FFFD.
      this.textBytes += this.bytes.write(text, this.textBytes);
    }
    this.offsets[row + 1] = this.textBytes;
  }

  override setNull(row: number): void {
    super.setNull(row);
    this.offsets[row + 1] = this.textBytes;
  }

  private appendAscii(text: string): boolean {
    this.reserve(text.length);
    const { bytes, textBytes } = this;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0x7f) return false;
      bytes[textBytes + i] = unit;
    }
    this.textBytes += text.length;
    return true;
  }

  private reserve(more: number): void {
    const needed = this.textBytes + more;
    if (needed <= this.bytes.length) return;
    const size = Math.max(needed, 2 * this.bytes.length, 8 * this.offsets.length);
    const larger = Buffer.alloc(size);
    this.bytes.copy(larger, 0, 0, this.textBytes);
    this.bytes = larger;
  }

  protected growValues(capacity: number): void {
    const larger = new Int32Array(capacity + 1);
    larger.set(this.offsets);
    this.offsets = larger;
  }

  protected finishValues(rows: number): Pick<ColumnBuffers, "layout" | "values" | "data"> {
    const data = [new Uint8Array(this.bytes.buffer, this.bytes.byteOffset, this.textBytes)];
    return { layout: "utf8", values: this.offsets.subarray(0, rows + 1), data };
  }
}
