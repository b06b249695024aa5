/** Sorted ranges with gaps between them, both ends included. They hold UTF-16 units, or with the u flag code points. */
export type CharSet = readonly (readonly [first: number, last: number])[];

const LAST_UNIT = 0xffff;
export const LAST_CODE_POINT = 0x10ffff;

export const span = (first: number, last: number = first): CharSet => [[first, last]];

export function union(...sets: CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet, end: number = LAST_CODE_POINT): CharSet {
  const gaps = [...set, [end + 1]].map(([next], at) => [at ? set[at - 1]![1] + 1 : 0, next! - 1] as const);
  return gaps.filter(([first, last]) => first <= last);
}

export const without = (a: CharSet, b: CharSet): CharSet => complement(union(complement(a), b));
export const intersection = (a: CharSet, b: CharSet): CharSet => without(a, complement(b));
export const overlaps = (a: CharSet, b: CharSet): boolean => intersection(a, b).length > 0;
export const isSubset = (a: CharSet, b: CharSet): boolean => without(a, b).length === 0;

/** The one character of a set that has no other. */
export function onlyMemberOf(set: CharSet): number | undefined {
  return set.length === 1 && set[0]![0] === set[0]![1] ? set[0]![0] : undefined;
}

export const allCharacters = (isUnicode: boolean): CharSet => span(0, isUnicode ? LAST_CODE_POINT : LAST_UNIT);

export const ASCII = span(0, 0x7f);
export const SURROGATES = span(0xd800, 0xdfff);
export const WORD = union(span(0x30, 0x39), span(0x41, 0x5a), span(0x5f), span(0x61, 0x7a));
export const LINE_TERMINATORS = union(span(0x0a), span(0x0d), span(0x2028, 0x2029));

const alphabets = new Map<boolean, string[]>();

/** Every character in order, in texts that are cut so that no two surrogates make a pair. */
function alphabetOf(isUnicode: boolean): string[] {
  if (!alphabets.has(isUnicode)) {
    const units = Uint16Array.from({ length: LAST_UNIT + 1 }, (_, unit) => unit);
    const pairs = new Uint32Array(isUnicode ? LAST_CODE_POINT - LAST_UNIT : 0);
    for (let at = 0; at < pairs.length; at++) pairs[at] = (0xd800 + (at >> 10)) | ((0xdc00 + (at & 0x3ff)) << 16);
    const [basic, astral] = [units, pairs].map(({ buffer }) => Buffer.from(buffer).toString("utf16le"));
    alphabets.set(isUnicode, [basic!.slice(0, 0xdc00), basic!.slice(0xdc00), astral!]);
  }
  return alphabets.get(isUnicode)!;
}

const probed = new Map<string, CharSet>();

/** What a pattern for one character matches. Node is asked, so case folding and properties are exactly its own. */
export function charactersOf(source: string, flags: string): CharSet {
  const key = `${flags}/${source}`;
  if (!probed.has(key)) {
    const runs = new RegExp(`(?:${source}){1,4096}`, `${flags}g`);
    const found = alphabetOf(/[uv]/.test(flags)).flatMap((text) => {
      const first = text.codePointAt(0)!;
      const width = first > LAST_UNIT ? 2 : 1;
      return [...text.matchAll(runs)].map(({ 0: run, index }) =>
        span(first + index / width, first + (index + run.length) / width - 1),
      );
    });
    probed.set(key, union(found.flat()));
  }
  return probed.get(key)!;
}
