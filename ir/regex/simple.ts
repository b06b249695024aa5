// Finds the patterns that match in one pass from left to right, as no run could gain by giving a character back.
import { ASCII, isSubset, overlaps, union, without, WORD, type CharSet } from "./char-set.js";
import type { Term } from "./tree.js";

/** A set of ASCII for each byte. */
export type Word = readonly CharSet[];

/**
 * `take` needs exactly `count` characters. `run` takes as many as there are, up to `count`, and gives `spare` bytes
 * back. `choose` needs one of its words, of which no two fit at once: `set` has all their characters, and `count` is
 * the length of the longest.
 */
export type Step =
  | { readonly kind: "take"; readonly set: CharSet; readonly count: number }
  | {
      readonly kind: "run";
      readonly set: CharSet;
      readonly count: number;
      readonly greedy: boolean;
      readonly spare?: number;
    }
  | { readonly kind: "choose"; readonly set: CharSet; readonly count: number; readonly words: readonly Word[] }
  | { readonly kind: "peek"; readonly set: CharSet; readonly behind: boolean; readonly negate: boolean }
  | { readonly kind: "open" | "close"; readonly index: number }
  | { readonly kind: "start" | "end" | "boundary" | "nonBoundary" };

export type Consuming = Extract<Step, { count: number }>;

export const consumes = (step: Step): step is Consuming => "count" in step;

const MOST_STEPS = 64;
/** A counted run may be read again from each start. */
const GREATEST_COUNT = 256;
/** Within a string's padding. */
const LONGEST_WORD = 16;
const MOST_RANGES_IN_CHOICE = 96;

function wordOf(term: Term): Word | undefined {
  const steps = flatten(term);
  const isPlain = (step?: Step): step is Consuming => step?.kind === "take" && isSubset(step.set, ASCII);
  if (!steps.every(isPlain)) return undefined;
  const word = steps.flatMap(({ set, count }) => Array<CharSet>(count).fill(set));
  return word.length > 0 && word.length <= LONGEST_WORD ? word : undefined;
}

function choiceOf(terms: readonly Term[]): Step | undefined {
  const words = terms.map(wordOf);
  if (!words.every((word) => word !== undefined) || words.flat(2).length > MOST_RANGES_IN_CHOICE) return undefined;
  const differ = (a: Word, b: Word): boolean => a.some((set, at) => at < b.length && !overlaps(set, b[at]!));
  if (!words.every((word, at) => words.slice(0, at).every((other) => differ(word, other)))) return undefined;
  return { kind: "choose", set: union(...words.flat()), count: Math.max(...words.map(({ length }) => length)), words };
}

function flatten(term: Term): (Step | undefined)[] {
  switch (term.kind) {
    case "characters":
      return [{ kind: "take", set: term.set, count: 1 }];
    case "sequence":
      return term.terms.flatMap(flatten);
    case "group":
      return [{ kind: "open", index: term.index }, ...flatten(term.body), { kind: "close", index: term.index }];
    case "repeat": {
      const { body, min, max, greedy } = term;
      if (body.kind !== "characters" || (max === Infinity ? min : max) > GREATEST_COUNT) return [undefined];
      const steps = [
        { kind: "take", set: body.set, count: min },
        { kind: "run", set: body.set, count: max - min, greedy },
      ] as const;
      return steps.filter(({ count }) => count > 0);
    }
    case "look": {
      const { body, behind, negate } = term;
      return [body.kind === "characters" ? { kind: "peek", set: body.set, behind, negate } : undefined];
    }
    case "choice":
      return [choiceOf(term.terms)];
    case "backreference":
      return [undefined];
    default:
      return [{ kind: term.kind }];
  }
}

export const isMark = ({ kind }: Step): boolean => kind === "open" || kind === "close";

export function cannotFail(steps: readonly Step[]): boolean {
  return steps.every((step) => step.kind === "run" || isMark(step));
}

/** Whether the steps fail wherever the next character is one of `set`. */
function failsBefore(steps: readonly Step[], set: CharSet, isInWord: boolean): boolean {
  for (const step of steps) {
    if (step.kind === "end" || (step.kind === "boundary" && isInWord)) return true;
    if (step.kind === "take") return !overlaps(step.set, set);
    if (step.kind === "choose") return !step.words.some(([first]) => overlaps(first!, set));
    if (step.kind === "run" && overlaps(step.set, set)) return false;
    if (step.kind === "peek" && !step.behind && (step.negate ? isSubset(set, step.set) : !overlaps(set, step.set)))
      return true;
  }
  return false;
}

/** As in /\w+ing\b/, where what follows a run can only be the end of it: how many bytes that is. */
function spareOf(set: CharSet, rest: readonly Step[]): number | undefined {
  let bytes = 0;
  for (const [at, step] of rest.entries()) {
    const isFixed =
      step.kind === "take" || (step.kind === "choose" && step.words.every(({ length }) => length === step.count));
    if (!isFixed || !isSubset(step.set, set) || !isSubset(step.set, ASCII)) break;
    bytes += step.count;
    if (failsBefore(rest.slice(at + 1), set, isSubset(set, WORD))) return bytes;
  }
  return undefined;
}

/** The step as one that never has to be tried again. */
function settle(step: Step, at: number, steps: readonly Step[]): Step | undefined {
  if (step.kind !== "run") return step;
  const [previous, rest] = [steps[at - 1], steps.slice(at + 1).filter((each) => !isMark(each))];
  const isInWord =
    (previous?.kind === "take" || previous?.kind === "choose") &&
    isSubset(previous.set, WORD) &&
    isSubset(step.set, WORD);
  if (failsBefore(rest, step.set, isInWord) || (step.greedy && cannotFail(rest))) return step;
  // As in <.*?>, which ends at the first >.
  const [stop, ...after] = rest;
  const endsAtStop = !step.greedy && stop?.kind === "take" && stop.count === 1 && cannotFail(after);
  if (endsAtStop) return { ...step, set: without(step.set, stop.set) };
  const spare = step.count === Infinity ? spareOf(step.set, rest) : undefined;
  return spare === undefined ? undefined : { ...step, spare };
}

export function simpleStepsOf(root: Term): Step[] | undefined {
  const steps = flatten(root);
  if (steps.length > MOST_STEPS || !steps.every((step) => step !== undefined)) return undefined;
  const settled = steps.map(settle);
  return settled.every((step) => step !== undefined) ? settled : undefined;
}
