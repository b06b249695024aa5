import type { Column } from "../../expr/node.js";
import type { Count, Definition } from "../../plan/nodes.js";
import { printLimit } from "../../plan/parts.js";
import type { Stored } from "../nodes.js";
import { printStored, verifyStored, type SinkShape } from "./shape.js";

/** A word that orders rows when compared without sign. */
export interface OrderWord extends Stored {
  /** If it is the start of a string, the field that has all of it. */
  readonly string?: Column | undefined;
  readonly descending: boolean;
}

/** One record for each row. `outputs` read the fields of `payload`. */
export interface SortSink {
  readonly kind: "sort";
  readonly order: readonly OrderWord[];
  readonly payload: readonly Stored[];
  readonly outputs: readonly Definition[];
  readonly limit?: Count | undefined;
}

export const sort: SinkShape<SortSink> = {
  rowExprs: ({ order, payload }) => [...order, ...payload].map(({ value }) => value),
  fields: ({ order, payload }) => [...order, ...payload].map(({ field }) => field),
  describe: ({ order, payload, limit }, printer, print) => [
    `sort${printLimit(limit)}`,
    ...printStored(printer, print, [...order, ...payload]),
  ],
  verify: ({ order, payload }) => verifyStored([...order, ...payload]),
};
