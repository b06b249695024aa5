/** Strings this short are copied in JavaScript, which beats a call into Node. */
const SHORT_STRING = 32;

/** Offsets into the bytes have 32 bits. */
export const MAX_WRITTEN_BYTES = 2 ** 31 - 1;

const EMPTY = Buffer.alloc(0);
const EMPTY_VIEW = new DataView(EMPTY.buffer, 0, 0);

/** Bytes that grow at their end. What has not been written is zero. */
export class ByteWriter {
  bytes: Buffer = EMPTY;
  view: DataView = EMPTY_VIEW;
  length = 0;

  /** Adds bytes and gives their offset. It may replace `bytes` and `view`. */
  extend(count: number): number {
    this.reserve(count);
    return (this.length += count) - count;
  }

  reserve(more: number): void {
    const needed = this.length + more;
    if (needed <= this.bytes.length) return;
    const larger = Buffer.alloc(Math.max(needed, 64, Math.min(2 * this.bytes.length, MAX_WRITTEN_BYTES)));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer, larger.byteOffset, larger.length);
  }

  /** Writes a lone surrogate as U+FFFD. */
  addString(text: string): void {
    if (text.length <= SHORT_STRING && this.addAscii(text)) return;
    const start = this.extend(Buffer.byteLength(text));
    this.bytes.write(text, start);
  }

  /** Forgets what has been written. */
  clear(): void {
    this.bytes.fill(0, 0, this.length);
    this.length = 0;
  }

  written(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset, this.length);
  }

  private addAscii(text: string): boolean {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0x7f) return false;
      bytes[length + i] = unit;
    }
    this.length += text.length;
    return true;
  }
}
