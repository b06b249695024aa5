import { createUnplugin, type UnpluginInstance } from "unplugin";
import { setUpEsbuild } from "./esbuild-hooks.js";
import type { Options } from "./options.js";
import { rollupHooks } from "./rollup-hooks.js";
import { Session } from "./session.js";
import { webpackHooks } from "./webpack-hooks.js";

/** Lets a program import a query file, and gives it the compiled queries. */
export const plugin: UnpluginInstance<Options | undefined, false> = createUnplugin((options, { framework }) => {
  const session = new Session(options);
  return {
    name: "fuseq",
    ...(framework === "webpack" ? webpackHooks(session) : rollupHooks(session)),
    esbuild: { setup: (build) => setUpEsbuild(session, build) },
  };
});
