import { setImmediate as nextTurn } from "node:timers/promises";
import type { Collector } from "./collector.js";
import { type BatchSource, type Delivery, isSliceOver } from "./source.js";

/** Something that fills a collector a step at a time. */
export interface Feed {
  /** Gives false at the end. */
  pull(collector: Collector): Promise<boolean>;
  /** It may be called while `pull` is pending, and must not wait for a producer that has stalled. */
  close(): Promise<void>;
}

/** Reads ahead while the query works, until the collector is full. */
export class AsyncSource implements BatchSource {
  private pumping = false;
  private ended = false;
  private failure: { readonly error: unknown } | undefined;
  private wake: (() => void) | undefined;
  private wakeScheduled = false;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly feed: Feed,
    private readonly collector: Collector,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async next(): Promise<Delivery> {
    const { collector } = this;
    while (collector.empty && !this.ended) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        void this.pump();
      });
    }
    // The rows before a failure come first, so that how far reading ran ahead does not change the outcome.
    if (collector.empty && this.failure !== undefined) throw this.failure.error;
    const batches = collector.take();
    const done = this.ended && collector.empty && this.failure === undefined;
    void this.pump();
    return { batches, done };
  }

  close(): Promise<void> {
    this.ended = true;
    this.wakeNow();
    return (this.closing ??= this.feed.close());
  }

  private async pump(): Promise<void> {
    if (this.pumping) return;
    this.pumping = true;
    try {
      let sliceStart = performance.now();
      while (!this.ended && !this.collector.full) {
        this.signal?.throwIfAborted();
        if (!(await this.feed.pull(this.collector))) this.ended = true;
        else this.wakeSoon();
        // A producer that never really waits would starve the event loop.
        if (!isSliceOver(performance.now() - sliceStart)) continue;
        await nextTurn();
        sliceStart = performance.now();
      }
    } catch (error) {
      if (!this.ended) this.failure = { error };
      this.ended = true;
    }
    this.pumping = false;
    if (this.ended) this.wakeNow();
    else this.wakeSoon();
  }

  /** Waiting for the next turn of the event loop lets all that is ready now go into one delivery. */
  private wakeSoon(): void {
    if (this.wake === undefined || this.wakeScheduled) return;
    this.wakeScheduled = true;
    setImmediate(() => {
      this.wakeScheduled = false;
      this.wakeNow();
    });
  }

  private wakeNow(): void {
    this.wake?.();
    this.wake = undefined;
  }
}
