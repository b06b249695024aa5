export { type ArrowResults, loadArrow, loadedArrow } from "./arrow.js";
export { appendRows, cellCount } from "./rows.js";
export { sliceColumn } from "./slice.js";
