export type { Group, Reducer } from "./group.js";
export type { Window, WindowFrame, WindowOptions } from "./window.js";
