// Tests UTF-8 against sets of characters. Without the u flag, four bytes are two characters of two bytes each.
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import * as sets from "../regex/char-set.js";
import type { Word } from "../regex/simple.js";
import { bitsBefore } from "./string-search.js";
import { stepOf } from "./string-value.js";

/** In a table of widths: the first byte does not tell whether the character is in the set. */
const UNDECIDED = 0xff;
const MOST_VECTOR_RANGES = 6;

/** The characters that start with a byte, and their width. */
function charactersAt(byte: number, isUnicode: boolean): [sets.CharSet, number] {
  const block = (mask: number, bits: number, least: number): sets.CharSet =>
    sets.span(Math.max((byte & mask) << bits, least), Math.max((((byte & mask) + 1) << bits) - 1, least));
  if (byte < 0x80) return [sets.span(byte), 1];
  if (byte < 0xc0) return isUnicode ? [sets.span(0x10000, sets.LAST_CODE_POINT), 2] : [sets.span(0xdc00, 0xdfff), 2];
  if (byte < 0xe0) return [block(0x1f, 6, 0x80), 2];
  if (byte < 0xf0) return [block(0x0f, 12, 0x800), 3];
  return isUnicode ? [sets.span(0x10000, sets.LAST_CODE_POINT), 4] : [sets.span(0xd800, 0xdbff), 2];
}

/** For each first byte, the width of a character that is in the set, or else 0. */
function widthsOf(set: sets.CharSet, isUnicode: boolean): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => {
    const [[[first, last]], width] = charactersAt(byte, isUnicode) as [[[number, number]], number];
    const range = set.find((each) => each[1] >= first);
    if (!range || range[0] > last) return 0;
    return range[0] <= first && last <= range[1] ? width : UNDECIDED;
  });
}

/** Decodes a character that is not ASCII, and gives its width if it lies in one of the sorted ranges, or else 0. */
function widthInRanges(k: Builder, address: Value, set: sets.CharSet, isUnicode: boolean): Value {
  const name = isUnicode ? "codePointInRanges" : "unitInRanges";
  const signature: Signature = { name, parameters: ["i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [address, ranges, count]) => {
    const byte = (index: number): Value => k.convertUnsigned(k.load("i8", address, index), "i64");
    const decode = (mask: number, width: number): Value =>
      [1, 2, 3]
        .slice(0, width - 1)
        .reduce((code, at) => k.or(k.shl(code, 6), k.and(byte(at), 0x3f)), k.and(byte(0), mask));
    const byLead = (low: Value, two: Value, three: Value, four: Value): Value => {
      const isBelow = (limit: number): Value => k.compare("lt", byte(0), limit);
      return k.select(isBelow(0xe0), k.select(isBelow(0xc0), low, two), k.select(isBelow(0xf0), three, four));
    };
    const astral = isUnicode ? decode(7, 4) : k.add(k.lshr(decode(7, 4), 10), 0xd7c0);
    const code = byLead(k.add(decode(0x0f, 2), 0xdc00), decode(0x1f, 2), decode(0x0f, 3), astral);
    const width = byLead(k.i64(2), k.i64(2), k.i64(3), k.i64(isUnicode ? 4 : 2));
    const [low, high] = [k.variable(0), k.variable(count)];
    k.loop(({ breakIf }) => {
      breakIf(k.compare("le", k.get(high), k.get(low)));
      const middle = k.lshr(k.add(k.get(low), k.get(high)), 1);
      const range = k.load("i64", ranges, middle);
      const [isBefore, isAfter] = [
        k.compare("lt", code, k.and(range, 0xffffffff)),
        k.compare("lt", k.lshr(range, 32), code),
      ];
      k.when(k.not(k.or(isBefore, isAfter)), () => k.return(width));
      k.set(high, k.select(isBefore, middle, k.get(high)));
      k.set(low, k.select(isBefore, k.get(low), k.add(middle, 1)));
    });
    return k.i64(0);
  });
  return k.call(signature, address, k.bytes(new Uint8Array(Int32Array.from(set.flat()).buffer)), set.length);
}

export function isInRanges(k: Builder, bytes: Value, ranges: sets.CharSet): Value {
  return ranges
    .map(([first, last]) => k.compare("ule", k.sub(bytes, first), last - first))
    .reduce((a, b) => k.or(a, b), k.splat(k.constant("i1", 0), bytes.type.lanes));
}

/** One text. Every read stays within it and its padding, whatever its bytes are. */
export class Subject {
  constructor(
    private readonly k: Builder,
    readonly address: Value,
    readonly length: Value,
    private readonly isUnicode: boolean,
  ) {}

  get everything(): sets.CharSet {
    return sets.allCharacters(this.isUnicode);
  }

  /** The width of the character at a position if there is one and it is in the set, or else 0. */
  widthAt(position: Value, set: sets.CharSet): Value {
    const { k, isUnicode } = this;
    const byte = k.load("i8", this.address, position);
    const isInside = k.compare("lt", position, this.length);
    if (set.length <= 2 && sets.isSubset(set, sets.ASCII)) return k.maskBits(k.and(isInside, isInRanges(k, byte, set)));
    const widths = widthsOf(set, isUnicode);
    const listed = k.convertUnsigned(k.load("i8", k.bytes(widths), k.convertUnsigned(byte, "i64")), "i64");
    const width = k.select(isInside, listed, 0);
    if (!widths.includes(UNDECIDED)) return width;
    const decoded = (): Value => widthInRanges(k, k.add(this.address, position), set, isUnicode);
    return k.branch(k.compare("eq", width, UNDECIDED), decoded, () => width);
  }

  /** The length of the word that starts at a position, or else 0. */
  wordAt(position: Value, words: readonly Word[]): Value {
    const { k } = this;
    const at = k.min(position, this.length);
    return words.reduce((other, word) => {
      const bytes = word.map((set, index) => isInRanges(k, k.load("i8", k.add(this.address, at), index), set));
      const isInside = k.compare("le", k.add(at, word.length), this.length);
      return k.select(bytes.reduce(k.and, isInside), k.i64(word.length), other);
    }, k.i64(0));
  }

  /** Whether a position is within the bytes of one code point. */
  continuesAt(position: Value): Value {
    const { k } = this;
    return k.and(k.compare("lt", position, this.length), k.compare("lt", k.load("i8", this.address, position), -64));
  }

  isBefore(position: Value, set: sets.CharSet): Value {
    return this.k.compare("ne", this.widthAt(position, set), 0);
  }

  isAfter(position: Value, set: sets.CharSet): Value {
    const { k } = this;
    const back = (bytes: number): Value => k.max(k.sub(position, bytes), 0);
    const byteAt = (bytes: number): Value => k.load("i8", this.address, back(bytes));
    const continues = (bytes: number): Value => k.compare("lt", byteAt(bytes), -64);
    const wideStart = (): Value => {
      const longer = k.select(continues(3), back(this.isUnicode ? 4 : 2), back(3));
      return k.select(continues(2), longer, back(2));
    };
    const previous = sets.isSubset(set, sets.ASCII) ? back(1) : k.branch(continues(1), wideStart, () => back(1));
    return k.and(k.compare("lt", 0, position), this.isBefore(previous, set));
  }

  /** The end of the longest run of a set's characters. */
  endOfRun(start: Value, set: sets.CharSet): Value {
    const { k } = this;
    const widths = widthsOf(set, this.isUnicode);
    // A vector takes bytes one by one, so it can pass a wide character only if it passes all that continue one.
    const passesWide = [0x80, 0xf0].every((byte) => widths[byte] && widths[byte] !== UNDECIDED);
    const isPassed = (byte: number): boolean =>
      !!widths[byte] && widths[byte] !== UNDECIDED && (byte < 0x80 || passesWide);
    const passed = sets.union(...[...widths.keys()].filter(isPassed).map((byte) => sets.span(byte)));
    const stops = sets.complement(passed, 0xff);
    const isVectorized = Math.min(passed.length, stops.length) <= MOST_VECTOR_RANGES;
    const stopsEnd = widths.every((width, byte) => !width || isPassed(byte));

    const position = k.variable(start);
    k.loop(({ breakIf, continueIf }) => {
      if (isVectorized) {
        const at = k.min(k.get(position), this.length);
        const bytes = k.load("i8", k.add(this.address, at), 0, stepOf(k));
        const passes =
          passed.length <= stops.length ? isInRanges(k, bytes, passed) : k.not(isInRanges(k, bytes, stops));
        const count = k.unary("cttz", k.not(bitsBefore(k, passes, k.sub(this.length, at))));
        k.set(position, k.add(at, count));
        continueIf(k.compare("eq", count, stepOf(k)));
      }
      if (isVectorized && stopsEnd) return breakIf(k.constant("i1", 1));
      const width = this.widthAt(k.get(position), set);
      breakIf(k.compare("eq", width, 0));
      k.set(position, k.add(k.get(position), width));
    });
    return k.get(position);
  }
}
