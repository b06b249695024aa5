// Positions and spans are those of runtime/contract/library/regex.ts. ir/expr/regex.ts puts these together.
import { FUNCTIONS, WIDENED_SPARE_BYTES } from "../../../runtime/contract/library/regex.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { libraryOf } from "../../lower/abi.js";
import { buildString } from "../../lower/arena.js";
import { Subject } from "../../lower/regex-characters.js";
import { dropBytes } from "../../lower/regex-drop.js";
import { searchBySteps } from "../../lower/regex-steps.js";
import { callBuilder } from "../../lower/string-library.js";
import { addressOf, lengthOf, makeString } from "../../lower/string-value.js";
import { ASCII } from "../../regex/char-set.js";
import { matchedBytesOf, regexOf, type Regex } from "../../regex/regex.js";
import type { Call, Constant } from "../node.js";
import { define, signature, type Arguments } from "./operation.js";

const library = libraryOf(FUNCTIONS);

/** The literal, where to blame it if it may give up, the text, its `regexWiden`, a position, and whether to search. */
const SEARCH = ["string", "string", "string", "string", "int", "bool"] as const;

const constantAt = ({ args }: Call, index: number): string => (args[index] as Constant).value as string;
const regexIn = (node: Call): Regex => regexOf(constantAt(node, 0));
const groupCountOf = ({ pcre, groupNames }: Regex): number => pcre?.ascii.groupCount ?? groupNames.length;
const mayGiveUp = (node: Call): boolean => regexIn(node).mayGiveUp;

function search(
  k: Builder,
  [, , text, widened, start, isNeeded]: Arguments,
  node: Call,
  context: Value,
  spans?: Value,
): Value {
  const regex = regexIn(node);
  const [address, length, from] = [addressOf(k, text), lengthOf(k, text), start!];
  const run = (): Value => {
    if (!regex.pcre) return searchBySteps(k, regex, address, length, from, spans);
    const parts = [regex.pcre.ascii.source, regex.pcre.wide.source, regex.text, constantAt(node, 1), ""];
    const program = k.bytes(Buffer.from(parts.map((part) => part.replaceAll("\0", "\\0")).join("\0")));
    const groups = spans ? [spans, groupCountOf(regex)] : [0, 0];
    const subject = [address, length, addressOf(k, widened!), lengthOf(k, widened!)];
    return k.call(library("regexSearch"), context, program, ...subject, from, ...groups);
  };
  return k.branch(k.and(isNeeded!, k.compare("ule", from, length)), run, () => k.i64(-1));
}

export const REGEX_OPS = {
  /** A text as PCRE2 reads it, in code points or else in units, made once for all searches. It is empty for ASCII. */
  regexWiden: define({
    type: signature(["string", "bool"], "string"),
    costly: true,
    allocates: true,
    halves: false,
    lower(k, [text, isUnicode], _, context) {
      const [address, length] = [addressOf(k, text), lengthOf(k, text)];
      const widen = (): Value =>
        buildString(k, context, k.add(k.mul(length, 8), WIDENED_SPARE_BYTES), (target) =>
          k.call(library("regexWiden"), address, length, k.maskBits(isUnicode), target),
        );
      const asciiEnd = new Subject(k, address, length, true).endOfRun(k.i64(0), ASCII);
      return k.branch(k.compare("lt", asciiEnd, length), widen, () => makeString(k, address, 0));
    },
  }),
  /** As `byteSlice`, for positions that may lie within a pair. */
  regexCut: define({
    type: signature(["string", "int", "int"], "string"),
    allocates: true,
    halves: true,
    lower(k, [text, start, end], _, context) {
      const [address, length] = [addressOf(k, text), lengthOf(k, text)];
      const last = k.min(k.max(end, 0), length);
      const first = k.min(k.max(start, 0), last);
      const subject = new Subject(k, address, length, false);
      const copy = (): Value => callBuilder(k, context, library("regexCut"), [text, first, last]);
      const slice = (): Value => makeString(k, k.add(address, first), k.sub(last, first));
      return k.branch(k.or(subject.continuesAt(first), subject.continuesAt(last)), copy, slice);
    },
  }),
  /** A text without the `matchedBytesOf` a literal. Halves that come to lie side by side are not joined. */
  regexDrop: define({
    type: signature(["string", "string"], "string"),
    costly: true,
    allocates: true,
    lower: (k, [, text], node, context) => dropBytes(k, context, text, matchedBytesOf(regexIn(node))!),
  }),
  /** The span of the first match. */
  regexFind: define({
    type: signature(SEARCH, "int"),
    costly: true,
    mayNotEnd: mayGiveUp,
    lower: (k, args, node, context) => search(k, args, node, context),
  }),
  /** That span and then one for each group, in 8 bytes each. */
  regexCapture: define({
    type: signature(SEARCH, "string"),
    costly: true,
    allocates: true,
    halves: false,
    mayNotEnd: mayGiveUp,
    lower(k, args, node, context) {
      const count = groupCountOf(regexIn(node)) + 1;
      return buildString(k, context, 8 * count, (spans) => {
        k.store(spans, 0, search(k, args, node, context, spans));
        return k.add(spans, 8 * count);
      });
    },
  }),
};
