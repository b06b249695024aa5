// What the 22 workloads share. Each takes the specification's validation values as its default parameters.
import type pl from "nodejs-polars";
import { dateLiteral } from "../engines/polars-literals.js";
import type { Workload } from "../workload.js";
import { tpch } from "./dataset.js";
import { TPCH_TABLES } from "./generator/index.js";
import { statements } from "./statements.js";

function literalOf(value: unknown): string {
  if (typeof value === "symbol") return value.description!;
  if (typeof value !== "string") return String(value);
  return `${/^\d{4}-\d\d-\d\d$/.test(value) ? "DATE " : ""}'${value.replaceAll("'", "''")}'`;
}

function duckDbText(number: number, params: object): string {
  const tables = Object.fromEntries(TPCH_TABLES.map((name) => [name, Symbol(name)]));
  const texts = statements((raw, ...values) => String.raw({ raw }, ...values.map(literalOf)), tables);
  return texts[`q${number}`]!({ ...params });
}

export function question(
  number: number,
  params: object,
  rest: Pick<Workload, "tables" | "sortedBy" | "polars">,
): Workload {
  const fuseq = { file: `tpch/q${String(number).padStart(2, "0")}.query.ts`, query: `q${number}`, params };
  return { name: `tpch-q${number}`, dataset: tpch, fuseq, sql: duckDbText(number, params), ...rest };
}

/** `until` is the first day after it. */
export interface Period {
  readonly from: string;
  readonly until: string;
}

export function during(polars: typeof pl, column: string, { from, until }: Period): pl.Expr {
  const date = polars.col(column);
  return date.gtEq(dateLiteral(polars, from)).and(date.lt(dateLiteral(polars, until)));
}

export function discountedPrice(polars: typeof pl): pl.Expr {
  return polars.col("l_extendedprice").mul(polars.lit(1).sub(polars.col("l_discount")));
}

/** The keys of a join in Polars, which keeps only the left one. */
export function on<Left extends string, Right extends string>(
  leftOn: Left,
  rightOn: Right,
): { leftOn: Left; rightOn: Right } {
  return { leftOn, rightOn };
}

/** A list as the parameters `name1`, `name2` and so on. */
export function numbered<Value>(name: string, values: readonly Value[]): Record<string, Value> {
  return Object.fromEntries(values.map((value, index) => [`${name}${index + 1}`, value]));
}

/** Numbers are taken as Int32, so that Polars need not convert the column. */
export function isOneOf(polars: typeof pl, column: string, values: string[] | number[]): pl.Expr {
  const type = typeof values[0] === "number" ? polars.Int32 : polars.String;
  return polars.col(column).isIn(polars.lit(polars.Series("", values, type)));
}
