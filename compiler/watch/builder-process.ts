// The main module of a builder's process.
import { ToolchainError } from "../../ir/llvm/toolchain.js";
import { FuseqError } from "../../runtime/errors.js";
import { keepCode, startQuickly } from "../cli/quick-start.js";
import { DiagnosticsError } from "../diagnostics/error.js";
import { Dependencies } from "../driver/dependencies.js";
import type { Failure, Reply, Request } from "./builder.js";
import { JOBS } from "./jobs.js";

function failureOf(error: unknown): Failure {
  if (error instanceof DiagnosticsError) return { message: error.message, diagnostics: error.diagnostics };
  const { message, stack, syscall } = Object(error) as NodeJS.ErrnoException;
  const isExpected = error instanceof FuseqError || error instanceof ToolchainError || syscall !== undefined;
  return { message: isExpected ? message : (stack ?? String(error)), diagnostics: [] };
}

async function serve({ job, given }: Request): Promise<void> {
  const reply = (end?: Reply["end"]): void =>
    void process.send!({ stamps: dependencies.stamps, globs: dependencies.globs, end } satisfies Reply);
  const dependencies: Dependencies = new Dependencies();
  dependencies.beforeRunning = reply;
  let result: NonNullable<Reply["end"]>["result"];
  try {
    process.chdir(given.cwd);
    startQuickly();
    result = { value: await JOBS[job](given as never, dependencies) };
    await keepCode();
  } catch (error) {
    result = { failure: failureOf(error) };
  }
  reply({ result, bytes: process.memoryUsage.rss() });
}

process.on("message", (request: Request) => void serve(request));
process.on("disconnect", () => process.exit());
