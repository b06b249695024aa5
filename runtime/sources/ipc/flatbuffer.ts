import { FormatError } from "../bytes.js";

export function corrupt(detail: string, column?: string): FormatError {
  return new FormatError(`the Arrow IPC data is corrupt: ${detail}.`, column);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A 64-bit size, count or position. */
export function sizeAt(view: DataView, position: number): number {
  const size = view.getInt32(position + 4, true) * 2 ** 32 + view.getUint32(position, true);
  if (size < 0 || size > Number.MAX_SAFE_INTEGER) throw corrupt("a size is negative or absurdly large");
  return size;
}

/** A FlatBuffers table, read with every position checked. Fields go by their number in the format's schema. */
export class FlatTable {
  private readonly vtable: number;
  private readonly vtableBytes: number;

  private constructor(
    private readonly view: DataView,
    private readonly position: number,
  ) {
    this.vtable = position - view.getInt32(this.within(position, 4), true);
    this.vtableBytes = view.getUint16(this.within(this.vtable, 4), true);
    this.within(this.vtable, this.vtableBytes);
    if (this.vtableBytes < 4 || this.vtableBytes % 2 !== 0) throw corrupt("its metadata is malformed");
  }

  static root(bytes: Uint8Array): FlatTable {
    if (bytes.length < 4) throw corrupt("its metadata is too short");
    const view = viewOf(bytes);
    return new FlatTable(view, view.getUint32(0, true));
  }

  /** The size of the whole buffer, which bounds how much it can honestly describe. */
  get bufferBytes(): number {
    return this.view.byteLength;
  }

  uint8(field: number): number {
    const at = this.locate(field, 1);
    return at === undefined ? 0 : this.view.getUint8(at);
  }

  int16(field: number, fallback = 0): number {
    const at = this.locate(field, 2);
    return at === undefined ? fallback : this.view.getInt16(at, true);
  }

  int32(field: number, fallback = 0): number {
    const at = this.locate(field, 4);
    return at === undefined ? fallback : this.view.getInt32(at, true);
  }

  int64(field: number): bigint {
    const at = this.locate(field, 8);
    return at === undefined ? 0n : this.view.getBigInt64(at, true);
  }

  size(field: number): number {
    const at = this.locate(field, 8);
    return at === undefined ? 0 : sizeAt(this.view, at);
  }

  table(field: number): FlatTable | undefined {
    const at = this.locate(field, 4);
    return at === undefined ? undefined : new FlatTable(this.view, this.follow(at));
  }

  string(field: number): string {
    const { start, count } = this.vector(field, 1);
    return Buffer.from(this.view.buffer, this.view.byteOffset + start, count).toString();
  }

  tables(field: number): FlatTable[] {
    return this.structs(field, 4, (view, at) => new FlatTable(view, this.follow(at)));
  }

  structs<T>(field: number, width: number, read: (view: DataView, position: number) => T): T[] {
    const { start, count } = this.vector(field, width);
    const elements: T[] = [];
    for (let index = 0; index < count; index++) elements.push(read(this.view, start + index * width));
    return elements;
  }

  private vector(field: number, width: number): { start: number; count: number } {
    const at = this.locate(field, 4);
    if (at === undefined) return { start: 0, count: 0 };
    const head = this.within(this.follow(at), 4);
    const count = this.view.getUint32(head, true);
    return { start: this.within(head + 4, count * width), count };
  }

  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  private locate(field: number, width: number): number | undefined {
    const entry = 4 + 2 * field;
    const offset = entry < this.vtableBytes ? this.view.getUint16(this.vtable + entry, true) : 0;
    return offset === 0 ? undefined : this.within(this.position + offset, width);
  }

  private within(position: number, length: number): number {
    if (position < 0 || position + length > this.view.byteLength) throw corrupt("its metadata points outside itself");
    return position;
  }
}
