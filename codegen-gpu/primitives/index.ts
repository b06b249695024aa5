export * from "./grid.js";
export * from "./memory.js";
export * from "./scans.js";
export * from "./warp.js";
