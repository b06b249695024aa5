// Finds the patterns that match in one pass from left to right, as no run could gain by giving a character back.
import { isSubset, overlaps, without, WORD, type CharSet } from "./char-set.js";
import type { Term } from "./tree.js";

/** `take` needs exactly `count` characters. `run` takes as many as there are, up to `count`. */
export type Step =
  | { readonly kind: "take"; readonly set: CharSet; readonly count: number }
  | { readonly kind: "run"; readonly set: CharSet; readonly count: number; readonly greedy: boolean }
  | { readonly kind: "peek"; readonly set: CharSet; readonly behind: boolean; readonly negate: boolean }
  | { readonly kind: "open" | "close"; readonly index: number }
  | { readonly kind: "start" | "end" | "boundary" | "nonBoundary" };

export type Consuming = Extract<Step, { count: number }>;

export const consumes = (step: Step): step is Consuming => "count" in step;

const MOST_STEPS = 64;
/** A counted run may be read again from each start. */
const GREATEST_COUNT = 256;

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
    if (step.kind === "run" && overlaps(step.set, set)) return false;
    if (step.kind === "peek" && !step.behind && (step.negate ? isSubset(set, step.set) : !overlaps(set, step.set)))
      return true;
  }
  return false;
}

/** The step as one that never has to be tried again. */
function settle(step: Step, at: number, steps: readonly Step[]): Step | undefined {
  if (step.kind !== "run") return step;
  const [previous, rest] = [steps[at - 1], steps.slice(at + 1).filter((each) => !isMark(each))];
  const isInWord = previous?.kind === "take" && isSubset(previous.set, WORD) && isSubset(step.set, WORD);
  if (failsBefore(rest, step.set, isInWord) || (step.greedy && cannotFail(rest))) return step;
  // As in <.*?>, which ends at the first >.
  const [stop, ...after] = rest;
  const endsAtStop = !step.greedy && stop?.kind === "take" && stop.count === 1 && cannotFail(after);
  return endsAtStop ? { ...step, set: without(step.set, stop.set) } : undefined;
}

export function simpleStepsOf(root: Term): Step[] | undefined {
  const steps = flatten(root);
  if (steps.length > MOST_STEPS || !steps.every((step) => step !== undefined)) return undefined;
  const settled = steps.map(settle);
  return settled.every((step) => step !== undefined) ? settled : undefined;
}
