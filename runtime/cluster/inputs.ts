// The leaves of a plan: files that workers read, and rows that the caller sends.
import type { Batch } from "../contract/buffers.js";
import { isInput, type MapperSpec, type TableSpec } from "../contract/manifest.js";
import type { Split } from "../contract/task.js";
import { InputError, StepError } from "../errors.js";
import { batchesOf } from "../execution/execution.js";
import { factsOf, inputOf } from "../execution/inputs.js";
import type { Machine } from "../execution/machine.js";
import { functionOf, MapperSource } from "../execution/mapper.js";
import type { GivenOptions } from "../execution/options.js";
import type { EncodedChunk } from "../tasks/api.js";
import { encodeInput, encodeSource } from "../tasks/encode-input.js";
import { gather } from "../tasks/gather.js";
import { listSplits } from "../tasks/splits.js";
import { cutUnits, weightOf } from "./alignment.js";
import type { Context } from "./context.js";
import { BYTES_PER_ROW, sizeOfSplit } from "./figures.js";
import { fetchedInOrder, replay } from "./lookahead.js";
import { bytesOf, fed, mapPieces, sum, type Blob, type Piece, type Spread, type Unit } from "./pieces.js";
import { SMALLEST_SHARE } from "./settings.js";

/** Splits are this much finer than the smallest partition, so that partitions can end where keys do. */
const SPLITS_PER_PARTITION = 4;

const namesRead = ({ columns, reads }: TableSpec): string[] => reads.map((read) => columns[read]!.name);

export class Leaves {
  /** Set once something has been used up, so that the query cannot start over. */
  isSpent = false;
  private readonly splits = new Map<string, Split[] | undefined>();
  private readonly uploads = new Map<string, () => AsyncIterable<Piece>>();
  private readonly open: AsyncGenerator<unknown>[] = [];

  constructor(
    private readonly context: Context,
    private readonly machine: Machine,
    private readonly inputs: unknown,
    private readonly options: GivenOptions,
  ) {}

  async survey(): Promise<void> {
    const { query, settings, figures } = this.context;
    const bytes = Math.ceil(settings.leastBytes / SPLITS_PER_PARTITION);
    for (const [pipeline, { source }] of query.stages.entries()) {
      const table = "table" in source ? query.tables[source.table]! : undefined;
      if (!table || !isInput(table)) continue;
      const input = inputOf(this.inputs, table);
      if (!this.splits.has(table.name)) {
        const wanted = { bytes, columns: this.scansOf(table).flatMap(namesRead), signal: this.options.signal };
        this.splits.set(table.name, await listSplits(this.machine, query, table.name, input, wanted));
      }
      const splits = this.splits.get(table.name);
      figures.expect(pipeline, splits ? sum(splits.map(sizeOfSplit)) : (factsOf(input)?.rows ?? Infinity));
    }
  }

  /** The source of a pipeline that reads a table. */
  scan(pipeline: number, table: TableSpec): Spread {
    if (!isInput(table)) return { pieces: [{ feeds: [], owned: [], rows: 1 }], bytes: 0, held: [] };
    const units = this.splits.get(table.name)?.map((split) => [split]);
    if (!units) return this.upload(pipeline, table);
    const pieceOf = (some: readonly Unit[]): Piece => {
      const splits = some.flat();
      const rows = splits.every(({ rows }) => rows !== undefined) ? sum(splits.map(({ rows }) => rows!)) : undefined;
      return { feeds: [{ pipeline, kind: "splits", splits }], owned: [], rows };
    };
    const pieces = cutUnits(units, this.context.settings).map(pieceOf);
    return {
      pieces,
      bytes: weightOf(units),
      held: [],
      scan: { units, names: namesRead(table), isPure: true, pieceOf },
    };
  }

  /** The source of a pipeline that reads a `mapBatches` step. If its reader may stop, no call waits for others. */
  mapped(pipeline: number, mapper: MapperSpec, root: number, given: Spread, mayStop: boolean): Spread {
    const { machine, options } = this;
    const { query, settings, figures } = this.context;
    const meter = figures.meterOf(pipeline, "mapBatches");
    meter.choose("caller", "its function is the caller's", 0);
    const blobs = fetchedInOrder(this.context, given, { root, gives: "rows", meter }, mayStop);
    const taken = gather(machine, { ...query, stages: query.stages.slice(0, root + 1), result: mapper.takes }, blobs);
    const { params, signal, memoryLimit, tuning } = options;

    async function* resultsOf(batch: Batch | undefined): AsyncGenerator<EncodedChunk> {
      const take = (): Batch | undefined => ([batch] = [undefined, batch])[1];
      const source = new MapperSource(machine.arrow, mapper, functionOf(mapper, options.functions), take);
      try {
        yield* encodeSource(machine, query, source.table, () => source, { bytes: settings.leastBytes, signal });
      } catch (error) {
        throw error instanceof InputError && error.table === mapper.name ? StepError.of(error) : error;
      }
    }
    const spend = (): void => void (this.isSpent = true);
    async function* chunks(): AsyncGenerator<EncodedChunk> {
      for await (const batch of batchesOf(machine, taken, {}, { params, signal, memoryLimit, tuning })) {
        spend();
        yield* resultsOf(batch);
      }
    }
    const pieces = this.send(chunks(), () => (mayStop ? 0 : settings.leastBytes));
    return mapPieces({ pieces, bytes: given.bytes, held: [] }, ({ owned }) => {
      meter.partitions++;
      return fed(pipeline, "table", owned);
    });
  }

  /** The signal has been aborted, so no input waits for its producer. */
  close(): Promise<unknown> {
    return Promise.allSettled(this.open.map((each) => each.return(undefined)));
  }

  private scansOf({ name }: TableSpec): TableSpec[] {
    return this.context.query.tables.filter((each) => each.name === name);
  }

  /** It is read and sent once for all its scans. Its size may be unknown, so partitions start small and grow. */
  private upload(pipeline: number, table: TableSpec): Spread {
    const { query, tasks, settings } = this.context;
    const input = inputOf(this.inputs, table);
    const facts = factsOf(input);
    if (!this.uploads.has(table.name)) {
      this.isSpent ||= !facts;
      const wanted = { bytes: settings.leastBytes, signal: this.options.signal };
      const pieces = this.send(encodeInput(this.machine, query, table.name, input, wanted), (index) => {
        const growth = Math.min(2 ** Math.floor(index / settings.threads), SMALLEST_SHARE);
        return growth === 1 ? 0 : growth * settings.leastBytes;
      });
      this.uploads.set(table.name, replay(tasks, pieces, this.scansOf(table).length));
    }
    const spread = {
      pieces: this.uploads.get(table.name)!(),
      bytes: (facts?.rows ?? Infinity) * BYTES_PER_ROW,
      held: [],
    };
    return mapPieces(spread, ({ owned }) => fed(pipeline, "table", owned));
  }

  /** Pieces that only own the chunks, each with at least the bytes that `sizeOf` gives for its place. */
  private async *send(chunks: AsyncGenerator<EncodedChunk>, sizeOf: (index: number) => number): AsyncGenerator<Piece> {
    this.open.push(chunks);
    const waiting: Blob[] = [];
    let index = 0;
    const flush = (): Piece => (index++, { feeds: [], owned: waiting.splice(0) });
    try {
      for await (const { blob, report } of chunks) {
        waiting.push(this.context.tasks.put(blob, report));
        if (bytesOf(waiting) >= sizeOf(index)) yield flush();
      }
    } catch (error) {
      // The rows before a failure may be enough.
      if (waiting.length > 0) yield flush();
      throw error;
    }
    if (waiting.length > 0 || index === 0) yield flush();
  }
}
