// What reads and builds the bytes of packed values. ir/expr/packed.ts puts these together by type.
import { STRING_PADDING } from "../../../runtime/contract/abi.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { buildString, copyBytes } from "../../lower/arena.js";
import { lowerEqualityKey, lowerOrderKey } from "../../lower/packed-keys.js";
import { compareCodePoints } from "../../lower/string-compare.js";
import { addressOf, lengthOf, makeString, wtf8Of } from "../../lower/string-value.js";
import type { Call, Constant } from "../node.js";
import { define, signature, type Operation } from "./operation.js";

/** The text of an operation's first argument, which must be a constant. */
const settingOf = ({ args }: Call): string => (args[0] as Constant).value as string;

function lowerPack(k: Builder, context: Value, sizes: readonly number[], parts: readonly Value[]): Value {
  const fixed = sizes.reduce((sum, size) => sum + size, 0);
  const room = parts.reduce((sum, part, at) => (sizes[at] ? sum : k.add(sum, lengthOf(k, part))), k.i64(fixed));
  return buildString(k, context, room, (start) =>
    parts.reduce((target, part, index) => {
      const size = sizes[index]!;
      if (size === 0) return copyBytes(k, target, addressOf(k, part), lengthOf(k, part));
      if (part.type.scalar === "i64") {
        k.store(target, 0, part);
      } else {
        const length = k.min(lengthOf(k, part), size);
        copyBytes(k, target, addressOf(k, part), length);
        k.range(length, size, 8, (offset) => k.store(k.add(target, offset), 0, k.i64(0)));
      }
      return k.add(target, size);
    }, start),
  );
}

/** Its arguments are a type as JSON, and a value of that type. */
function keyForm(lower: typeof lowerOrderKey): Operation {
  return {
    type: signature(["string", "string"], "string"),
    costly: true,
    allocates: true,
    lower: (k, [, packed], node, context) => lower(k, context, JSON.parse(settingOf(node)) as ColumnType, packed),
  };
}

export const PACKED_OPS = {
  /** The 8 bytes from an offset, which is clamped to the string. Those past its end are arbitrary. */
  loadWord: define({
    type: signature(["string", "int"], "int"),
    lower: (k, [bytes, at]) => k.load("i64", k.add(addressOf(k, bytes), k.min(k.max(at, 0), lengthOf(k, bytes)))),
  }),
  /**
   * Lays parts end to end. The first argument lists the size of each. An `int` gives that many low bytes. A string is
   * cut or filled with zeros to its size, or taken whole if that is 0.
   */
  pack: define({
    type: ([sizes, ...parts]) =>
      sizes === "string" && parts.every((part) => part === "int" || part === "string") ? "string" : undefined,
    costly: true,
    allocates: true,
    lower: (k, [, ...parts], node, context) => lowerPack(k, context, settingOf(node).split(" ").map(Number), parts),
  }),
  /** The bytes of a constant that is written in hexadecimal, as a string constant must be UTF-8. */
  fromHex: define({
    type: signature(["string"], "string"),
    lower(k, _, node) {
      const bytes = Buffer.from(settingOf(node), "hex");
      return makeString(k, k.bytes(Buffer.concat([bytes, Buffer.alloc(STRING_PADDING)])), bytes.length);
    },
  }),
  toHex: define({
    type: signature(["string"], "string"),
    costly: true,
    allocates: true,
    lower: (k, [bytes], _, context) =>
      buildString(k, context, k.mul(lengthOf(k, bytes), 2), (target) => {
        const digits = k.bytes(
          Buffer.from(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString("hex")),
        );
        k.range(0, lengthOf(k, bytes), 1, (index) => {
          const byte = k.convertUnsigned(k.load("i8", addressOf(k, bytes), index), "i64");
          k.store(target, index, k.load("i16", digits, byte));
        });
        return k.add(target, k.mul(lengthOf(k, bytes), 2));
      }),
  }),
  /** Negative, zero or positive. On UTF-8 this is the order of code points. */
  compareBytes: define({
    type: signature(["string", "string"], "int"),
    fold: (a: string, b: string) => BigInt(Buffer.compare(wtf8Of(a), wtf8Of(b))),
    costly: true,
    lower: (k, [a, b]) => compareCodePoints(k, a, b),
  }),
  /** A `t.f32` from the low 32 bits, and back. */
  singleFromBits: define({
    type: signature(["int"], "float"),
    lower: (k, [bits]) => k.convert(k.bitcast(k.convert(bits, "i32"), "f32"), "f64"),
  }),
  singleBits: define({
    type: signature(["float"], "int"),
    lower: (k, [value]) => k.convertUnsigned(k.bitcast(k.convert(value, "f32"), "i32"), "i64"),
  }),
  equalityKey: keyForm(lowerEqualityKey),
  orderKey: keyForm(lowerOrderKey),
};
