import type { TableSpec } from "../contract/manifest.js";
import type { Feed } from "../sources/async-source.js";
import { Collector } from "../sources/collector.js";
import type { BatchSource, Delivery } from "../sources/source.js";

/**
 * Reads feeds one after another, and only while the run waits. So the deliveries never depend on timing, and neither do
 * the choices that a run makes from them, such as the side of a join to build.
 */
export class SteadySource implements BatchSource {
  private readonly collector: Collector;
  private ended = 0;
  private isClosed = false;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    table: TableSpec,
    private readonly feeds: readonly Feed[],
  ) {
    this.collector = new Collector(table);
  }

  async next(): Promise<Delivery> {
    const { collector, feeds } = this;
    try {
      while (this.ended < feeds.length && !collector.full && !this.failure && !this.isClosed) {
        if (!(await feeds[this.ended]!.pull(collector))) this.ended++;
      }
    } catch (error) {
      this.failure = { error };
    }
    // The rows before a failure may be enough for a limit.
    if (collector.empty && this.failure) throw this.failure.error;
    const batches = collector.take();
    return { batches, done: collector.empty && this.ended === feeds.length };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.feeds.map((feed) => feed.close()));
  }
}
