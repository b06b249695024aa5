import type { Plugin } from "rollup";
import type { Options } from "./options.js";
import { plugin } from "./plugin.js";

export type { Options };

/** Lets a program import a query file, and gives it the compiled queries. */
export default function fuseq(options?: Options): Plugin {
  return plugin.rollup(options);
}

// It makes `require` give the function itself.
export { fuseq as "module.exports" };
