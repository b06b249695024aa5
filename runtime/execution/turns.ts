import { setImmediate } from "node:timers";

/** How long queries may keep the event loop from turning. */
const TURN_MILLISECONDS = 4;

let turnStart: number | undefined;

/** Whether work on this thread should wait for the next turn. Many small queries in a row count together. */
export function isTurnOver(): boolean {
  if (turnStart !== undefined) return performance.now() - turnStart > TURN_MILLISECONDS;
  turnStart = performance.now();
  setImmediate(() => (turnStart = undefined));
  return false;
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
