import { setImmediate as nextTurn } from "node:timers/promises";
import type { Collector } from "./collector.js";
import { type BatchSource, type Delivery, isSliceOver } from "./source.js";

/** Reading the clock costs as much as converting a narrow row. */
const ROWS_PER_CLOCK_READ = 16;

/** An array or other iterable of rows, batches or tables. It answers at once, until it has held the event loop too long. */
export class SyncSource implements BatchSource {
  private ended = false;
  private busyMilliseconds = 0;

  constructor(
    private readonly items: Iterator<unknown>,
    private readonly collector: Collector,
  ) {}

  next(): Delivery | Promise<Delivery> {
    if (!isSliceOver(this.busyMilliseconds)) return this.collect();
    this.busyMilliseconds = 0;
    return nextTurn().then(() => this.collect());
  }

  close(): void {
    if (this.ended) return;
    this.ended = true;
    this.items.return?.();
  }

  private collect(): Delivery {
    const { items, collector } = this;
    const start = performance.now() - this.busyMilliseconds;
    for (let count = 1; !this.ended && !collector.full; count++) {
      const step = items.next();
      if (step.done) {
        this.ended = true;
        break;
      }
      const wasRow = collector.addItem(step.value);
      if (wasRow && count % ROWS_PER_CLOCK_READ !== 0) continue;
      if (isSliceOver(performance.now() - start)) break;
    }
    this.busyMilliseconds = performance.now() - start;
    const batches = collector.take();
    return { batches, done: this.ended && collector.empty };
  }
}
