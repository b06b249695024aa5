import { FormatError } from "../bytes.js";

export function corrupt(detail: string, column?: string): FormatError {
  return new FormatError(`the Parquet footer is corrupt: ${detail}.`, column);
}

// The types of Thrift's compact protocol.
const TRUE = 1;
const FALSE = 2;
const BYTE = 3;
const I16 = 4;
const I64 = 6;
const DOUBLE = 7;
const BINARY = 8;
const LIST = 9;
const SET = 10;
const MAP = 11;
const STRUCT = 12;

const MAX_DEPTH = 32;

/** Walks Thrift's compact protocol, and makes nothing of what is skipped. */
export class Thrift {
  /** That of the next value. */
  private type = STRUCT;

  /** A struct must start at `position`. */
  constructor(
    private readonly bytes: Buffer,
    public position: number = 0,
  ) {}

  /** Enters a struct, and gives the number of its first field, or 0 if it has none. */
  first(): number {
    this.expect(this.type === STRUCT);
    return this.next(0);
  }

  /** The same for the field after one that has been read or skipped. */
  next(previous: number): number {
    const head = this.byte();
    // Another struct may follow in a list.
    this.type = head === 0 ? STRUCT : head & 15;
    if (head === 0) return 0;
    return head >> 4 === 0 ? this.zigzag() || -1 : previous + (head >> 4) || -1;
  }

  /** Enters a list of structs, and gives their number. */
  structs(): number {
    this.expect(this.type === LIST);
    const count = this.listSize();
    this.expect(count === 0 || (this.type as number) === STRUCT);
    return count;
  }

  /** It is not exact past 2^52, which is more than any size or count may be. */
  integer(): number {
    if (this.type === BYTE) return this.byte();
    this.expect(this.type >= I16 && this.type <= I64);
    return this.zigzag();
  }

  boolean(): boolean {
    this.expect(this.type === TRUE || this.type === FALSE);
    return this.type === TRUE;
  }

  binary(): Buffer {
    return this.bytes.subarray(this.passBinary(), this.position);
  }

  string(): string {
    return this.bytes.toString("utf8", this.passBinary(), this.position);
  }

  /** The number of a union's member, whose value is skipped. */
  member(): number {
    const id = this.first();
    for (let each = id; each !== 0; each = this.next(each)) this.skip();
    return id;
  }

  skip(): void {
    this.skipValue(this.type, 0);
  }

  private skipValue(type: number, depth: number): void {
    if (type >= I16 && type <= I64) while (this.byte() >= 0x80);
    else if (type === BINARY) this.pass(this.varint());
    else if (type === BYTE || type === DOUBLE) this.pass(type === BYTE ? 1 : 8);
    else if (type !== TRUE && type !== FALSE) this.skipContainer(type, depth + 1);
  }

  private skipContainer(type: number, depth: number): void {
    this.expect(depth <= MAX_DEPTH);
    if (type === STRUCT) {
      for (let head = this.byte(); head !== 0; head = this.byte()) {
        if (head >> 4 === 0) this.varint();
        this.skipValue(head & 15, depth);
      }
    } else if (type === LIST || type === SET) {
      const outer = this.type;
      for (let count = this.listSize(), element = this.type; count > 0; count--) this.skipElement(element, depth);
      this.type = outer;
    } else {
      this.expect(type === MAP);
      for (let count = this.varint(), types = count && this.byte(); count > 0; count--) {
        this.skipElement(types >> 4, depth);
        this.skipElement(types & 15, depth);
      }
    }
  }

  /** Each takes a byte at least, so no count can make skipping slow. */
  private skipElement(type: number, depth: number): void {
    this.skipValue(type === TRUE || type === FALSE ? BYTE : type, depth);
  }

  private listSize(): number {
    const head = this.byte();
    this.type = head & 15;
    const count = head >> 4 === 15 ? this.varint() : head >> 4;
    this.expect(count <= this.bytes.length - this.position);
    return count;
  }

  private passBinary(): number {
    this.expect(this.type === BINARY);
    return this.pass(this.varint());
  }

  private pass(length: number): number {
    if (length > this.bytes.length - this.position) throw corrupt("it ends too soon");
    return (this.position += length) - length;
  }

  private byte(): number {
    if (this.position >= this.bytes.length) throw corrupt("it ends too soon");
    return this.bytes[this.position++]!;
  }

  private varint(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 64; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw corrupt("a number has too many bytes");
  }

  private zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  private expect(holds: boolean): void {
    if (!holds) throw corrupt(`it is malformed at its byte ${this.position}`);
  }
}
