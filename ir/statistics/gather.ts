import { INTEGER_RANGES, type Field } from "../../runtime/contract/column-type.js";
import { call, readColumn } from "../expr/build.js";
import { newColumn, type Column } from "../expr/node.js";
import { typeOfCall } from "../plan/aggregate-type.js";
import type { Definition, Plan, Query, Table } from "../plan/nodes.js";
import type { AggregateName, Measure } from "../plan/operators/aggregate.js";
import { guess, type ColumnStatistics, type Figure, type TableStatistics } from "./types.js";

/** A query with one row, and a way to make statistics of that row's values, in the order of its outputs. */
export interface Survey {
  readonly query: Query;
  read(values: readonly unknown[]): TableStatistics;
}

/** None of these aggregates can fail. */
const NO_POSITION = { file: "", line: 0, column: 0 };

const counted = <Value>(value: Value): Figure<Value> => ({ value, exact: true });

/** Finds all the statistics of a table's columns in one pass. */
export function surveyOf(table: Table): Survey {
  const measures: Measure[] = [];
  const define: Definition[] = [];

  /** Gives a way to read the measure's value, which is NaN for null. */
  function measure(name: AggregateName, argument?: Column): (values: readonly unknown[]) => number {
    const aggregate = { name, argument, position: NO_POSITION };
    const index = measures.push({ ...aggregate, column: newColumn(name, typeOfCall(aggregate, false)!) }) - 1;
    return (values) => Number(values[index] ?? NaN);
  }

  function lengthOf(text: Column): Column {
    const column = newColumn("bytes", { kind: "i32", nullable: text.type.nullable });
    define.push({ column, value: call("byteLength", readColumn(text)), valid: readColumn(text, "valid") });
    return column;
  }

  /** A range is in the units that are stored, as are the constants that it is compared with. */
  function asStored(source: Column): Column {
    if (!source.type.logical) return source;
    const column = newColumn(source.name, { kind: source.type.kind, nullable: source.type.nullable });
    define.push({ column, value: readColumn(source), valid: readColumn(source, "valid") });
    return column;
  }

  const rows = measure("count");
  function surveyColumn(column: Column): (values: readonly unknown[]) => ColumnStatistics {
    const { kind } = column.type;
    const [present, distinct] = [measure("count", column), measure("approxCountDistinct", column)];
    const ordered = kind === "string" || kind === "bool" ? undefined : asStored(column);
    const ends = ordered ? [measure("min", ordered), measure("max", ordered)] : [];
    const meanLength = kind === "string" ? measure("mean", lengthOf(column)) : undefined;
    return (values) => {
      const [min = NaN, max = NaN] = ends.map((end) => end(values));
      const bytes = meanLength?.(values) ?? NaN;
      const span = INTEGER_RANGES[kind] && isExact(column, min, max) && max >= min ? max - min + 1 : Infinity;
      return {
        distinct: guess(Math.min(distinct(values), present(values), span)),
        nulls: counted(rows(values) - present(values)),
        range: Number.isFinite(max - min) ? { value: { min, max }, exact: isExact(column, min, max) } : undefined,
        bytes: Number.isNaN(bytes) ? undefined : guess(Math.round(bytes * 10) / 10),
      };
    };
  }

  const columns = table.columns.map(({ name, type }) => newColumn(name, type));
  const readers = columns.map((column) => [column.name, surveyColumn(column)] as const);
  const input: Plan = { kind: "project", input: { kind: "scan", table, columns }, keep: columns, define };
  return {
    query: {
      name: `statistics of ${table.name}`,
      parameters: [],
      plan: { kind: "aggregate", input, keys: [], measures },
      outputs: measures.map(({ column }, index) => ({ name: String(index), column })),
    },
    read: (values) => ({
      rows: counted(rows(values)),
      columns: new Map(readers.map(([name, read]) => [name, read(values)])),
    }),
  };
}

/** A 64-bit integer may have been rounded to a double. */
function isExact({ type: { kind } }: Field, ...ends: number[]): boolean {
  return (kind !== "i64" && kind !== "u64") || ends.every(Number.isSafeInteger);
}
