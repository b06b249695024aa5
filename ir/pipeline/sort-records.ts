import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { call, int, not, readColumn, select, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import type { Definition, Sort, SortKey } from "../plan/nodes.js";
import type { Stored } from "./nodes.js";
import type { OrderWord, SortSink } from "./sinks/sort.js";
import { boolToInt, flipSignBit, forOrder, newField, orderWordOf, valueOrZero } from "./words.js";

/** Ascending without sign. Except for the 64-bit integers, it is never 0 or all ones. */
export function ascendingWord(key: Definition): Expr {
  if (key.value.type === "string") return call("sortWord", key.value);
  return key.column.type.kind === "u64" ? key.value : flipSignBit(orderWordOf(key));
}

/** What a record holds of its row. Each value is stored once, and every null alike, as tasks send whole records. */
export class Payload {
  private readonly byValue = new Map<string, Stored>();

  get stored(): Stored[] {
    return [...this.byValue.values()];
  }

  store(name: string, kind: ColumnKind, value: Expr): Column {
    const key = `${kind}:${value.id}`;
    if (!this.byValue.has(key)) this.byValue.set(key, { field: newField(name, kind), value });
    return this.byValue.get(key)!.field;
  }

  /** Stores a column, and gives it in terms of the record. */
  keep({ column, value, valid }: Definition): Definition {
    return {
      column,
      value: readColumn(this.store(column.name, column.type.kind, valueOrZero({ column, value, valid }))),
      valid: valid === TRUE ? TRUE : readColumn(this.store("valid", "bool", valid)),
    };
  }

  /** Normalizes a key to words, so that one radix sort serves every type, direction and place for nulls. */
  orderWords(given: Definition, { descending, nullsFirst }: Omit<SortKey, "column">): OrderWord[] {
    const key = forOrder(given);
    const { name, type } = key.column;
    const ascending = ascendingWord(key);
    const directed = descending ? call("bitXor", ascending, int(-1)) : ascending;
    const word: OrderWord = {
      field: newField("order"),
      value: select(key.valid, directed, int(nullsFirst ? 0 : -1)),
      string: type.kind === "string" ? this.store(name, type.kind, valueOrZero(key)) : undefined,
      descending,
    };
    if (key.valid === TRUE || (type.kind !== "i64" && type.kind !== "u64")) return [word];
    return [
      { field: newField("order"), value: boolToInt(nullsFirst ? key.valid : not(key.valid)), descending: false },
      word,
    ];
  }
}

export function sortSink({ keys, limit }: Sort, row: ReadonlyMap<Column, Definition>): SortSink {
  const payload = new Payload();
  const order = keys.flatMap((key) => payload.orderWords(row.get(key.column)!, key));
  const outputs = [...row.values()].map((each) => payload.keep(each));
  return { kind: "sort", order, payload: payload.stored, outputs, limit };
}
