import type { Count } from "../../ir/plan/nodes.js";
import type { RowCount, SinkSpec } from "../../runtime/contract/manifest.js";
import type { Block } from "../block.js";

/** A sink whose other functions have been generated, and that is ready to end its pipeline's loop. */
export interface SinkCode {
  readonly spec: SinkSpec;
  consume(block: Block): void;
}

export function limitSpec(limit: Count | undefined): { limit?: RowCount } {
  if (limit === undefined) return {};
  return { limit: typeof limit === "number" ? limit : { parameter: limit.index } };
}
