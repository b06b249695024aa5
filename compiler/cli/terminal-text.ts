/** Controls, line breaks, and invisible characters other than the joiners and tags that scripts and emoji need. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}]|(?![\u200c\u{e0020}-\u{e007f}]|\u200d)\p{Cf}/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const PLAIN = /^[\x20-\x7e]*$/;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;
/** The blocks that Unicode calls wide or fullwidth, as first and last code points. */
const WIDE_RANGES: readonly (readonly [number, number])[] = [
  [0x1100, 0x115f],
  [0x2e80, 0x303e],
  [0x3041, 0xa4cf],
  [0xa960, 0xa97f],
  [0xac00, 0xd7a3],
  [0xf900, 0xfaff],
  [0xfe10, 0xfe19],
  [0xfe30, 0xfe6f],
  [0xff01, 0xff60],
  [0xffe0, 0xffe6],
  [0x16fe0, 0x1b2ff],
  [0x1f200, 0x1f2ff],
  [0x20000, 0x3fffd],
];

/** Longer text is cut before it is looked at. No honest character takes this many units per column. */
const UNITS_PER_COLUMN = 16;

let segmenter: Intl.Segmenter | undefined;

/** Spells out whatever could move the cursor, change colours or reorder a line. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (c) => SHORT_ESCAPES[c] ?? `\\u{${c.codePointAt(0)!.toString(16)}}`);
}

function graphemes(text: string): string[] {
  if (PLAIN.test(text)) return [...text];
  return Array.from((segmenter ??= new Intl.Segmenter()).segment(text), ({ segment }) => segment);
}

function graphemeWidth(grapheme: string): number {
  if (INVISIBLE.test(grapheme)) return 0;
  const first = grapheme.codePointAt(0)!;
  return EMOJI.test(grapheme) || WIDE_RANGES.some(([low, high]) => first >= low && first <= high) ? 2 : 1;
}

/** How many columns of a terminal the text takes. */
export function displayWidth(text: string): number {
  return PLAIN.test(text) ? text.length : graphemes(text).reduce((sum, each) => sum + graphemeWidth(each), 0);
}

/** Text that is safe to print and at most this wide, ending in "…" if it was cut. */
export function fitText(text: string, width: number): string {
  const start = text.slice(0, width * UNITS_PER_COLUMN);
  const safe = escapeControls(start);
  if (start.length === text.length && displayWidth(safe) <= width) return safe;
  let kept = "";
  let used = 0;
  for (const grapheme of graphemes(safe)) {
    used += graphemeWidth(grapheme);
    if (used >= width) break;
    kept += grapheme;
  }
  return `${kept}…`;
}
