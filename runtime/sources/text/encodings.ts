import { isUtf8 } from "node:buffer";
import { FormatError } from "../bytes.js";

export const WESTERN = "windows-1252";

const SUPPORTED = /^(utf-|windows-|iso-8859-|koi8-|ibm866|macintosh|x-mac-)/;
/** Bytes 128 to 159 of Windows-1252, which some versions of Node decode as Latin-1. */
const WESTERN_EXTRAS = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";
/** How far the first line is searched for the zeros of UTF-16. */
const SEARCHED_BYTES = 256;

const codePages = new Map<string, Uint16Array>();

/** The standard name of an encoding. */
export function encodingName(label: string): string {
  return new TextDecoder(label.replace(/^(utf-?8)-(sig|bom)$/i, "$1")).encoding;
}

export function isEncoding(value: unknown): boolean {
  try {
    return typeof value === "string" && SUPPORTED.test(encodingName(value));
  } catch {
    return false;
  }
}

/** The characters of bytes 128 to 255, or 0 for none. */
export function codePageOf(name: string): Uint16Array {
  if (!codePages.has(name)) {
    const high = Buffer.from(Array.from({ length: 128 }, (_, i) => 128 + i));
    const characters =
      name === WESTERN ? WESTERN_EXTRAS + high.toString("latin1", 32) : new TextDecoder(name).decode(high);
    codePages.set(
      name,
      Uint16Array.from(characters.replaceAll("\ufffd", "\0"), (c) => c.charCodeAt(0)),
    );
  }
  return codePages.get(name)!;
}

/** What a byte order mark shows, or else what was given, or else UTF-16 if the first line has its zeros. */
export function detectEncoding(bytes: Buffer, given: string | undefined): string | undefined {
  const start = bytes.toString("latin1", 0, SEARCHED_BYTES);
  if (start.startsWith("\xff\xfe\0\0") || start.startsWith("\0\0\xfe\xff"))
    throw new FormatError("its encoding is UTF-32, which is not supported. Save it as UTF-8.");
  if (start.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (start.startsWith("\xff\xfe")) return "utf-16le";
  if (start.startsWith("\xfe\xff")) return "utf-16be";
  if (given !== undefined) return encodingName(given);
  const zero = /^[^\0\r\n]*[\r\n]?\0/.exec(start)?.[0].length;
  return zero === undefined ? undefined : zero % 2 === 0 ? "utf-16le" : "utf-16be";
}

/** The characters that some of a sample's bytes stand for. */
export function decode(bytes: string, codePage: string | undefined): string {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, "latin1");
  if (codePage === undefined && isUtf8(buffer)) return buffer.toString();
  const characters = codePageOf(codePage ?? WESTERN);
  return bytes.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(characters[byte.charCodeAt(0) - 128] || 0xfffd));
}
