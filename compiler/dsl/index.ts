export { t, type Type } from "./column-types.js";
export { day, dayOfMonth, month, year, type Day } from "./dates.js";
export { query, table, type Query } from "./declarations.js";
export type { Frame, GroupedFrame, RowOf } from "./frame.js";
export type { JoinKind, JoinOptions } from "./join.js";
export { asc, desc, type Order } from "./order.js";
export * from "./summaries.js";
