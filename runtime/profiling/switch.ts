// All of tracing that a run loads while it is off.
import type { RunOptions } from "../execution/options.js";
import type * as Tracing from "./trace.js";

let isOnByDefault: boolean | undefined;
let tracing: Promise<typeof Tracing> | undefined;

/** The environment is read at the first run, as reading it is slow. */
export function isTraced(options: RunOptions | undefined): boolean {
  const trace = options?.trace;
  if (trace !== undefined) return trace !== false;
  return (isOnByDefault ??= !["", "0"].includes(process.env.FUSEQ_TRACE ?? "") || !!process.env.FUSEQ_TRACE_CHROME);
}

export function loadTracing(): Promise<typeof Tracing> {
  return (tracing ??= import("./trace.js"));
}
