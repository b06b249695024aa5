// What makes new strings. ir/expr/concat.ts and ir/expr/halves.ts put these together.
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { NUMBER_TEXT_ROOM } from "../../../runtime/contract/library/text.js";
import { buildString } from "../../lower/arena.js";
import { replaceHalvesIn } from "../../lower/packed-keys.js";
import { lowerConcat } from "../../lower/string-concat.js";
import { callBuilder, mendedCopy, nativeArguments, textLibrary } from "../../lower/string-library.js";
import type { Constant } from "../node.js";
import { BUILDS, define, signature, uniform, type Operation } from "./operation.js";

/** It changes the string only where its second argument holds. */
function recoding(name: "splitPairs" | "joinPairs"): Operation {
  return {
    ...BUILDS,
    type: signature(["string", "bool"], "string"),
    lower: (k, [text, when], _, context) =>
      k.branch(
        when,
        () => callBuilder(k, context, textLibrary(name), [text]),
        () => text,
      ),
  };
}

export const STRING_BUILDING_OPS = {
  /** The bytes of all its arguments. It does not join halves. */
  concat: define({
    ...BUILDS,
    type: (parts) => (parts.every((part) => part === "string") ? "string" : undefined),
    lower: (k, parts, { args }, context, rooms) =>
      lowerConcat(
        k,
        context,
        parts,
        args.map((arg) => rooms.of(arg)),
      ),
  }),
  /** `String(x)`. */
  numberText: define({
    ...BUILDS,
    type: uniform(1, ["int", "wide", "float"], "string"),
    fold: (value: number | bigint) => String(value),
    lower: (k, [value], _, context) =>
      buildString(k, context, NUMBER_TEXT_ROOM, (out) =>
        value.type.scalar === "f64"
          ? k.call(textLibrary("printNumber"), out, k.bitcast(value, "i64"))
          : k.call(textLibrary("printInteger"), out, ...nativeArguments(k, [k.convert(value, "i128")])),
      ),
  }),
  splitPairs: define({ ...recoding("splitPairs"), halves: true }),
  joinPairs: recoding("joinPairs"),
  wellFormed: define({
    ...BUILDS,
    type: signature(["string"], "string"),
    fold: (text: string) => text.toWellFormed(),
    halves: false,
    lower: (k, [text], _, context) =>
      mendedCopy(k, context, text, (copy, length) => k.invoke(textLibrary("replaceHalves"), copy, length)),
  }),
  /** Its arguments are a nested type as JSON, and a value of that type. */
  wellFormedParts: define({
    ...BUILDS,
    type: signature(["string", "string"], "string"),
    halves: false,
    lower(k, [, packed], { args }, context) {
      const type = JSON.parse((args[0] as Constant).value as string) as ColumnType;
      return mendedCopy(k, context, packed, (copy, length) => replaceHalvesIn(k, type, copy, length));
    },
  }),
};
