export { t, type Type } from "./column-types.js";
export type { ConcatOptions } from "./concat.js";
export { day, dayOfMonth, month, year, type Day } from "./dates.js";
export { query, table, type Query } from "./declarations.js";
export type { DistinctOptions, Frame, GroupedFrame, RowOf, SampleOptions } from "./frame.js";
export type { AsofOptions, JoinKind, JoinOptions, MatchOptions } from "./join.js";
export { asc, desc, type Order } from "./order.js";
export * from "./summaries.js";
