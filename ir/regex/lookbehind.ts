// JavaScript matches a lookbehind from right to left. PCRE2 steps back and goes right, so it must know how far.
import { groupsWithin, lengthOf, sequence, termsWithin, UnsupportedPattern, type Term } from "./tree.js";

const MOST_FORMS = 64;

const hasOneLength = (term: Term): boolean => lengthOf(term, "min") === lengthOf(term, "max");

function refuseLength(): never {
  throw new UnsupportedPattern(
    `A lookbehind can have at most ${MOST_FORMS} forms of different lengths.`,
    "Bound its repeats, as in \\s{0,9}, or match that text and capture what follows: /key:\\s*(\\w+)/.",
  );
}

function limited(forms: Term[]): Term[] {
  return forms.length > MOST_FORMS ? refuseLength() : forms;
}

/** If `isLeftmost`, nothing comes before the term, so more turns of a repeat than it needs decide nothing. */
function formsOf(term: Term, isLeftmost: boolean): Term[] {
  if (term.kind === "choice") return limited(term.terms.flatMap((each) => formsOf(each, isLeftmost)));
  if (term.kind === "sequence") {
    const first = isLeftmost ? term.terms.findIndex((each) => each.kind !== "repeat" || each.min > 0) : 0;
    const parts = first < 0 ? [] : term.terms.slice(first);
    return parts.reduce(
      (heads, part, at) => {
        const tails = formsOf(part, isLeftmost && at === 0);
        return limited(heads.flatMap((head) => tails.map((tail) => sequence([head, tail]))));
      },
      [sequence([])],
    );
  }
  if (term.kind !== "repeat") return [term];
  const { min, body } = term;
  const max = isLeftmost ? min : term.max;
  const bodies = formsOf(body, false);
  if (max - (bodies.length > 1 ? 0 : min) >= MOST_FORMS) refuseLength();
  const turns = (count: number): Term[] =>
    bodies.length > 1 || count === 0
      ? formsOf(sequence(Array<Term>(count).fill(body)), false)
      : [{ ...term, min: count, max: count, body: bodies[0]! }];
  return limited(Array.from({ length: max - min + 1 }, (_, extra) => turns(min + extra)).flat());
}

/** The body of a lookbehind as alternatives that each have one length. */
export function fixedFormsOf(body: Term): readonly Term[] {
  const isPlain = (term: Term): boolean =>
    term.kind !== "repeat" || (term.min === term.max && groupsWithin(term).length === 0);
  const isFixed = (term: Term): boolean => hasOneLength(term) && termsWithin(term).every(isPlain);
  const alternatives = body.kind === "choice" ? body.terms : [body];
  if (alternatives.every(isFixed)) return alternatives;
  if (groupsWithin(body).length === 0) return formsOf(body, true);
  throw new UnsupportedPattern(
    "A lookbehind that captures must have a fixed length, and cannot repeat a group.",
    "Write the group as (?:…), or move it out of the lookbehind.",
  );
}
