import type { InputBatch } from "../contract/buffers.js";
import { isTurnOver } from "../execution/turns.js";

export interface Delivery {
  /** None of them is empty, but there may be none. */
  readonly batches: InputBatch[];
  readonly done: boolean;
}

/** An open input. Call `next` once at a time, and `close` in every case. */
export interface BatchSource {
  next(): Delivery | Promise<Delivery>;
  /** Releases files and ends the iterator. It may be called while `next` is pending. */
  close(): void | Promise<void>;
}

export const MAX_DELIVERY_BATCHES = 256;

/** An iterator or a file is not read further while this many rows wait. */
export const MAX_WAITING_ROWS = 1 << 20;

const SLICE_MILLISECONDS = 5;
const LEAST_SLICE_MILLISECONDS = 0.5;

/** Whether a source that has worked for this long lets the event loop turn. It does so sooner beside other work. */
export function isSliceOver(milliseconds: number): boolean {
  return milliseconds >= LEAST_SLICE_MILLISECONDS && (milliseconds >= SLICE_MILLISECONDS || isTurnOver());
}
