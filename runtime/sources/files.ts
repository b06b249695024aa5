import type { InputBatch } from "../contract/buffers.js";
import type { Feed } from "./async-source.js";
import type { Collector } from "./collector.js";
import { pullBatch } from "./feeds.js";
import type { FileSet } from "./file-set.js";
import { explain, type Location, openLocation } from "./locations.js";
import { Partition } from "./partitions.js";
import { readFile, type Scan } from "./read-file.js";
import { Resources } from "./resources.js";

/** Reads files one after another. Each stays open until native code is done with its parts. */
export class FileFeed implements Feed {
  private readonly batches = this.readAll();
  private readonly resources = new Resources();

  constructor(
    private readonly files: Pick<FileSet, "list" | "partitionOf" | "alreadyOpen" | "close">,
    private readonly scan: Scan,
  ) {}

  pull(collector: Collector): Promise<boolean> {
    return pullBatch(this.batches, collector);
  }

  async close(): Promise<void> {
    await Promise.all([this.resources.close(), this.files.close()]);
  }

  private async *readAll(): AsyncGenerator<InputBatch> {
    for (const location of await this.files.list()) {
      this.resources.checkOpen();
      try {
        yield* this.read(location);
      } catch (error) {
        throw explain(error, this.scan.table.name, location.name);
      }
    }
  }

  private async *read(location: Location): AsyncGenerator<InputBatch> {
    const { scan, resources } = this;
    const texts = await this.files.partitionOf(location);
    const partition = texts.size > 0 ? new Partition(scan.table, scan.pruner, texts, location.name) : undefined;
    if (partition && !partition.pruner.mayMatch([], "files")) return;
    const { table, pruner } = partition ?? scan;

    // A temporary copy of the file goes when the file does.
    const own = await resources.add(Promise.resolve(new Resources()));
    const opened = this.files.alreadyOpen(location) ?? (await own.add(openLocation(location, scan.options, own)));
    await scan.checkFile?.(opened);
    const { bytes } = opened;
    const mayHaveDescriptor = bytes.descriptor !== undefined || bytes.size === undefined;
    let users = 1;
    const release = (): void => void (--users === 0 && resources.release(own));
    try {
      for await (const read of readFile(location.name, bytes, { ...scan, table, pruner }, own)) {
        const batch = partition?.complete(read) ?? read;
        const holdsFile = batch.part !== undefined && mayHaveDescriptor;
        if (holdsFile) users++;
        yield holdsFile ? { ...batch, part: { ...batch.part, release } } : batch;
      }
    } finally {
      release();
    }
  }
}
