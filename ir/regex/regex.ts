import {
  allCharacters,
  ASCII,
  intersection,
  isSubset,
  overlaps,
  span,
  SURROGATES,
  union,
  without,
  type CharSet,
} from "./char-set.js";
import { parsePattern } from "./parse.js";
import { translate, type Translation } from "./pcre.js";
import { consumes, simpleStepsOf, type Step } from "./simple.js";
import { lengthOf, mayBeEmpty, termsWithin, waysOf, type Pattern } from "./tree.js";

/** A pattern and the way that it runs: as inline `steps`, or else on PCRE2. */
export interface Regex extends Pattern {
  /** As in a literal. Operations know a pattern by this. */
  readonly text: string;
  readonly steps?: readonly Step[];
  readonly pcre?: { readonly ascii: Translation; readonly wide: Translation };
  /** The work at one position has no small bound, so a search may give up. */
  readonly mayGiveUp: boolean;
  /** A match or a group may start or end within a surrogate pair, though the search starts outside one. */
  readonly mayCutPairs: boolean;
}

const MOST_WORK_AT_A_POSITION = 20_000;

const known = new Map<string, Regex>();

/** Whether every step that takes a half goes on to the end of the pair, and no match can start with the second. */
function keepsPairs(steps: readonly Step[]): boolean {
  const takesHalf = (step?: Step): boolean => !!step && consumes(step) && overlaps(step.set, SURROGATES);
  const takesAll = (step?: Step): boolean =>
    step?.kind === "run" && step.count === Infinity && isSubset(SURROGATES, step.set);
  const first = steps.find(consumes);
  const startsOutside = !!first && first.kind !== "run" && !takesHalf(first);
  const isPlus = (step: Step, at: number): boolean =>
    step.kind === "take" && step.count === 1 && isSubset(SURROGATES, step.set) && takesAll(steps[at + 1]);
  return (
    (startsOutside || !steps.some(({ kind }) => kind === "peek" || kind === "nonBoundary")) &&
    steps.every((step, at) => !takesHalf(step) || takesAll(step) || isPlus(step, at))
  );
}

function mayCutPairs({ root, isUnicode }: Pattern, steps: readonly Step[] | undefined): boolean {
  if (isUnicode || mayBeEmpty(root)) return !isUnicode;
  if (steps) return !keepsPairs(steps);
  return termsWithin(root).some((term) => term.kind === "characters" && overlaps(term.set, SURROGATES));
}

/** If all matches together are just the bytes of one set, that set. So it is for /\D/ and /[ -]+/, but not for /\s/. */
export function matchedBytesOf({ root, isSticky, isUnicode }: Regex): CharSet | undefined {
  const term = root.kind === "repeat" && root.min === 1 ? root.body : root;
  if (term.kind !== "characters" || isSticky) return undefined;
  if (isSubset(term.set, ASCII)) return term.set;
  const hasAllOthers = isSubset(without(allCharacters(isUnicode), ASCII), term.set);
  return hasAllOthers ? union(intersection(term.set, ASCII), span(0x80, 0xff)) : undefined;
}

export function partsOfLiteral(text: string): { source: string; flags: string } {
  const cut = text.lastIndexOf("/");
  return { source: text.slice(1, cut), flags: text.slice(cut + 1) };
}

function choose(text: string): Regex {
  const { source, flags } = partsOfLiteral(text);
  const pattern = parsePattern(source, flags);
  const steps = simpleStepsOf(pattern.root);
  const common = { ...pattern, text, mayCutPairs: mayCutPairs(pattern, steps) };
  if (steps) return { ...common, steps, mayGiveUp: false };
  const pcre = { ascii: translate(pattern, "ascii"), wide: translate(pattern, "wide") };
  const reach = termsWithin(pattern.root).reduce(
    (total, term) => total + (term.kind === "look" ? lengthOf(term.body, "max") : 0),
    lengthOf(pattern.root, "max"),
  );
  return { ...common, pcre, mayGiveUp: waysOf(pattern.root) * (reach + 1) > MOST_WORK_AT_A_POSITION };
}

/** `text` is like `/a+/i`. Throws `UnsupportedPattern`. */
export function regexOf(text: string): Regex {
  if (!known.has(text)) known.set(text, choose(text));
  return known.get(text)!;
}
