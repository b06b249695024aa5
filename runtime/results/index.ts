export { type ArrowLoader, arrowLoader, type ArrowResults, IMPORTED_ARROW } from "./arrow.js";
export { appendRows, cellCount } from "./rows.js";
export { sliceColumn } from "./slice.js";
