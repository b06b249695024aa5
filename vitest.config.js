import { dirname, join, relative, resolve } from "node:path";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const root = import.meta.dirname;
const patience = process.env.FUSEQ_SANITIZE ? 10 : 1;

/** Tests name the product's sources, and get what is built from them: it is what ships, and runs faster than Vite's. */
const builtProduct = {
  name: "built-product",
  enforce: "pre",
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith(".")) return undefined;
    const path = relative(root, resolve(dirname(importer), specifier));
    return /^(compiler|ir|codegen-\w+|runtime)\/.*\.js$/.test(path) ? join(root, "dist", path) : undefined;
  },
};

const SLOWEST = /\/test\/(fuzz|cli|package|gpu|execution|bench)\//;

/** With no earlier run to go by, Vitest starts with the largest files, and a core would idle through a slow one. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOWEST.test(b.moduleId) - SLOWEST.test(a.moduleId));
  }
}

export default defineConfig({
  plugins: [builtProduct],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // llvm-bindings keeps process-wide state, so it cannot be loaded by several threads.
    pool: "forks",
    // Loading and warming up the compiler again for each file would take longer than most files do.
    isolate: false,
    maxWorkers: "100%",
    // Most of what the compiler allocates dies young, and most of what Node 20 would optimize is soon done with.
    execArgv: [
      "--max-semi-space-size=64",
      ...(process.version.startsWith("v20.") ? ["--interrupt-budget=1000000"] : []),
    ],
    sequence: { sequencer: SlowestFirst },
    testTimeout: 120_000 * patience,
    hookTimeout: 300_000 * patience,
    // The product and its artifacts are loaded by Node itself, as they are in production.
    server: { deps: { external: [/\/(\.build|dist)\//] } },
  },
});
