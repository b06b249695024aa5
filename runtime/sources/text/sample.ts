import { FormatError } from "../bytes.js";
import type { OpenFile } from "../file-format.js";
import { decode, detectEncoding } from "./encodings.js";
import type { TextStart } from "./spec.js";

export const FIRST_SAMPLE_BYTES = 1 << 16;
/** The header must lie within this much text. */
export const LARGEST_SAMPLE_BYTES = 1 << 22;
/** No sane compression or encoding takes more for that text. */
const MOST_RAW_BYTES = 4 * LARGEST_SAMPLE_BYTES;
const SIGNATURE_BYTES = 4;

function codecOf(raw: Buffer): TextStart["codec"] {
  const magic = raw.length < SIGNATURE_BYTES ? 0 : raw.readUInt32LE();
  // The second is a frame to skip, with which parallel compressors start.
  if (magic === 0xfd2fb528 || magic >>> 4 === 0x184d2a5) return "zstd";
  return raw[0] === 0x1f && raw[1] === 0x8b ? "gzip" : "none";
}

function fromUtf16(bytes: Buffer, isBigEndian: boolean): Buffer {
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return Buffer.from((isBigEndian ? units.swap16() : units).toString("utf16le"));
}

/** The start of a file's text, which grows on demand. */
export class Sample {
  /** What has been read of the file. */
  raw: Buffer = Buffer.alloc(0);
  /** A character for each byte, once it is decompressed and no longer UTF-16. */
  text = "";
  codec: TextStart["codec"] = "none";
  /** Unless the file or an option states it, it is undefined. */
  encoding: string | undefined;
  /** `raw` is the whole file. */
  isAllRead = false;
  /** `raw` holds more text than has been decompressed. */
  hasUnseen = false;
  private inflatedBytes = FIRST_SAMPLE_BYTES;

  constructor(private readonly file: OpenFile) {}

  get isWhole(): boolean {
    return this.isAllRead && !this.hasUnseen;
  }

  /** It will grow no more. */
  get isFinal(): boolean {
    return this.isWhole || this.text.length === LARGEST_SAMPLE_BYTES;
  }

  get wide(): TextStart["wide"] {
    return this.encoding === "utf-16le" || this.encoding === "utf-16be" ? this.encoding : "none";
  }

  get codePage(): string | undefined {
    return this.encoding?.startsWith("utf-") ? undefined : this.encoding;
  }

  /** The characters that some of `text` stands for. */
  decode(bytes: string): string {
    return decode(bytes, this.codePage);
  }

  async grow(): Promise<void> {
    if (this.hasUnseen) this.inflatedBytes *= 4;
    else await this.readMore();
    this.codec = codecOf(this.raw);
    let bytes = this.raw;
    if (this.codec !== "none") {
      const inflated = this.file.addon.inflateStart(this.codec, bytes, this.inflatedBytes, this.isAllRead);
      if (typeof inflated === "string") throw new FormatError(`${inflated}.`);
      bytes = Buffer.from(inflated.buffer, inflated.byteOffset, inflated.length);
      this.hasUnseen = bytes.length === this.inflatedBytes;
    }
    this.encoding = detectEncoding(bytes, this.file.options.encoding);
    if (this.wide !== "none") bytes = fromUtf16(bytes, this.wide === "utf-16be");
    this.text = bytes.toString("latin1", 0, LARGEST_SAMPLE_BYTES);
  }

  private async readMore(): Promise<void> {
    const { bytes } = this.file;
    const position = this.raw.length;
    if (position >= MOST_RAW_BYTES) throw new FormatError(`its first ${position} bytes hold next to no text.`);
    const wanted = Math.max(FIRST_SAMPLE_BYTES, position);
    // A slow stream's first rows are not held back.
    const fewest = position >= FIRST_SAMPLE_BYTES ? wanted : position === 0 ? SIGNATURE_BYTES : 1;
    const more = await bytes.read(position, wanted, fewest);
    this.raw = Buffer.concat([this.raw, more]);
    this.isAllRead = more.length < fewest || this.raw.length === bytes.size;
  }
}

/** Thrown where a sample ends too soon to tell. */
export const NEEDS_MORE = new Error("The sample is too short.");

/** Grows a sample until `find` no longer needs more. */
export async function findIn<Found>(sample: Sample, find: () => Found): Promise<Found> {
  for (;;) {
    await sample.grow();
    try {
      return find();
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
    }
  }
}
