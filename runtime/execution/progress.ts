import { clearTimeout, setTimeout } from "node:timers";
import type { NativeProgress } from "./addon.js";
import type { Progress, Signal } from "./options.js";

const TICK_MILLISECONDS = 100;
/** Sizes may be guesses, so only the end of a run counts as all of it. */
const MOST_BEFORE_END = 0.99;

/** Tells a listener how far a run is. It stops the run through `signal` if the listener fails. */
export class ProgressMeter {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private timer: NodeJS.Timeout | undefined;
  private isWorking = false;
  private fraction = 0;

  constructor(
    private readonly listener: (progress: Progress) => unknown,
    private readonly given: Signal | undefined,
    private readonly read: () => NativeProgress | undefined,
  ) {}

  /** The timer lapses between calls, so that it does not keep an abandoned stream alive. */
  async during<T>(work: () => Promise<T | undefined>): Promise<T | undefined> {
    if (this.given?.aborted) this.forwardAbort();
    this.given?.addEventListener("abort", this.forwardAbort);
    this.isWorking = true;
    this.timer ??= setTimeout(this.tick, TICK_MILLISECONDS).unref();
    try {
      const result = await work();
      if (result !== undefined) return result;
      clearTimeout(this.timer);
      await this.report(true);
      this.signal.throwIfAborted();
      return undefined;
    } finally {
      this.isWorking = false;
    }
  }

  close(): void {
    clearTimeout(this.timer);
    this.given?.removeEventListener("abort", this.forwardAbort);
  }

  private readonly forwardAbort = (): void => this.controller.abort(this.given!.reason);

  private readonly tick = (): void => {
    this.timer = this.isWorking ? this.timer!.refresh() : undefined;
    if (!this.signal.aborted) this.report(false).catch((error) => this.controller.abort(error));
  };

  private async report(isDone: boolean): Promise<void> {
    const [rowsRead, rowsGiven, bytesWritten, share] = this.read() ?? [0, 0, 0, -1];
    this.fraction = Math.max(this.fraction, Math.min(share, MOST_BEFORE_END));
    const fraction = isDone ? 1 : share < 0 ? undefined : this.fraction;
    await this.listener({ rowsRead, rowsGiven, bytesWritten, fraction });
  }
}
