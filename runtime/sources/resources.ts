interface Closable {
  close(): void | Promise<void>;
}

/** What one input has open, so that closing it at any moment leaves nothing behind. */
export class Resources {
  private readonly controller = new AbortController();
  private readonly open = new Set<Closable>();
  private readonly pending = new Set<Promise<unknown>>();

  /** Fires when they are closed. */
  get closed(): AbortSignal {
    return this.controller.signal;
  }

  async add<T extends Closable>(opening: Promise<T>): Promise<T> {
    const opened = await this.awaited(
      opening.then(async (each) => {
        if (this.closed.aborted) await each.close();
        else this.open.add(each);
        return each;
      }),
    );
    this.closed.throwIfAborted();
    return opened;
  }

  release(opened: Closable): void {
    // It was only read, so a failure to close loses nothing.
    if (this.open.delete(opened)) this.awaited(Promise.resolve(opened.close())).catch(() => {});
  }

  async close(): Promise<void> {
    this.controller.abort();
    for (const opened of this.open) this.release(opened);
    await Promise.allSettled(this.pending);
  }

  private awaited<T>(work: Promise<T>): Promise<T> {
    this.pending.add(work);
    return work.finally(() => this.pending.delete(work));
  }
}
