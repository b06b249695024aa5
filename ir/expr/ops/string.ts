import { runtime } from "../../lower/abi.js";
import { hasPrefix, hasSuffix } from "../../lower/string-compare.js";
import { keyWordOf, sortWordOf } from "../../lower/string-words.js";
import { byteIndexOf, countCharacters, marksOfByte } from "../../lower/string-search.js";
import { addressOf, lengthOf, makeString, wtf8Of } from "../../lower/string-value.js";
import { define, signature } from "./operation.js";

const TEST = signature(["string", "string"], "bool");
const MEASURE = signature(["string"], "int");
export const LENGTHS = { min: 0n, max: (1n << 31n) - 1n };

export const STRING_OPS = {
  startsWith: define({
    type: TEST,
    fold: (text: string, prefix: string) => text.startsWith(prefix),
    costly: ({ args }) => args[1]!.kind !== "constant",
    lower: (k, [text, prefix], { args }) => hasPrefix(k, text, prefix, args[1]!),
  }),
  endsWith: define({
    type: TEST,
    fold: (text: string, suffix: string) => text.endsWith(suffix),
    costly: ({ args }) => args[1]!.kind !== "constant",
    lower: (k, [text, suffix], { args }) => hasSuffix(k, text, suffix, args[1]!),
  }),
  includes: define({
    type: TEST,
    fold: (text: string, part: string) => text.includes(part),
    costly: true,
    lower: (k, [text, part], { args }) => k.compare("le", 0, byteIndexOf(k, text, part, args[1])),
  }),
  /** The first byte at which the second string starts within the first, or -1. */
  byteIndex: define({
    type: signature(["string", "string"], "int"),
    fold: (text: string, part: string) => BigInt(wtf8Of(text).indexOf(wtf8Of(part))),
    range: () => ({ ...LENGTHS, min: -1n }),
    costly: true,
    lower: (k, [text, part], { args }) => byteIndexOf(k, text, part, args[1]),
  }),
  /** For some of the first 63 offsets, from 0 on, a bit that says whether this byte or the string's end is there. */
  byteMarks: define({
    type: signature(["string", "int"], "int"),
    range: () => ({ min: 0n, max: (1n << 63n) - 1n }),
    costly: true,
    lower: (k, [text, byte]) => marksOfByte(k, text, byte),
  }),
  byteLength: define({
    type: MEASURE,
    fold: (text: string) => BigInt(Buffer.byteLength(text)),
    range: () => LENGTHS,
    lower: (k, [text]) => lengthOf(k, text),
  }),
  /** JavaScript's `length`. */
  utf16Length: define({
    type: MEASURE,
    fold: (text: string) => BigInt(text.length),
    range: () => LENGTHS,
    costly: true,
    lower: (k, [text]) => countCharacters(k, text, "units"),
  }),
  codePointCount: define({
    type: MEASURE,
    fold: (text: string) => BigInt([...text].length),
    range: () => LENGTHS,
    costly: true,
    lower: (k, [text]) => countCharacters(k, text, "codePoints"),
  }),
  /** The bytes from `start` to `end`, each clamped to the string. */
  byteSlice: define({
    type: signature(["string", "int", "int"], "string"),
    lower(k, [text, start, end]) {
      const last = k.min(k.max(end, 0), lengthOf(k, text));
      const first = k.min(k.max(start, 0), last);
      return makeString(k, k.add(addressOf(k, text), first), k.sub(last, first));
    },
  }),
  /** The string itself if it is short, else a hash of it: see `SHORT_STRING_BYTES`. */
  keyWord: define({ type: MEASURE, lower: (k, [text]) => keyWordOf(k, text) }),
  /** As `keyWord`, but the same in every process. */
  stableWord: define({
    type: MEASURE,
    costly: true,
    lower: (k, [text]) => k.call(runtime("stableWord"), addressOf(k, text), lengthOf(k, text)),
  }),
  /** A word whose unsigned order is that of the string's start. It is never 0 or all ones. */
  sortWord: define({ type: MEASURE, lower: (k, [text]) => sortWordOf(k, text) }),
};
