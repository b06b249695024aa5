import { INTEGER_RANGES, type ColumnKind } from "../../runtime/contract/column-type.js";
import { and, call, constant, inRange, int, not, readColumn, select, string, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { INT64_RANGE } from "../expr/range.js";
import type { Check, Definition } from "../plan/nodes.js";
import type { Measure } from "../plan/operators/aggregate.js";
import type { Fold, NumberFoldOp } from "./sinks/aggregate.js";
import { boolToInt, flipSignBit, intToBool, isNumber, newField, orderFloatBits, valueOrZero } from "./words.js";

const FIELD_KINDS: Record<Fold["op"], readonly ColumnKind[]> = {
  addInt: ["i64"],
  addWide: ["i64", "i64"],
  addFloat: ["f64"],
  min: ["i64"],
  max: ["i64"],
  minString: ["string"],
  maxString: ["string"],
};

const same = (value: Expr): Expr => value;

/** Breaks aggregates into folds. Those that several aggregates need are kept once. */
export class FoldSet {
  readonly checks: Check[] = [];
  private readonly byKey = new Map<string, Fold>();

  get folds(): Fold[] {
    return [...this.byKey.values()];
  }

  /** The measure in terms of the record's fields. */
  add(measure: Measure, argument: Definition | undefined): Definition {
    const { column, name } = measure;
    const count = (): Expr => this.fold("addInt", boolToInt(argument?.valid ?? TRUE))[0]!;
    const valid = column.type.nullable ? call("lt", int(0), count()) : TRUE;
    if (name === "count" || !argument) return { column, value: count(), valid };
    if (name === "sum") return { column, value: this.sum(measure, argument), valid };
    if (name !== "mean") return { column, value: this.extreme(name as "min" | "max", argument), valid };
    return { column, value: call("fdiv", this.total(argument), call("toFloat", count())), valid };
  }

  private intern(op: Fold["op"], inputs: readonly Expr[], make: (fields: Column[]) => Fold): Expr[] {
    const key = [op, ...inputs.map(({ id }) => id)].join();
    if (!this.byKey.has(key)) this.byKey.set(key, make(FIELD_KINDS[op].map((kind) => newField(op, kind))));
    return this.byKey.get(key)!.fields.map((field) => readColumn(field));
  }

  private fold(op: NumberFoldOp, input: Expr): Expr[] {
    return this.intern(op, [input], (fields) => ({ op, input, fields }));
  }

  /** The sum as a float. Integers are added exactly and rounded once. */
  private total(argument: Definition): Expr {
    const value = valueOrZero(argument);
    if (value.type === "float") return this.fold("addFloat", value)[0]!;
    const [low, high] = this.wideSum(argument);
    const upper = call("mul", call("widen", high), constant("wide", 1n << 64n));
    return call("toFloat", call("add", upper, call("widenUnsigned", low)));
  }

  /** The low and the high word of the exact sum. */
  private wideSum(argument: Definition): [Expr, Expr] {
    const value = valueOrZero(argument);
    const [low, high] = this.fold("addWide", value) as [Expr, Expr];
    if (argument.column.type.kind !== "u64") return [low, high];
    // Each value from 2^63 on was added as a negative one, which is 2^64 too little.
    return [low, call("add", high, this.fold("addInt", boolToInt(call("lt", value, int(0))))[0]!)];
  }

  private sum({ column, position }: Measure, argument: Definition): Expr {
    if (argument.value.type === "float") return this.total(argument);
    const [low, high] = this.wideSum(argument);
    const fits = and(call("eq", high, call("shr", low, int(63))), inRange(low, INTEGER_RANGES[column.type.kind]!));
    const problem =
      column.type.kind === "int"
        ? "the sum is past 2^53, where a number is not exact; sum BigInt(value) instead"
        : "the sum does not fit in a signed 64-bit integer";
    this.checks.push({
      when: not(fits),
      name: "RangeError",
      message: [{ when: TRUE, value: string(problem) }],
      position,
    });
    return low;
  }

  private extreme(name: "min" | "max", { column, value, valid }: Definition): Expr {
    if (value.type === "string") {
      const op = `${name}String` as const;
      return this.intern(op, [value, valid], (fields) => ({ op, input: value, when: valid, fields }))[0]!;
    }
    const identity = int(name === "min" ? INT64_RANGE.max : INT64_RANGE.min);
    const over = (word: Expr, counts: Expr = valid): Expr => this.fold(name, select(counts, word, identity))[0]!;
    if (value.type === "bool") return intToBool(over(boolToInt(value)));
    if (value.type === "int") {
      const order = column.type.kind === "u64" ? flipSignBit : same;
      return order(over(order(value)));
    }
    // Either identity reads back as a NaN, which is the answer when there is nothing else.
    return call(
      "floatFromBits",
      orderFloatBits(over(orderFloatBits(call("floatBits", value)), and(valid, isNumber(value)))),
    );
  }
}
