import type { Progress } from "../../runtime/execution/options.js";

/** A run that ends sooner shows nothing. */
const QUIET_MILLISECONDS = 1000;
const ERASE_LINE = "\r\x1b[K";

function progressText({ rowsRead, rowsGiven, bytesWritten, fraction }: Progress, seconds: number): string {
  const parts = [`${rowsRead.toLocaleString("en-US")} rows read`, `${rowsGiven.toLocaleString("en-US")} given`];
  if (fraction !== undefined) parts.unshift(`${Math.floor(100 * fraction)}%`);
  if (bytesWritten > 0) parts.push(`${(bytesWritten / 1e6).toFixed(1)} MB written`);
  return [...parts, `${Math.floor(seconds)} s`].join(", ");
}

/** One line on a terminal that says how far a long run is. */
export class ProgressLine {
  private readonly start = performance.now();
  private isShown = false;

  constructor(private readonly terminal: Pick<NodeJS.WriteStream, "write" | "columns">) {}

  readonly show = (progress: Progress): void => {
    const elapsed = performance.now() - this.start;
    if (elapsed < QUIET_MILLISECONDS) return;
    this.isShown = true;
    // A line that wrapped could not be erased.
    const width = (this.terminal.columns || 80) - 1;
    this.terminal.write(ERASE_LINE + progressText(progress, elapsed / 1000).slice(0, width));
  };

  erase(): void {
    if (this.isShown) this.terminal.write(ERASE_LINE);
  }
}
