// Operations that are one call of the native library. runtime/contract/library/text.ts says what each does.
import { STRING_PADDING } from "../../../runtime/contract/abi.js";
import { FIXED_TEXT_ROOM, RADIX_TEXT_ROOM, type FUNCTIONS } from "../../../runtime/contract/library/text.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { buildString } from "../../lower/arena.js";
import { automatonOf, type PatternSet } from "../../lower/automaton.js";
import { callBuilder, nativeArguments, textLibrary } from "../../lower/string-library.js";
import { bitsBefore } from "../../lower/string-search.js";
import { addressOf, lengthOf, makeString, stepOf, wtf8Of } from "../../lower/string-value.js";
import type { Call, Constant, ValueType } from "../node.js";
import { BUILDS, define, signature, type Operation } from "./operation.js";
import { LENGTHS } from "./string.js";

type Name = keyof typeof FUNCTIONS;

const callNative = (k: Builder, name: Name, args: readonly Value[]): Value =>
  k.call(textLibrary(name), ...nativeArguments(k, args));

function measuring(name: Name, parameters: readonly ValueType[], min: bigint = 0n): Operation {
  return {
    type: signature(parameters, "int"),
    range: () => ({ min, max: LENGTHS.max + 1n }),
    costly: true,
    lower: (k, args) => callNative(k, name, args),
  };
}

function building(name: Name, parameters: readonly ValueType[]): Operation {
  return {
    ...BUILDS,
    type: signature(parameters, "string"),
    lower: (k, args, _, context) => callBuilder(k, context, textLibrary(name), args),
  };
}

function parsing(name: Name, parameters: readonly ValueType[]): Operation {
  return {
    type: signature(parameters, "float"),
    costly: true,
    lower: (k, args) => k.bitcast(callNative(k, name, args), "f64"),
  };
}

function printing(name: Name, number: ValueType, room: number): Operation {
  return {
    ...BUILDS,
    type: signature([number, "int"], "string"),
    lower: (k, args, _, context) => buildString(k, context, room, (out) => callNative(k, name, [out, ...args])),
  };
}

/** Spaces of ASCII near that end are passed without a branch. The call is made only if no plain ASCII comes next. */
function trimming(name: "trimStart" | "trimEnd"): Operation {
  return {
    ...measuring(name, ["string"]),
    lower(k, [text]) {
      const [address, length, isStart] = [addressOf(k, text), lengthOf(k, text), name === "trimStart"];
      const from = isStart ? k.i64(0) : k.max(k.sub(length, stepOf(k)), 0);
      const bytes = k.load("i8", address, from, stepOf(k));
      const isSpace = k.or(k.compare("eq", bytes, 0x20), k.compare("ule", k.sub(bytes, 9), 4));
      const others = bitsBefore(k, k.not(isSpace), k.sub(length, from));
      const edge = isStart ? k.unary("cttz", others) : k.sub(k.add(from, 64), k.unary("ctlz", others));
      const next = k.load("i8", address, isStart ? k.min(edge, length) : k.max(k.sub(edge, 1), 0));
      return k.branch(
        k.and(k.compare("ne", others, 0), k.compare("le", 0, next)),
        () => edge,
        () => callNative(k, name, [text]),
      );
    },
  };
}

const automata = new WeakMap<Constant, Buffer>();

/** That of an operation whose first argument is a `PatternSet` as JSON. */
function automatonFor(k: Builder, { args }: Call): Value {
  const set = args[0] as Constant;
  if (!automata.has(set)) automata.set(set, automatonOf(JSON.parse(set.value as string) as PatternSet));
  return k.bytes(automata.get(set)!);
}

/** That of an operation whose first argument lists keys and indexes as JSON. */
function pathFor(k: Builder, { args }: Call): Value {
  const steps = JSON.parse((args[0] as Constant).value as string) as (string | number)[];
  const word = (value: number): Buffer => Buffer.from(Int32Array.of(value).buffer);
  const path = Buffer.concat(
    steps.flatMap((step) => (typeof step === "number" ? word(step) : [word(~wtf8Of(step).length), wtf8Of(step)])),
  );
  return makeString(k, k.bytes(Buffer.concat([path, Buffer.alloc(STRING_PADDING)])), path.length);
}

export const STRING_LIBRARY_OPS = {
  trimStart: trimming("trimStart"),
  trimEnd: trimming("trimEnd"),
  stripStart: measuring("stripStart", ["string", "string"]),
  stripEnd: measuring("stripEnd", ["string", "string"]),
  lastByteIndex: measuring("lastByteIndex", ["string", "string", "int"], -1n),
  countMatches: measuring("countMatches", ["string", "string"]),
  repeat: building("repeat", ["string", "int"]),
  changeCase: building("changeCase", ["string", "int"]),
  replace: building("replace", ["string", "string", "string", "bool"]),
  unescapeJson: define({ ...building("unescapeJson", ["string"]), halves: true }),
  findJson: define({
    ...BUILDS,
    type: signature(["string", "string"], "int"),
    lower: (k, [, text], node, context) => callNative(k, "findJson", [context, text, pathFor(k, node)]),
  }),
  hasAnyPattern: define({
    type: signature(["string", "string"], "bool"),
    costly: true,
    lower: (k, [, text], node) => k.compare("ne", callNative(k, "hasAnyPattern", [text, automatonFor(k, node)]), 0),
  }),
  findPatterns: define({
    ...BUILDS,
    type: signature(["string", "string", "bool"], "string"),
    lower: (k, [, text, overlapping], node, context) =>
      callBuilder(k, context, textLibrary("findPatterns"), [text, automatonFor(k, node), overlapping]),
  }),

  parseNumber: parsing("parseNumber", ["string"]),
  parseFloat: parsing("parseFloat", ["string"]),
  parseInt: parsing("parseInt", ["string", "int"]),
  parseBigint: define({
    ...BUILDS,
    type: signature(["string"], "wide"),
    lower(k, [text], _, context) {
      // The result passes through the arena's free part.
      const place = buildString(k, context, 16, (result) => {
        k.invoke(textLibrary("parseBigint"), ...nativeArguments(k, [text, result]));
        return result;
      });
      return makeString(k, k.load("i64", addressOf(k, place)), k.load("i64", addressOf(k, place), 1));
    },
  }),
  fixedText: printing("printFixed", "float", FIXED_TEXT_ROOM),
  numberTextInRadix: printing("printNumberInRadix", "float", RADIX_TEXT_ROOM),
  integerTextInRadix: printing("printIntegerInRadix", "wide", RADIX_TEXT_ROOM),
};
