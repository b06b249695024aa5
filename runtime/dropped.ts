// A stream may be dropped with no `return`, and then the `finally` of its generators never runs.

interface Closable {
  close(): unknown;
}

async function close(held: Closable | WeakRef<Closable>): Promise<void> {
  await (held instanceof WeakRef ? held.deref() : held)?.close();
}

/** Nobody is left to hear of a failure. */
const registry = new FinalizationRegistry<Closable | WeakRef<Closable>>((held) => void close(held).catch(() => {}));

/** Closes `held` if the function that this gives is collected without a call. `held` must not lead back to that. */
export function closeIfDropped(held: Closable | WeakRef<Closable>): () => void {
  const dismiss = (): void => void registry.unregister(dismiss);
  registry.register(dismiss, held, dismiss);
  return dismiss;
}

/** Node would warn of a file that is collected while it is open, and later versions throw. */
export function closerOf(file: { close(): Promise<void> }): () => Promise<void> {
  const dismiss = closeIfDropped(file);
  return () => (dismiss(), file.close());
}
