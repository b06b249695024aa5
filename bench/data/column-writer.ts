import {
  Bool,
  type Data,
  type DataType,
  DateDay,
  Field,
  Float64,
  Int32,
  Int64,
  List,
  makeData,
  TimestampMicrosecond,
  Utf8,
} from "apache-arrow";

export const BATCH_ROWS = 65_536;

/** Fills the buffers of one Arrow column, a batch at a time, many times faster than Arrow's own builders. */
export abstract class ColumnWriter<Value> {
  protected length = 0;
  private nullBitmap: Uint8Array | undefined;

  abstract readonly type: DataType;
  abstract push(value: Value): void;
  protected abstract pushPlaceholder(): void;
  protected abstract takeValues(common: CommonProps): Data;

  pushNull(): void {
    this.nullBitmap ??= new Uint8Array(BATCH_ROWS / 8).fill(0xff);
    this.nullBitmap[this.length >> 3]! &= ~(1 << (this.length & 7));
    this.pushPlaceholder();
  }

  /** Hands over the rows written so far and starts an empty batch. */
  take(): Data {
    const { length, nullBitmap } = this;
    const data = this.takeValues({ length, nullBitmap, nullCount: nullBitmap ? -1 : 0 });
    this.length = 0;
    this.nullBitmap = undefined;
    return data;
  }
}

interface CommonProps {
  readonly length: number;
  readonly nullBitmap: Uint8Array | undefined;
  /** -1 leaves the counting to Arrow. */
  readonly nullCount: number;
}

interface Slots<Value> {
  [row: number]: Value;
  slice(start: number, end: number): ArrayBufferView;
}

export class FixedWidthWriter<Value> extends ColumnWriter<Value> {
  constructor(
    readonly type: DataType,
    private readonly slots: Slots<Value>,
    private readonly zero: Value,
  ) {
    super();
  }

  push(value: Value): void {
    this.slots[this.length++] = value;
  }

  protected pushPlaceholder(): void {
    this.push(this.zero);
  }

  protected takeValues(common: CommonProps): Data {
    const props = { ...common, type: this.type, data: this.slots.slice(0, this.length) };
    return makeData(props);
  }
}

export class BoolWriter extends ColumnWriter<boolean> {
  readonly type = new Bool();
  private bits = new Uint8Array(BATCH_ROWS / 8);

  push(value: boolean): void {
    if (value) this.bits[this.length >> 3]! |= 1 << (this.length & 7);
    this.length++;
  }

  protected pushPlaceholder(): void {
    this.push(false);
  }

  protected takeValues(common: CommonProps): Data {
    const data = this.bits;
    this.bits = new Uint8Array(data.length);
    return makeData({ ...common, type: this.type, data });
  }
}

export class StringWriter extends ColumnWriter<string> {
  readonly type = new Utf8();
  private readonly offsets = new Int32Array(BATCH_ROWS + 1);
  private bytes = Buffer.alloc(BATCH_ROWS);
  private used = 0;

  push(text: string): void {
    const bytes = this.reserve(text.length * 3);
    // For short ASCII text this loop beats the cost of a call into Node's encoder.
    let unit = 0;
    for (; unit < text.length && text.charCodeAt(unit) < 0x80; unit++) bytes[this.used + unit] = text.charCodeAt(unit);
    this.used += unit === text.length ? unit : bytes.write(text, this.used);
    this.offsets[++this.length] = this.used;
  }

  protected pushPlaceholder(): void {
    this.push("");
  }

  protected takeValues(common: CommonProps): Data {
    const data = new Uint8Array(this.bytes.subarray(0, this.used));
    this.used = 0;
    return makeData({ ...common, type: this.type, data, valueOffsets: this.offsets.slice(0, this.length + 1) });
  }

  private reserve(extra: number): Buffer {
    if (this.used + extra > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.used + extra));
    return this.bytes;
  }
}

export class NumberListWriter extends ColumnWriter<readonly number[]> {
  readonly type = new List(new Field("item", new Float64(), true));
  private readonly ends = [0];
  private readonly elements: number[] = [];

  push(values: readonly number[]): void {
    this.ends[++this.length] = this.elements.push(...values);
  }

  protected pushPlaceholder(): void {
    this.push([]);
  }

  protected takeValues(common: CommonProps): Data {
    const child = makeData({ type: new Float64(), data: Float64Array.from(this.elements.splice(0)) });
    const valueOffsets = Int32Array.from(this.ends.slice(0, common.length + 1));
    return makeData({ ...common, type: this.type, valueOffsets, child });
  }
}

export const column = {
  bool: (): BoolWriter => new BoolWriter(),
  i32: (): FixedWidthWriter<number> => new FixedWidthWriter(new Int32(), new Int32Array(BATCH_ROWS), 0),
  i64: (): FixedWidthWriter<bigint> => new FixedWidthWriter(new Int64(), new BigInt64Array(BATCH_ROWS), 0n),
  f64: (): FixedWidthWriter<number> => new FixedWidthWriter(new Float64(), new Float64Array(BATCH_ROWS), 0),
  /** Takes days since 1970. */
  date: (): FixedWidthWriter<number> => new FixedWidthWriter(new DateDay(), new Int32Array(BATCH_ROWS), 0),
  /** Takes microseconds since 1970. */
  timestamp: (): FixedWidthWriter<bigint> =>
    new FixedWidthWriter(new TimestampMicrosecond(), new BigInt64Array(BATCH_ROWS), 0n),
  numbers: (): NumberListWriter => new NumberListWriter(),
  string: (): StringWriter => new StringWriter(),
};
