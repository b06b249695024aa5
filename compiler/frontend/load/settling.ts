/**
 * Waits for a module's top-level `await`. If Node runs out of work first, nothing can end the wait any more, and it
 * fails with the error that `stuck` makes.
 */
export function settling<T>(work: Promise<T>, stuck: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    // A turn of the event loop lets Node run out of work again, for the next module that is stuck.
    const giveUp = (): void => void setImmediate(() => reject(stuck()));
    process.once("beforeExit", giveUp);
    work.then(resolve, reject).finally(() => process.off("beforeExit", giveUp));
  });
}
