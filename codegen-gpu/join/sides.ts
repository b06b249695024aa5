// Reads the two sides of a join. The runtime chooses which to build, so the same kernels serve either choice.
import { readColumn } from "../../ir/expr/build.js";
import type { Column, ColumnRead } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { stringsEqual } from "../../ir/lower/string-compare.js";
import { keyWordOf } from "../../ir/lower/string-words.js";
import type { JoinSide, JoinSource } from "../../ir/pipeline/nodes.js";
import { floatKeyBits } from "../../ir/pipeline/words.js";
import { COLUMN_VALUES, COLUMN_WORDS } from "../../runtime/contract/library/gpu.js";
import { readChunk } from "../chunk.js";
import type { Frame, Words } from "../frame.js";
import { globalMemory } from "../primitives/index.js";

/** Each side is a table of columns, as a chunk is, but a built string is its address and length. */
export const SIDE_WORDS = ["left", "right", "builtSide"] as const;

export interface Key {
  /** Equal for equal keys, and 0 for a null. Only long strings can share one without being equal. */
  readonly word: Value;
  readonly valid: Value;
  readonly text?: Value | undefined;
}

export class Sides {
  readonly isLeftBuilt: Value;
  private readonly k: Builder;

  constructor(
    private readonly frame: Frame,
    private readonly source: JoinSource,
    private readonly words: Words<(typeof SIDE_WORDS)[number]>,
  ) {
    this.k = frame.k;
    this.isLeftBuilt = frame.k.compare("eq", words.builtSide, 0);
  }

  read(side: JoinSide, node: ColumnRead, row: Value): Value {
    const isBuilt = side === this.source.left ? this.isLeftBuilt : this.k.not(this.isLeftBuilt);
    return this.readAt(this.fieldsOf(side, node.column), node, row, isBuilt);
  }

  keysOf(role: "built" | "probed", row: Value): Key[] {
    const { k } = this;
    const { left, right } = this.source;
    const isBuilt = k.constant("i1", Number(role === "built"));
    const isLeft = role === "built" ? this.isLeftBuilt : k.not(this.isLeftBuilt);
    return left.keys.map((first, at) => {
      const second = right.keys[at]!;
      const fields = k.select(isLeft, this.fieldsOf(left, first), this.fieldsOf(right, second));
      const partOf = (column: Column, part: ColumnRead["part"]): Value =>
        this.readAt(fields, readColumn(column, part) as ColumnRead, row, isBuilt);
      const nullable = [first, second].find(({ type }) => type.nullable);
      const valid = nullable ? partOf(nullable, "valid") : k.constant("i1", 1);
      const value =
        first.type.kind === second.type.kind
          ? partOf(first, "value")
          : k.branch(
              isLeft,
              () => partOf(first, "value"),
              () => partOf(second, "value"),
            );
      const word = k.branch(
        valid,
        () => this.wordOf(first, value),
        () => k.i64(0),
      );
      return { word, valid, text: first.type.kind === "string" ? value : undefined };
    });
  }

  /** Whether a row with these keys can match at all. */
  isUsable(keys: readonly Key[]): Value {
    const needed = this.source.matchNulls ? [] : keys;
    return needed.reduce((all, { valid }) => this.k.and(all, valid), this.k.constant("i1", 1));
  }

  /** Whether a usable built row has these keys. */
  hasKeys(row: Value, keys: readonly Key[]): Value {
    const { k } = this;
    const pairs = this.keysOf("built", row).map((built, at) => [built, keys[at]!] as const);
    const sameWords = pairs.reduce(
      (all, [a, b]) => {
        const same = k.and(all, k.compare("eq", a.word, b.word));
        return this.source.matchNulls ? k.and(same, k.not(k.xor(a.valid, b.valid))) : same;
      },
      k.constant("i1", 1),
    );
    return pairs.reduce((all, [a, b]) => {
      if (!a.text) return all;
      const isLong = k.compare("lt", a.word, 0);
      return k.branch(
        k.and(all, isLong),
        () => stringsEqual(k, a.text!, b.text!),
        () => all,
      );
    }, sameWords);
  }

  private wordOf(column: Column, value: Value): Value {
    if (column.type.kind === "string") return keyWordOf(this.k, value);
    const read = readColumn(column);
    if (read.type !== "float") return this.k.convertUnsigned(value, "i64");
    return this.frame.evaluate([floatKeyBits(read)], { has: (node) => node === read, read: () => value })[0]!;
  }

  private fieldsOf(side: JoinSide, column: Column): Value {
    const table = side === this.source.left ? this.words.left : this.words.right;
    return this.k.add(table, 8 * COLUMN_WORDS * side.columns.indexOf(column));
  }

  private readAt(fields: Value, node: ColumnRead, row: Value, isBuilt: Value): Value {
    const { k } = this;
    const asChunk = (): Value => readChunk(k, fields, 0, node, row);
    if (node.type !== "string") return asChunk();
    const asText = (): Value => globalMemory.load(k, "i128", globalMemory.load(k, "i64", fields, COLUMN_VALUES), row);
    return k.branch(isBuilt, asText, asChunk);
  }
}
