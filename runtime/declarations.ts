// The types that the declarations of compiled queries refer to.
export type { CompiledQuery } from "./compiled-query.js";
export type { BatchFunction, DateInput, Input } from "./types.js";
