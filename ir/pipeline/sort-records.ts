import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { call, int, not, readColumn, select, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import type { Definition, Sort, SortKey } from "../plan/nodes.js";
import type { OrderWord, SortSink } from "./sinks/sort.js";
import type { Stored } from "./nodes.js";
import { boolToInt, flipSignBit, floatKeyBits, newField, orderFloatBits } from "./words.js";

/** Ascending without sign. Except for the 64-bit integers, it is never 0 or all ones. */
function ascendingWord({ column, value }: Definition): Expr {
  if (value.type === "string") return call("sortWord", value);
  if (value.type === "float") return flipSignBit(orderFloatBits(floatKeyBits(value)));
  return column.type.kind === "u64" ? value : flipSignBit(value.type === "bool" ? boolToInt(value) : value);
}

/** Normalizes keys to words, so that one radix sort serves every type, direction and place for nulls. */
export function sortSink({ keys, limit }: Sort, row: ReadonlyMap<Column, Definition>): SortSink {
  const payload = new Map<string, Stored>();

  function store(name: string, kind: ColumnKind, value: Expr): Column {
    const key = `${kind}:${value.id}`;
    if (!payload.has(key)) payload.set(key, { field: newField(name, kind), value });
    return payload.get(key)!.field;
  }

  function wordsOf({ column, descending, nullsFirst }: SortKey): OrderWord[] {
    const key = row.get(column)!;
    const { kind } = column.type;
    const ascending = ascendingWord(key);
    const directed = descending ? call("bitXor", ascending, int(-1)) : ascending;
    const word: OrderWord = {
      field: newField("order"),
      value: select(key.valid, directed, int(nullsFirst ? 0 : -1)),
      string: kind === "string" ? store(column.name, kind, key.value) : undefined,
      descending,
    };
    if (key.valid === TRUE || (kind !== "i64" && kind !== "u64")) return [word];
    return [
      { field: newField("order"), value: boolToInt(nullsFirst ? key.valid : not(key.valid)), descending: false },
      word,
    ];
  }

  const order = keys.flatMap(wordsOf);
  const outputs = [...row.values()].map(({ column, value, valid }) => ({
    column,
    value: readColumn(store(column.name, column.type.kind, value)),
    valid: valid === TRUE ? TRUE : readColumn(store("valid", "bool", valid)),
  }));
  return { kind: "sort", order, payload: [...payload.values()], outputs, limit };
}
