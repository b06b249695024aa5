import type { Frame } from "./frame.js";
import { currentPlanner } from "./planner.js";

/** The row of SQL whose type is not declared. Only the build knows its columns. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- lambdas must be able to use them without a cast
export type SqlRow = Record<string, any>;

/**
 * A frame from a SQL query. Frames, parameters, constants and functions are interpolated as values, never as text.
 * `sql<Row>` declares the row type, which the build checks.
 */
export function sql<Row = SqlRow>(text: TemplateStringsArray, ...values: unknown[]): Frame<NoInfer<Row>> {
  return currentPlanner().sql(text, values) as Frame<Row>;
}
