// The main module of a builder's process.
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { keepCode, startQuickly } from "../cli/quick-start.js";
import { DiagnosticsError, isExpected } from "../diagnostics/error.js";
import { Dependencies } from "../driver/dependencies.js";
import type { Failure, Reply, Request } from "./builder.js";
import { JOBS } from "./jobs.js";

function failureOf(error: unknown): Failure {
  if (error instanceof DiagnosticsError) return { message: error.message, diagnostics: error.diagnostics };
  const { message, stack } = Object(error) as Error;
  return { message: isExpected(error) ? message : (stack ?? String(error)), diagnostics: [] };
}

/** Node would give the next build what `require` read for this one. Packages and addons stay loaded. */
function forgetRequired(dependencies: Dependencies): void {
  const { cache } = createRequire(import.meta.url);
  for (const path of Object.keys(cache).filter((each) => !/\/node_modules\/|\.node$/.test(each))) {
    dependencies.note(path);
    delete cache[path];
  }
}

async function serve({ job, given }: Request): Promise<void> {
  const reply = (end?: Reply["end"]): void =>
    void process.send!({ stamps: dependencies.stamps, globs: dependencies.globs, end } satisfies Reply);
  const dependencies: Dependencies = new Dependencies();
  dependencies.beforeRunning = reply;
  let result: NonNullable<Reply["end"]>["result"];
  // A module that waits for nothing shows only when Node runs out of work.
  process.channel?.unref();
  try {
    process.chdir(given.cwd);
    startQuickly();
    result = { value: await JOBS[job](given as never, dependencies) };
    await keepCode();
  } catch (error) {
    result = { failure: failureOf(error) };
  }
  process.channel?.ref();
  forgetRequired(dependencies);
  reply({ result, bytes: process.memoryUsage.rss() });
}

new Worker(new URL("./watchdog.js", import.meta.url), { workerData: process.ppid }).unref();
process.on("message", (request: Request) => void serve(request));
process.on("disconnect", () => process.exit());
