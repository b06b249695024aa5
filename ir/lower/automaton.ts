// Builds an Aho-Corasick automaton with every transition filled in, as runtime/native/library/text/patterns.cc reads it.

/** No pattern is empty, or holds half of a surrogate pair. */
export interface PatternSet {
  readonly patterns: readonly string[];
  /** Of ASCII letters. */
  readonly ignoreCase: boolean;
}

/** The cells that start a state's row. The next state for each class of bytes follows. */
export const [DEPTH, MATCH_LENGTH, SHORTER_MATCH, OTHER_BYTES] = [0, 1, 2, 3];

const LEAD_BYTES = 3;
/** The cells come after the classes, the buckets and a flag. */
export const AUTOMATON_CELLS_OFFSET = 256 + 32 * LEAD_BYTES + 1;
const BUCKETS = 8;
/** With more, the buckets would let nearly every byte through. */
const MOST_PATTERNS_TO_SKIP = 64;

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const spellingsOf = (byte: number, ignoreCase: boolean): number[] =>
  ignoreCase && isLetter(byte) ? [byte, byte ^ 0x20] : [byte];

/** Bytes that no pattern has share a class. */
function classesOf(patterns: readonly Buffer[], ignoreCase: boolean): { classes: Uint8Array; width: number } {
  const classes = new Uint8Array(256).fill(OTHER_BYTES);
  let width = OTHER_BYTES + 1;
  for (const pattern of patterns) {
    for (const byte of pattern) {
      if (classes[byte] !== OTHER_BYTES) continue;
      for (const spelling of spellingsOf(byte, ignoreCase)) classes[spelling] = width;
      width++;
    }
  }
  return { classes, width };
}

function bucketsOf(patterns: readonly Buffer[], ignoreCase: boolean): Uint8Array {
  const masks = new Uint8Array(32 * LEAD_BYTES);
  patterns.toSorted(Buffer.compare).forEach((pattern, index) => {
    const bucket = 1 << Math.floor((index * BUCKETS) / patterns.length);
    for (let lead = 0; lead < LEAD_BYTES; lead++) {
      const anyByte = Array.from({ length: 16 }, (_, nibble) => nibble * 0x11);
      for (const byte of lead < pattern.length ? spellingsOf(pattern[lead]!, ignoreCase) : anyByte) {
        masks[32 * lead + (byte & 15)]! |= bucket;
        masks[32 * lead + 16 + (byte >> 4)]! |= bucket;
      }
    }
  });
  return masks;
}

/** The cells that the automaton would have if no two patterns started alike. */
export function mostCellsOf({ patterns, ignoreCase }: PatternSet): number {
  const bytes = patterns.map((pattern) => Buffer.from(pattern));
  return classesOf(bytes, ignoreCase).width * bytes.reduce((sum, { length }) => sum + length, 1);
}

export function automatonOf(set: PatternSet): Buffer {
  const patterns = set.patterns.map((pattern) => Buffer.from(pattern));
  const { classes, width } = classesOf(patterns, set.ignoreCase);
  const cells = new Uint32Array(mostCellsOf(set));
  let used = width;
  for (const pattern of patterns) {
    let state = 0;
    pattern.forEach((byte, index) => {
      state = cells[state + classes[byte]!] ||= (used += width) - width;
      cells[state + DEPTH] = index + 1;
    });
    cells[state + MATCH_LENGTH] = pattern.length;
  }

  // Each state is completed from that of its longest suffix, which is nearer the root.
  const queue: [state: number, suffix: number][] = [[0, 0]];
  for (const [state, suffix] of queue) {
    const hasShorter = cells[suffix + MATCH_LENGTH] ? suffix : 0;
    cells[state + SHORTER_MATCH] = cells[state + MATCH_LENGTH] ? hasShorter : cells[suffix + SHORTER_MATCH]!;
    cells[state + MATCH_LENGTH] ||= cells[suffix + MATCH_LENGTH]!;
    for (let cell = OTHER_BYTES; cell < width; cell++) {
      const fallback = state === 0 ? 0 : cells[suffix + cell]!;
      if (cells[state + cell]) queue.push([cells[state + cell]!, fallback]);
      else cells[state + cell] = fallback;
    }
  }
  const skips = patterns.length <= MOST_PATTERNS_TO_SKIP;
  const buckets = bucketsOf(skips ? patterns : [], set.ignoreCase);
  return Buffer.concat([classes, buckets, Uint8Array.of(Number(skips)), new Uint8Array(cells.buffer, 0, 4 * used)]);
}
