import type { Overrides } from "../driver/settings.js";
import { Builder, type Outcome } from "./builder.js";
import { untilChanged } from "./changes.js";

/** A build that is out of date may go on for this long, as ending it loses the warm compiler. It may be hanging. */
const PATIENCE_MILLISECONDS = 5000;

/** Builds, and builds again after each change, until `signal` is aborted. `onBuilt` also gets the time of the start. */
export async function watchBuilds(
  given: Overrides,
  signal: AbortSignal,
  onBuilt: (outcome: Outcome<"artifact">, start: number) => void,
): Promise<void> {
  const builder = new Builder();
  const end = (): void => builder.end();
  signal.addEventListener("abort", end);
  try {
    while (!signal.aborted) {
      const start = performance.now();
      let isAbandoned = false;
      const timer = setInterval(() => {
        if ((isAbandoned ||= builder.dependencies.hasChangedFile())) end();
      }, PATIENCE_MILLISECONDS);
      const outcome = await builder.run("artifact", given);
      clearInterval(timer);
      if (isAbandoned || signal.aborted) continue;
      onBuilt(outcome, start);
      // With nothing to watch, no change could mend it.
      if (outcome.dependencies.stamps.size === 0) return;
      await untilChanged(outcome.dependencies, signal);
    }
  } finally {
    signal.removeEventListener("abort", end);
    end();
  }
}
