import type { Definition } from "../../plan/nodes.js";
import type { Stored } from "../nodes.js";
import { printStored, type SinkShape } from "./shape.js";

export interface WindowSink {
  readonly kind: "window";
  readonly payload: readonly Stored[];
  readonly outputs: readonly Definition[];
}

export const window: SinkShape<WindowSink> = {
  rowExprs: ({ payload }) => payload.map(({ value }) => value),
  fields: ({ payload }) => payload.map(({ field }) => field),
  describe: ({ payload }, printer, print) => ["window", ...printStored(printer, print, payload)],
};
