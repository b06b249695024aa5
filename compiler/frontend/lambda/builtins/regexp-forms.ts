import type { Builtin } from "./builtin.js";

/**
 * The forms that these take with a RegExp. Each is tried first, and gives nothing if its pattern is no RegExp.
 * `count` is called as a method of the text, like the others.
 */
export const REGEXP_FORMS: Partial<Record<"split" | "replace" | "replaceAll" | "count", Builtin>> = {};
