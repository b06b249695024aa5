interface Closable {
  close(): void | Promise<void>;
}

/** What one input has open, so that closing it at any moment leaves nothing behind. */
export class Resources {
  /** Made only if it is asked for, as to abort one takes longer than to read a small file. */
  private controller: AbortController | undefined;
  private isClosed = false;
  private readonly open = new Set<Closable>();
  private readonly pending = new Set<Promise<unknown>>();

  /** Fires when they are closed. */
  get closed(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isClosed) this.controller.abort();
    return this.controller.signal;
  }

  checkOpen(): void {
    if (this.isClosed) this.closed.throwIfAborted();
  }

  async add<T extends Closable>(opening: Promise<T>): Promise<T> {
    const opened = await this.awaited(
      opening.then(async (each) => {
        if (this.isClosed) await each.close();
        else this.open.add(each);
        return each;
      }),
    );
    this.checkOpen();
    return opened;
  }

  release(opened: Closable): void {
    // It was only read, so a failure to close loses nothing.
    if (this.open.delete(opened)) this.awaited(Promise.resolve(opened.close())).catch(() => {});
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.controller?.abort();
    for (const opened of this.open) this.release(opened);
    await Promise.allSettled(this.pending);
  }

  private awaited<T>(work: Promise<T>): Promise<T> {
    this.pending.add(work);
    return work.finally(() => this.pending.delete(work));
  }
}
