import type { Schema, ValuesOf } from "./column-types.js";
import type { Frame } from "./frame.js";
import { currentPlanner } from "./planner.js";

declare const SIGNATURE: unique symbol;

/** What `fuseq build` compiles, under the name that it is exported by. */
export interface Query<Row, Parameters = object> {
  readonly [SIGNATURE]: (parameters: Parameters) => Row;
}

interface ColumnHints<Value> {
  /** How many different values there are. */
  readonly distinct?: number;
  /** How many rows are null. */
  readonly nulls?: number;
  /** The least value of a number or date. Give `max` too. */
  readonly min?: Extract<Value, number | bigint>;
  readonly max?: Extract<Value, number | bigint>;
  /** The mean length of a string. */
  readonly bytes?: Value extends string ? number : never;
}

/** Rough figures about a table's data, for the optimizer. Wrong ones can cost speed, but never change a result. */
interface TableHints<Row> {
  readonly rows?: number;
  readonly columns?: { readonly [Name in keyof Row]?: ColumnHints<Row[Name]> };
}

/** Declares an input. The data may have more columns: they match by name. */
export function table<Columns extends Schema>(
  name: string,
  columns: Columns,
  hints?: NoInfer<TableHints<ValuesOf<Columns>>>,
): Frame<ValuesOf<Columns>> {
  return currentPlanner().table(name, columns, hints) as Frame<ValuesOf<Columns>>;
}

/** Declares a query. */
export function query<Row>(build: () => Frame<Row>): Query<Row>;
/** Declares a query with parameters. They are bound when it runs, so only lambdas and `limit` can use them. */
export function query<Parameters extends Schema, Row>(
  parameters: Parameters,
  build: (parameters: Readonly<ValuesOf<Parameters>>) => Frame<Row>,
): Query<Row, ValuesOf<Parameters>>;
export function query(first: unknown, second?: unknown): unknown {
  return second === undefined ? currentPlanner().query({}, first) : currentPlanner().query(first, second);
}
