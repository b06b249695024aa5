import { BLOCK_WIDTHS, INTEGER_RANGES } from "../../runtime/contract/column-type.js";
import { assumeRange, call, int, readColumn, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import type { Definition } from "../plan/nodes.js";
import type { AggregateSink, StringKey } from "./sinks/aggregate.js";
import { boolToInt, floatKeyBits, forEquality, intToBool, newField, valueOrZero } from "./words.js";

interface Word {
  readonly field: Column;
  value: Expr;
  bits: number;
}

/** Packs the parts of a key into as few words as it can, since each is hashed and compared. */
class Packer {
  readonly words: Word[] = [];

  whole(value: Expr): Column {
    this.words.push({ field: newField("key"), value, bits: 64 });
    return this.words.at(-1)!.field;
  }

  /** Packs a value from 0 to 2^bits - 1, and gives what reads it back from a record. */
  part(value: Expr, bits: number): Expr {
    let word = this.words.find((each) => each.bits + bits <= 64);
    if (!word) this.words.push((word = { field: newField("key"), value: int(0), bits: 0 }));
    const offset = int(word.bits);
    word.value = word.bits === 0 ? value : call("bitOr", word.value, call("shl", value, offset));
    word.bits += bits;
    return call("bitAnd", call("shr", readColumn(word.field), offset), int((1n << BigInt(bits)) - 1n));
  }

  flag(value: Expr): Expr {
    return intToBool(this.part(boolToInt(value), 1));
  }
}

/** The words that identify a group, and how its keys are read back from them. */
export function encodeGroupKeys(keys: readonly Definition[]): Pick<AggregateSink, "words" | "strings" | "outputs"> {
  const packer = new Packer();
  const strings: StringKey[] = [];

  function encode(key: Definition): Expr {
    const { kind } = key.column.type;
    if (kind === "string") {
      // Zeroing the word, not the string, lets the runtime supply the words of a whole column.
      const word = packer.whole(valueOrZero({ ...key, value: call("keyWord", key.value) }));
      strings.push({ field: newField(key.column.name, "string"), value: key.value, word });
      return readColumn(strings.at(-1)!.field);
    }
    const value = valueOrZero(key);
    if (kind === "bool") return packer.flag(value);
    if (value.type === "float") return call("floatFromBits", readColumn(packer.whole(floatKeyBits(value))));
    if (BLOCK_WIDTHS[kind] === 8) return readColumn(packer.whole(value));
    const range = INTEGER_RANGES[kind]!;
    const packed = packer.part(call("sub", assumeRange(value, range), int(range.min)), 8 * BLOCK_WIDTHS[kind]);
    return call("add", packed, int(range.min));
  }

  const outputs = keys.map((key) => ({
    column: key.column,
    value: encode(forEquality(key)),
    valid: key.valid === TRUE ? TRUE : packer.flag(key.valid),
  }));
  return { words: packer.words.map(({ field, value }) => ({ field, value })), strings, outputs };
}
