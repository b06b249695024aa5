export { type ArrowResults, loadArrow, loadedArrow } from "./arrow.js";
export { appendRows } from "./rows.js";
export { sliceColumn } from "./slice.js";
