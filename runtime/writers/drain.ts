import { join } from "node:path";
import type { QuerySpec } from "../contract/manifest.js";
import { OutputError } from "../errors.js";
import { execute } from "../execution/execution.js";
import type { Machine } from "../execution/machine.js";
import type { GivenOptions } from "../execution/options.js";
import type { OutletReport, OutletSpec } from "../execution/outlets.js";
import type { Observer } from "../profiling/observer.js";
import { explainOutputError, systemError } from "./errors.js";

export interface Drained extends Pick<OutletReport, "texts"> {
  readonly rows: number;
  readonly bytes: number;
}

function errorOf({ number, cause, file }: NonNullable<OutletReport["fault"]>, path: string): unknown {
  const named = file === "" ? path : join(path, file);
  return number === 0 ? new OutputError(`${cause}.`, named) : explainOutputError(systemError(number), named);
}

/** Runs a query to its end, with its whole result going to an outlet. */
export async function drain(
  machine: Machine,
  query: QuerySpec,
  inputs: unknown,
  options: GivenOptions,
  outlet: OutletSpec,
  observer?: Observer,
): Promise<Drained> {
  const execution = await execute(machine, query, inputs, options, { streaming: true, outlet, observer });
  try {
    await execution.next();
    // An abort closes the run.
    if (options.signal?.aborted) throw options.signal.reason;
    const [, rows, bytes] = execution.progress()!;
    return { rows, bytes, texts: execution.report().texts };
  } catch (error) {
    const fault = execution.progress() && execution.report().fault;
    throw fault && outlet.kind === "writer" && !options.signal?.aborted ? errorOf(fault, outlet.path) : error;
  } finally {
    await execution.close();
  }
}
