export { isAggregateCall, isWindowCall } from "./calls.js";
export { Binder } from "./binder.js";
export { castTo } from "./cast.js";
export { commonTypeOf, unified } from "./coerce.js";
export { compare, isSame, type Comparison } from "./compare.js";
export { coalesced } from "./choices.js";
export { constantCount, valueOfHost } from "./literals.js";
export type { Identifier, Scope, SqlNode, Summary, WindowSummary } from "./scope.js";
export * from "./value.js";
