import type { Diagnostic } from "./diagnostic.js";
import { formatDiagnostics } from "./format.js";

/** A user's files have errors. */
export class DiagnosticsError extends Error {
  override readonly name = "DiagnosticsError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics, { color: false }));
  }
}
