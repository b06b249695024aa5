import { ToolchainError } from "../../ir/llvm/toolchain.js";
import { FuseqError } from "../../runtime/errors.js";
import type { Diagnostic } from "./diagnostic.js";
import { formatDiagnostics } from "./format.js";

/** A user's files have errors. */
export class DiagnosticsError extends Error {
  override readonly name = "DiagnosticsError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics, { color: false }));
  }
}

/** Whether its message says all. Any other error is shown with its stack. */
export function isExpected(error: unknown): boolean {
  const { syscall } = Object(error) as NodeJS.ErrnoException;
  return error instanceof FuseqError || error instanceof ToolchainError || syscall !== undefined;
}
