// Passes over the positions at which a simple pattern cannot start.
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { ASCII, isSubset, onlyMemberOf, overlaps, span, union, without, WORD } from "../regex/char-set.js";
import { consumes, type Consuming, type Step, type Word } from "../regex/simple.js";
import { sum } from "../regex/tree.js";
import { isInRanges, type Subject } from "./regex-characters.js";
import { bitsBefore, byteIndexOf } from "./string-search.js";
import { makeString, stepOf, stringConstant } from "./string-value.js";

const COMMON = union(WORD, span(0x20));

const literalOf = ({ kind, count, set }: Consuming): number | undefined =>
  kind === "take" && count === 1 && isSubset(set, ASCII) ? onlyMemberOf(set) : undefined;

/** The text that every match starts with. */
function prefixOf(steps: readonly Consuming[]): string {
  const codes = [...steps.map(literalOf), undefined];
  return String.fromCharCode(...(codes.slice(0, codes.indexOf(undefined)) as number[]));
}

/** A pattern of ASCII that ends with the text and has a greatest length starts no further back than that. */
export function earliestStart(k: Builder, subject: Subject, steps: readonly Step[], from: Value): Value {
  const consuming = steps.filter(consumes);
  const longest = sum(consuming.map(({ count }) => count));
  const needsEnd = steps.some(({ kind }) => kind === "end") && consuming.some(({ kind }) => kind !== "run");
  const isBounded = needsEnd && longest < Infinity && consuming.every(({ set }) => isSubset(set, ASCII));
  if (!isBounded) return from;
  const start = k.variable(k.max(from, k.sub(subject.length, longest)));
  k.loop(({ breakIf }) => {
    breakIf(k.not(subject.continuesAt(k.get(start))));
    k.set(start, k.add(k.get(start), 1));
  });
  return k.get(start);
}

/** As in /\w+@/: finds a sign that is likely to be rare, and goes back over what may come before it. */
function bySign(k: Builder, subject: Subject, steps: readonly Consuming[]): ((from: Value) => Value) | undefined {
  const at = steps.findIndex((step) => literalOf(step) !== undefined && !overlaps(step.set, COMMON));
  const before = union(...steps.slice(0, at).map(({ set }) => set));
  if (at < 1 || literalOf(steps[0]!) !== undefined || !isSubset(before, ASCII)) return undefined;
  const sign = k.variable(-1);
  return (from) => {
    const start = k.variable(from);
    k.when(k.compare("lt", k.get(sign), from), () => {
      k.set(sign, subject.endOfRun(from, without(subject.everything, steps[at]!.set)));
      k.when(k.compare("le", subject.length, k.get(sign)), () => k.return(k.i64(-1)));
      k.set(start, k.get(sign));
      k.loop(({ breakIf }) => {
        breakIf(k.compare("le", k.get(start), from));
        breakIf(k.not(subject.isAfter(k.get(start), before)));
        k.set(start, k.sub(k.get(start), 1));
      });
    });
    return k.get(start);
  };
}

/** Finds the first bytes of any of the words. If they must start a word, it passes most places that are within one. */
function byWords(k: Builder, subject: Subject, words: readonly Word[], startsWord: boolean, from: Value): Value {
  const depth = Math.min(3, ...words.map(({ length }) => length));
  const starts = k.sub(subject.length, depth - 1);
  const found = k.variable(subject.length);
  k.range(from, starts, stepOf(k), (offset, { breakIf }) => {
    const bytes = Array.from({ length: depth }, (_, at) => k.load("i8", k.add(subject.address, offset), at, stepOf(k)));
    const fits = words.map((word) => bytes.map((each, at) => isInRanges(k, each, word[at]!)).reduce(k.and));
    const all = bitsBefore(k, fits.reduce(k.or), k.sub(starts, offset));
    const bits = startsWord ? k.and(all, k.not(k.shl(k.maskBits(isInRanges(k, bytes[0]!, WORD)), 1))) : all;
    const isFound = k.compare("ne", bits, 0);
    k.when(isFound, () => k.set(found, k.add(offset, k.unary("cttz", bits))));
    breakIf(isFound);
  });
  return k.get(found);
}

/** Gives what finds the first position, from one on, at which a match might start. That may end the search with -1. */
export function startFinder(k: Builder, subject: Subject, all: readonly Step[]): (from: Value) => Value {
  const steps = all.filter(consumes);
  const [first] = steps;
  if (first?.kind === "choose") {
    const hasBoundary = all.slice(0, all.indexOf(first)).some(({ kind }) => kind === "boundary");
    return (from) => byWords(k, subject, first.words, hasBoundary && isSubset(first.set, WORD), from);
  }
  const prefix = prefixOf(steps);
  if (prefix.length > 1) {
    return (from) => {
      const rest = makeString(k, k.add(subject.address, from), k.sub(subject.length, from));
      const found = byteIndexOf(k, rest, stringConstant(k, prefix));
      return k.select(k.compare("lt", found, 0), subject.length, k.add(from, found));
    };
  }
  const firsts = steps.slice(0, steps.findIndex(({ kind }) => kind !== "run") + 1).map(({ set }) => set);
  const skip = bySign(k, subject, steps) ?? ((from: Value): Value => from);
  return (from) =>
    firsts.length > 0 ? subject.endOfRun(skip(from), without(subject.everything, union(...firsts))) : from;
}
