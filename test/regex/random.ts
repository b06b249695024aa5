import fc from "fast-check";
import { expect, test } from "vitest";
import { regexOf } from "../../ir/regex/regex.js";
import { UnsupportedPattern } from "../../ir/regex/tree.js";
import { compileBodies } from "./harness.js";

const seed = Number(process.env.FUSEQ_SEED ?? 5);
const COUNT = process.env.FUSEQ_SEED ? 30 : 3;

const atom = fc.constantFrom(
  ...String.raw`a a a b b c A é 😀 \n - k . . \w \W \d \s \S [ab] [^a] [^\s] [a-é] [😀-😁b] \ud83d \ude00`.split(" "),
);
const assertion = fc.constantFrom("^", "$", "\\b", "\\B");
const quantifier = fc.constantFrom("", "", "", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{0,2}?", "{2,}");
const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(""));
const around = (starts: string[], body) => joined(fc.constantFrom(...starts), body, fc.constant(")"));
const rowOf = (term, maxLength: number) => fc.array(term, { minLength: 1, maxLength }).map((terms) => terms.join(""));
const LOOKS = ["(?=", "(?!", "(?<=", "(?<!"];

const run = joined(atom, quantifier);
const word = rowOf(fc.constantFrom("a", "b", "c", "[ab]", "-"), 2);
const choice = around(["(", "(?:"], joined(word, fc.constant("|"), word));
const ending = joined(fc.constantFrom("\\w*", "(.+)", "[ab]+?"), fc.oneof(word, choice), assertion);
const flat = rowOf(
  fc.oneof(run, run, run, choice, ending, around(["("], rowOf(run, 2)), assertion, around(LOOKS, atom)),
  4,
);

function nested(depth: number) {
  if (depth === 0) return rowOf(run, 2);
  const inner = nested(depth - 1);
  const body = fc.oneof(inner, joined(inner, fc.constant("|"), inner), joined(fc.constant("|"), inner));
  const group = joined(around(["(", "(", "(?:"], body), quantifier);
  return rowOf(fc.oneof(run, group, group, assertion, around(LOOKS, body), fc.constantFrom("\\1", "\\2")), 3);
}

function sample(sources, isInline: boolean) {
  const literals = fc
    .tuple(sources, fc.subarray(["i", "m", "s", "u"]))
    .map(([source, flags]) => `/${source}/${flags.join("")}`)
    .filter((literal) => {
      try {
        eval(literal);
        const { steps, pcre } = regexOf(literal);
        return !!steps === isInline && ![...(pcre?.ascii.copies.values() ?? [])].flat().some((copy) => copy.isDoubtful);
      } catch (error) {
        if (error instanceof UnsupportedPattern || error instanceof SyntaxError) return false;
        throw error;
      }
    });
  return fc.sample(literals, { seed, numRuns: COUNT, unbiased: true });
}

const inline = sample(flat, true);
const onPcre = (literal: string) => literal.replace(/^\/(.*)\//, "/(?:$1)(?=)/");
const patterns = [...inline, ...inline.slice(0, COUNT / 3).map(onPcre), ...sample(nested(2), false)];

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
const subjects = fc.sample(
  fc.oneof(textOf(..."aaabbc"), textOf(..."aabA1 \n-k"), textOf(..."aab éÉ😀😁\u2028\u212a\u0301")),
  { seed, numRuns: 400 },
);

/** Marks each match in the text, with its first groups. */
const traceOf = (literal: string) => `s.replace(${literal}g, "<$&|$1|$2>")`;
const check = compileBodies("random", patterns.map(traceOf));

/** V8 may find an empty match between the halves of a pair in spite of the u flag, which the standard rules out. */
function followsStandard(literal: string, subject: string) {
  const matches = [...subject.matchAll(eval(`${literal}g`))];
  return !/u$/.test(literal) || matches.every(({ index }) => subject.slice(0, index).isWellFormed());
}

test.each(patterns.map((literal, at) => [literal, at]))("%s matches as in Node", (literal, at) =>
  check(
    at,
    subjects.filter((subject) => followsStandard(literal, subject)),
  ),
);

test("both engines are tried", () => {
  expect(inline.map((literal) => !!regexOf(onPcre(literal)).pcre)).not.toContain(false);
});
