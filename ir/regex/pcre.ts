// Writes a pattern for PCRE2 so that it means what it does in JavaScript.
import { MOST_REGEX_GROUPS } from "../../runtime/contract/library/regex.js";
import * as sets from "./char-set.js";
import { fixedFormsOf } from "./lookbehind.js";
import { groupsWithin, mayBeEmpty, partsOf, refuseSize, sum, termsWithin, UnsupportedPattern } from "./tree.js";
import type { Look, Pattern, Repeat, Term } from "./tree.js";

/** The runtime counts the work of a search at each of these, and leaves them out where it need not. */
const COUNT = "(?C)";
const ASSERTIONS = { start: "\\A", end: "\\z", boundary: "\\b", nonBoundary: "\\B" } as const;
/** PCRE2 has no more room for a count, or for a compiled pattern. */
const GREATEST_COUNT = 65_535;
const GREATEST_SIZE = 64_000;

/**
 * A group of PCRE2's that may hold one of JavaScript's. PCRE2 keeps a capture from an earlier turn of a repeat, so
 * such turns are captured too, and positions tell whether the capture is from the last one.
 */
export interface Copy {
  readonly index: number;
  /** It counts only if it starts no earlier than each of these groups, */
  readonly since: readonly number[];
  /** and later than each of these. */
  readonly after: number[];
  /** Positions cannot tell. */
  readonly isDoubtful: boolean;
}

export interface Translation {
  readonly source: string;
  readonly groupCount: number;
  readonly copies: ReadonlyMap<number, readonly Copy[]>;
}

interface Place {
  /** The turns that are sure to get here, and those that may pass this place by. */
  readonly entered: readonly number[];
  readonly optional: readonly number[];
  readonly isInLook: boolean;
}

const optionally = (place: Place): Place => ({
  ...place,
  entered: [],
  optional: [...place.optional, ...place.entered],
});

function hasOptionalGroup(term: Term): boolean {
  const mayBeSkipped = (each: Term): boolean =>
    each.kind === "choice" || (each.kind === "repeat" && (each.min === 0 || mayBeEmpty(each.body)));
  return termsWithin(term).some((each) => mayBeSkipped(each) && groupsWithin(each).length > 0);
}

/** Whether the part of a set in ASCII needs no bitmap: at most one character, or the two cases of a letter. */
function isOneLetter(set: sets.CharSet): boolean {
  const [first, second, ...others] = sets
    .intersection(set, sets.ASCII)
    .map((range) => sets.onlyMemberOf([range]) ?? -1);
  if (second === undefined) return first !== -1;
  return others.length === 0 && first! >= 0x41 && first! <= 0x5a && second === first! + 0x20;
}

/** No less than the bytes that PCRE2 compiles a term to for ASCII. It copies a group for each count. */
function sizeOf(term: Term): number {
  if (term.kind === "characters") return (isOneLetter(term.set) ? 3 : 33) + (term.set.length >> 2);
  const parts = term.kind === "look" && term.behind ? fixedFormsOf(term.body) : partsOf(term);
  const size = sum(parts.map(sizeOf));
  if (term.kind !== "repeat") return term.kind === "sequence" ? size : size + 20 + 12 * parts.length;
  if ((term.max === Infinity ? term.min : term.max) > GREATEST_COUNT) return Infinity;
  return term.body.kind === "characters" ? size + 16 : (size + 48) * (term.max === Infinity ? term.min + 1 : term.max);
}

class Writer {
  groupCount = 0;
  readonly copies = new Map<number, Copy[]>();
  /** The groups that are sure to have been set on the way here, and the copy that was. */
  private fresh = new Map<number, number>();

  constructor(
    private readonly root: Term,
    private readonly alphabet: sets.CharSet,
  ) {}

  write(term: Term, place: Place): string {
    switch (term.kind) {
      case "characters":
        return this.characters(term.set);
      case "sequence":
        return term.terms.map((each) => this.write(each, place)).join("");
      case "choice":
        return `(?:${this.alternatives(term.terms, place, COUNT)})`;
      case "group":
        return this.group(term.index, term.body, place);
      case "repeat":
        return this.repeat(term, place);
      case "look":
        return this.look(term, { ...place, isInLook: true });
      case "backreference":
        return this.backreference(term.index, term.ignoresCase);
      default:
        return ASSERTIONS[term.kind];
    }
  }

  private characters(given: sets.CharSet): string {
    const escape = (code: number): string => `\\x{${code.toString(16)}}`;
    const set = sets.intersection(given, this.alphabet);
    // No subject has the character after the last.
    if (set.length === 0) return escape(this.alphabet.at(-1)![1] + 1);
    const ranges = set.map(([first, last]) => (first === last ? escape(first) : `${escape(first)}-${escape(last)}`));
    return sets.onlyMemberOf(set) === undefined ? `[${ranges.join("")}]` : ranges[0]!;
  }

  /** Writes a term after which its groups may hold anything. */
  private skippable(term: Term, place: Place): string {
    const source = this.write(term, place);
    for (const index of groupsWithin(term)) this.fresh.delete(index);
    return source;
  }

  private alternatives(terms: readonly Term[], place: Place, start: string): string {
    if (terms.length === 1) return this.write(terms[0]!, place);
    return terms.map((each) => start + this.skippable(each, optionally(place))).join("|");
  }

  private group(group: number, body: Term, place: Place): string {
    const { optional, isInLook } = place;
    const index = ++this.groupCount;
    const isCopied = this.copies.has(group);
    const isDoubtful = optional.length > 0 ? isInLook || mayBeEmpty(body) : isInLook && isCopied;
    this.copies.set(group, [...(this.copies.get(group) ?? []), { index, since: optional, after: [], isDoubtful }]);
    const source = `(${this.write(body, place)})`;
    this.fresh.set(group, index);
    return source;
  }

  private repeat(term: Repeat, place: Place): string {
    const { min, max, greedy, body } = term;
    const counts = min === max ? `{${min}}` : `{${min},${max === Infinity ? "" : max}}${greedy ? "" : "?"}${COUNT}`;
    if (body.kind === "characters") return this.characters(body.set) + counts;

    // Past the least count JavaScript fails an empty turn, whereas PCRE2 takes it and ends the repeat.
    const refusesEmpty = min < max && mayBeEmpty(body);
    if (refusesEmpty && min > 0) {
      const firstGroup = this.groupCount + 1;
      const needed = this.repeat({ ...term, max: min }, place);
      const earlier = [...this.copies.values()].flat().filter(({ index }) => index >= firstGroup);
      for (const copy of earlier) copy.after.push(this.groupCount + 1);
      return needed + this.repeat({ ...term, min: 0, max: max - min }, place);
    }
    const isMarked = max > 1 && hasOptionalGroup(body);
    const turn = refusesEmpty || isMarked ? ++this.groupCount : undefined;
    const outer = min === 0 ? optionally(place) : place;
    const inner = isMarked ? { ...outer, entered: [...outer.entered, turn!] } : outer;
    const source = min === 0 ? this.skippable(body, inner) : this.write(body, inner);
    if (refusesEmpty) return `(?:(${source})(?C${turn}))${counts}`;
    return `(${isMarked ? "" : "?:"}${source})${counts}`;
  }

  private look({ behind, negate, body }: Look, place: Place): string {
    const source = this.alternatives(behind ? fixedFormsOf(body) : [body], place, "");
    return `(?${behind ? "<" : ""}${negate ? "!" : "="}${source})`;
  }

  private backreference(group: number, ignoresCase: boolean): string {
    const [copy, ...others] = this.copies.get(group) ?? [];
    if (!copy) return "";
    if (!this.fresh.has(group) && (others.length > 0 || copy.since.length > 0)) {
      throw new UnsupportedPattern(
        `A backreference cannot name group ${group}, which some turns of a repeat may skip or leave empty.`,
        "Put the backreference in the same alternative as its group.",
      );
    }
    const reference = `\\g{${this.fresh.get(group) ?? copy.index}}`;
    if (!ignoresCase) return reference + COUNT;
    const terms = termsWithin(this.root).flatMap((each) =>
      each.kind === "group" && each.index === group ? termsWithin(each) : [],
    );
    // PCRE2 folds only ASCII here.
    const isWide = (each: Term): boolean =>
      each.kind === "characters" ? !sets.isSubset(each.set, sets.ASCII) : each.kind === "backreference";
    if (terms.some(isWide)) {
      throw new UnsupportedPattern(
        `With the i flag, a backreference can name only a group of ASCII characters, which group ${group} is not.`,
        "Use \\w or [a-z] in the group and no u flag, or drop the i flag and match text.toLowerCase().",
      );
    }
    return `(?i:${reference})${COUNT}`;
  }
}

/** For subjects in ASCII as bytes, or for any with 32 bits for each character. Both number their groups alike. */
export function translate({ root, isUnicode, isSticky }: Pattern, subjects: "ascii" | "wide"): Translation {
  if (sizeOf(root) > GREATEST_SIZE) refuseSize();
  const wide = sets.allCharacters(isUnicode);
  const writer = new Writer(root, subjects === "ascii" ? sets.ASCII : wide);
  const body = writer.write(root, { entered: [], optional: [], isInLook: false });
  if (writer.groupCount > MOST_REGEX_GROUPS) refuseSize();
  const source = `${isSticky ? "\\G" : ""}${COUNT}${body}`;
  return { source, groupCount: writer.groupCount, copies: writer.copies };
}
