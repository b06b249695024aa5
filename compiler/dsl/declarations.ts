import type { Schema, ValuesOf } from "./column-types.js";
import type { Frame } from "./frame.js";
import { currentPlanner } from "./planner.js";

declare const SIGNATURE: unique symbol;

/** What `fuseq build` compiles, under the name that it is exported by. */
export interface Query<Row, Parameters = object> {
  readonly [SIGNATURE]: (parameters: Parameters) => Row;
}

/** Declares an input. The data may have more columns: they match by name. */
export function table<Columns extends Schema>(name: string, columns: Columns): Frame<ValuesOf<Columns>> {
  return currentPlanner().table(name, columns) as Frame<ValuesOf<Columns>>;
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
