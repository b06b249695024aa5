export type { Group } from "./group.js";
export type { Window, WindowOptions } from "./window.js";
