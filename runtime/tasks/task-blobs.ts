import type { InputBatch } from "../contract/buffers.js";
import type { QuerySpec, TableSpec } from "../contract/manifest.js";
import type { BlobInput } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Machine } from "../execution/machine.js";
import { checkLabel, inspectBlob, type Inspected, labelOf, type Subject } from "./blobs.js";
import { allOf, readBlob, readIpc } from "./read-blobs.js";

/** The blobs that came with a task. Each is checked once. */
export class TaskBlobs {
  private readonly inspected: Inspected[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly query: QuerySpec,
    private readonly blobs: readonly Uint8Array[],
  ) {}

  async read(inputs: readonly BlobInput[], subject: Subject, table: TableSpec): Promise<InputBatch[]> {
    const { addon } = this.machine;
    const wanted = labelOf(this.machine, this.query, subject);
    const batches: InputBatch[][] = [];
    for (const { blob: place, checksum: expected } of inputs) {
      const [blob, name] = [this.blobs[place]!, `Blob ${place} of the task`];
      const { checksum, label } = (this.inspected[place] ??= inspectBlob(addon, blob, name));
      const isForeign = subject.holds === "table" && label === undefined;
      if (!isForeign) checkLabel(label, wanted, name);
      if (expected !== undefined && expected !== checksum)
        throw new FuseqError(
          "FUSEQ_BLOB_CHANGED",
          `${name} has the checksum ${checksum}, but ${expected} was expected.`,
        );
      batches.push(await allOf((isForeign ? readIpc : readBlob)(addon, blob, table)));
    }
    return batches.flat();
  }
}
