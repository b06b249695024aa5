import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // llvm-bindings keeps process-wide state, so it cannot be loaded by several threads.
    pool: "forks",
    // Loading and warming up the compiler again for each file would take longer than most files do.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Artifacts are loaded by Node itself, as they are in production.
    server: { deps: { external: [/\/\.build\//] } },
  },
});
