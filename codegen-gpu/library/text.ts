// Trimming, finding, replacing and repeating.
import type { Builder, FunctionBody } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { copyBytes } from "../../ir/lower/arena.js";
import { AUTOMATON_CELLS_OFFSET, MATCH_LENGTH } from "../../ir/lower/automaton.js";
import { bytesEqual } from "../../ir/lower/string-compare.js";
import { checkUnitCount, textLibrary } from "../../ir/lower/string-library.js";
import { byteIndexOf } from "../../ir/lower/string-search.js";
import { makeString } from "../../ir/lower/string-value.js";
import { LONGEST_STRING, type FUNCTIONS } from "../../runtime/contract/library/text.js";
import { printScaled } from "./decimals.js";
import { deviceFunction, flag, isZero, repeatWhile, returnIf, type DeviceFunctions } from "./functions.js";
import { build, byteAt, isBetween, offsetBefore, readCode, widthAt } from "./wtf8.js";

/** JavaScript's white space and line terminators. */
const SPACES = [
  [9, 13],
  [0x20],
  [0xa0],
  [0x1680],
  [0x2000, 0x200a],
  [0x2028, 0x2029],
  [0x202f],
  [0x205f],
  [0x3000],
  [0xfeff],
];

/** Whether the character at an address is taken off. `set` is the function's last two arguments. */
type Drops = (k: Builder, at: Value, set: Value, setLength: Value) => Value;

const isSpace: Drops = (k, at) => {
  const code = readCode(k, at);
  return SPACES.map((range) => isBetween(k, code, range[0]!, range.at(-1)!)).reduce((a, b) => k.or(a, b));
};

const isInSet: Drops = (k, at, set, setLength) =>
  k.compare("le", 0, byteIndexOf(k, makeString(k, set, setLength), makeString(k, at, widthAt(k, at))));

function firstKept(drops: Drops): FunctionBody {
  return (k, [text, length, set, setLength]) => {
    const offset = k.variable(0);
    repeatWhile(
      k,
      () => k.compare("lt", k.get(offset), length),
      () => {
        const at = k.add(text, k.get(offset));
        returnIf(k, k.not(drops(k, at, set, setLength)), () => k.get(offset));
        k.set(offset, k.add(k.get(offset), widthAt(k, at)));
      },
    );
    return length;
  };
}

function endOfKept(drops: Drops): FunctionBody {
  return (k, [text, length, set, setLength]) => {
    const end = k.variable(length);
    repeatWhile(
      k,
      () => k.compare("lt", 0, k.get(end)),
      () => {
        const last = offsetBefore(k, text, k.get(end));
        returnIf(k, k.not(drops(k, k.add(text, last), set, setLength)), () => k.get(end));
        k.set(end, last);
      },
    );
    return k.i64(0);
  };
}

/** Visits the offsets of matches that do not overlap. `search` is a text and a pattern, each with its length. */
function forEachMatch(k: Builder, search: readonly Value[], all: Value, visit: (offset: Value) => void): void {
  const [text, length, pattern, patternLength] = search as [Value, Value, Value, Value];
  const from = k.variable(0);
  k.loop(({ breakIf }) => {
    const rest = makeString(k, k.add(text, k.get(from)), k.sub(length, k.get(from)));
    const found = byteIndexOf(k, rest, makeString(k, pattern, patternLength));
    breakIf(k.compare("lt", found, 0));
    const offset = k.add(k.get(from), found);
    visit(offset);
    breakIf(k.or(k.not(all), k.compare("eq", offset, length)));
    const step = k.select(isZero(k, patternLength), widthAt(k, k.add(text, offset)), patternLength);
    k.set(from, k.min(k.add(offset, step), length));
  });
}

const [WRITE, COUNT_BYTES, COUNT_UNITS] = [0, 1, 2];

const putPiece = deviceFunction("putPiece", ["i64", "i64", "i64", "i64"], "i64", (k, [task, out, from, length]) => {
  returnIf(k, k.compare("eq", task, WRITE), () => copyBytes(k, out, from, length));
  returnIf(k, k.compare("eq", task, COUNT_BYTES), () => k.add(out, length));
  return k.add(out, k.call(textLibrary("countUnits"), from, length));
});

/** Takes a task, where to start, and the arguments of `replace` after its context. It gives the end, or the count. */
const putReplaced = deviceFunction(
  "putReplaced",
  Array(9).fill("i64"),
  "i64",
  (k, [task, start, ...rest]: readonly Value[]) => {
    const [text, length, , patternLength, model, modelLength, all] = rest as [
      Value,
      Value,
      Value,
      Value,
      Value,
      Value,
      Value,
    ];
    const [out, done] = [k.variable(start!), k.variable(0)];
    const put = (base: Value, first: Value, end: Value): void =>
      k.set(out, putPiece(k, task!, k.get(out), k.add(base, first), k.sub(end, first)));
    forEachMatch(k, rest, k.compare("ne", all, 0), (match) => {
      put(text, k.get(done), match);
      k.set(done, k.add(match, patternLength));
      const literal = k.variable(0);
      k.range(0, k.sub(modelLength, 1), 1, (at, { continueIf }) => {
        const next = (sign: string): Value => k.compare("eq", byteAt(k, model, k.add(at, 1)), sign.charCodeAt(0));
        const isSpecial = k.and(
          k.compare("eq", byteAt(k, model, at), "$".charCodeAt(0)),
          [..."$&`'"].map(next).reduce((a, b) => k.or(a, b)),
        );
        continueIf(k.or(k.compare("lt", at, k.get(literal)), k.not(isSpecial)));
        put(model, k.get(literal), k.add(at, flag(k, next("$"))));
        const first = k.select(next("`"), 0, k.select(next("&"), match, k.get(done)));
        put(text, first, k.select(next("`"), match, k.select(next("'"), length, k.get(done))));
        k.set(literal, k.add(at, 2));
      });
      put(model, k.get(literal), modelLength);
    });
    put(text, k.get(done), length);
    return k.get(out);
  },
);

export const TEXT_FUNCTIONS: DeviceFunctions<typeof FUNCTIONS> = {
  trimStart: firstKept(isSpace),
  trimEnd: endOfKept(isSpace),
  stripStart: firstKept(isInSet),
  stripEnd: endOfKept(isInSet),
  lastByteIndex(k, [text, length, pattern, patternLength, last]) {
    const latest = k.min(last, k.sub(length, patternLength));
    k.range(0, k.add(latest, 1), 1, (back) => {
      const start = k.sub(latest, back);
      returnIf(k, bytesEqual(k, k.add(text, start), pattern, patternLength), () => start);
    });
    return k.i64(-1);
  },
  countMatches(k, search) {
    const count = k.variable(0);
    forEachMatch(k, search, k.constant("i1", 1), () => k.set(count, k.add(k.get(count), 1)));
    return k.get(count);
  },
  hasAnyPattern(k, [text, length, automaton]) {
    const cellAt = (index: Value): Value =>
      k.convertUnsigned(k.load("i32", k.add(automaton, AUTOMATON_CELLS_OFFSET), index), "i64");
    const state = k.variable(0);
    k.range(0, length, 1, (at) => {
      k.set(state, cellAt(k.add(k.get(state), byteAt(k, automaton, byteAt(k, text, at)))));
      returnIf(k, k.compare("ne", cellAt(k.add(k.get(state), MATCH_LENGTH)), 0), () => 1);
    });
    return k.i64(0);
  },
  replace(k, [context, ...args]) {
    const size = putReplaced(k, COUNT_BYTES, 0, ...args);
    k.when(k.compare("lt", LONGEST_STRING, size), () =>
      checkUnitCount(k, context, putReplaced(k, COUNT_UNITS, 0, ...args)),
    );
    return build(k, context, size, (out) => putReplaced(k, WRITE, out, ...args));
  },
  repeat(k, [context, text, length, count]) {
    const times = k.min(k.max(count, 0), 2 ** 31);
    const size = k.mul(length, times);
    k.when(k.compare("lt", LONGEST_STRING, size), () =>
      checkUnitCount(k, context, k.mul(k.call(textLibrary("countUnits"), text, length), times)),
    );
    return build(k, context, size, (out) => {
      k.range(0, size, length, (done) => copyBytes(k, k.add(out, done), text, length));
      return k.add(out, size);
    });
  },
  printInteger: (k, [out, low, high]) => printScaled(k, makeString(k, low, high), 0, out),
};
