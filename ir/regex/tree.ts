// A pattern with its flags worked in: no node depends on i, m or s, except that a backreference may ignore case.
import type { CharSet } from "./char-set.js";

export interface Characters {
  readonly kind: "characters";
  readonly set: CharSet;
}

export interface Repeat {
  readonly kind: "repeat";
  readonly min: number;
  readonly max: number;
  readonly greedy: boolean;
  readonly body: Term;
}

export interface Look {
  readonly kind: "look";
  readonly behind: boolean;
  readonly negate: boolean;
  readonly body: Term;
}

export type Term =
  | Characters
  | Repeat
  | Look
  | { readonly kind: "sequence" | "choice"; readonly terms: readonly Term[] }
  | { readonly kind: "group"; readonly index: number; readonly body: Term }
  | { readonly kind: "backreference"; readonly index: number; readonly ignoresCase: boolean }
  /** The ends of the text, and `\b` and `\B` for words in ASCII. */
  | { readonly kind: "start" | "end" | "boundary" | "nonBoundary" };

export interface Pattern {
  readonly root: Term;
  readonly isUnicode: boolean;
  readonly isSticky: boolean;
  /** The name of each group from the first on, if it has one. */
  readonly groupNames: readonly (string | null)[];
}

/** Why a pattern cannot keep its meaning. */
export class UnsupportedPattern extends Error {
  constructor(
    message: string,
    readonly suggestion: string,
  ) {
    super(message);
  }
}

export function refuseSize(): never {
  throw new UnsupportedPattern(
    "This regular expression is too large.",
    "Split it, lower its counts, or look for many words with a captured Set.",
  );
}

export function sequence(terms: readonly Term[]): Term {
  const flat = terms.flatMap((term) => (term.kind === "sequence" ? term.terms : [term]));
  return flat.length === 1 ? flat[0]! : { kind: "sequence", terms: flat };
}

export const EMPTY = sequence([]);

export function partsOf(term: Term): readonly Term[] {
  if ("terms" in term) return term.terms;
  return "body" in term ? [term.body] : [];
}

export function termsWithin(term: Term): Term[] {
  return [term, ...partsOf(term).flatMap(termsWithin)];
}

export function groupsWithin(term: Term): number[] {
  return termsWithin(term).flatMap((each) => (each.kind === "group" ? [each.index] : []));
}

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** The least or the greatest number of characters that a term takes. */
export function lengthOf(term: Term, bound: "min" | "max"): number {
  if (term.kind === "characters") return 1;
  if (term.kind === "look") return 0;
  if (term.kind === "backreference") return bound === "min" ? 0 : Infinity;
  const lengths = partsOf(term).map((part) => lengthOf(part, bound));
  if (term.kind === "choice") return lengths.reduce((a, b) => Math[bound](a, b));
  return term.kind === "repeat" ? term[bound] && lengths[0]! && term[bound] * lengths[0]! : sum(lengths);
}

export const mayBeEmpty = (term: Term): boolean => lengthOf(term, "min") === 0;

/** At most how many ways there are to match a term at one position. */
export function waysOf(term: Term): number {
  const ways = partsOf(term).map(waysOf);
  if (term.kind === "choice") return sum(ways);
  if (term.kind !== "repeat") return ways.reduce((a, b) => a * b, 1);
  return term.max === Infinity ? Infinity : (term.max - term.min + 1) * ways[0]! ** term.max;
}
