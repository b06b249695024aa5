// TPC-H with no order or density to gain from: its rows are shuffled, and its keys are scattered over 63 bits.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DataType, type Table, type Vector } from "apache-arrow";
import { column, type ColumnWriter } from "../data/column-writer.js";
import { encodeDictionaries } from "../data/dictionary.js";
import { Random } from "../data/random.js";
import { TableWriter } from "../data/table-writer.js";
import { benchPath } from "../paths.js";
import { tpch } from "../tpch/dataset.js";
import { tpchWorkloads } from "../tpch/workloads.js";
import type { Dataset, Suite } from "../workload.js";
import { scatter } from "./scatter.js";

/** From bench/. */
const QUERY_COPIES = "../.build/scrambled";

function shuffledRows(name: string, count: number): Int32Array {
  const random = new Random(1, name);
  const rows = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    const other = random.between(0, row);
    rows[row] = rows[other]!;
    rows[other] = row;
  }
  return rows;
}

function copierOf(name: string, vector: Vector): { writer: ColumnWriter<never>; copy(row: number): void } {
  const values = DataType.isDate(vector.type) ? daysOf(vector) : vector.toArray();
  if (name.endsWith("key")) {
    const writer = column.i64();
    return { writer, copy: (row) => writer.push(scatter(values[row])) };
  }
  const kinds = { string: DataType.isUtf8, f64: DataType.isFloat, date: DataType.isDate, i32: DataType.isInt };
  const kind = (Object.keys(kinds) as (keyof typeof kinds)[]).find((each) => kinds[each](vector.type))!;
  const writer: ColumnWriter<never> = column[kind]();
  return { writer, copy: (row) => writer.push(values[row] as never) };
}

const daysOf = ({ data }: Vector): number[] => data.flatMap(({ values, length }) => [...values.subarray(0, length)]);

/** A column at a time, as all strings at once would not fit V8's heap. */
function scramble(name: string, table: Table): Table {
  const rows = shuffledRows(name, table.numRows);
  const columns = table.schema.names.map(String).map((each) => {
    const { writer, copy } = copierOf(each, table.getChild(each)!);
    const alone = new TableWriter({ [each]: writer });
    for (const row of rows) {
      copy(row);
      alone.endRow();
    }
    return alone.finish();
  });
  return columns.reduce((all, next) => all.assign(next));
}

const dataset: Dataset = {
  name: "tpch-scrambled",
  hasFactors: false,
  sources: (options) => [...tpch.sources(options), benchPath("forms/scrambled.ts"), benchPath("forms/scatter.ts")],
  async load(names, options) {
    const tables = Object.entries(await tpch.load(names, { ...options, strings: "utf8" }));
    const encode = options.strings === "dictionary" ? encodeDictionaries : (table: Table) => table;
    return Object.fromEntries(tables.map(([name, table]) => [name, encode(scramble(name, table))]));
  },
};

/** The queries stay as they are, beside tables that declare wider keys. */
function copyQueries(): void {
  const folder = benchPath(QUERY_COPIES);
  cpSync(benchPath("tpch"), folder, { recursive: true });
  const tables = join(folder, "tables.ts");
  writeFileSync(tables, readFileSync(tables, "utf8").replaceAll("key: t.i32", "key: t.i64"));
}

export function scrambledSuiteAt(scale: number): Suite {
  const workloads = tpchWorkloads(scale).map((each) => ({
    ...each,
    name: each.name.replace("tpch", "scrambled"),
    dataset,
    fuseq: { ...each.fuseq, file: each.fuseq.file.replace("tpch", QUERY_COPIES) },
    targets: {},
  }));
  return { name: "scrambled", workloads, prepare: copyQueries, target: 1 };
}
