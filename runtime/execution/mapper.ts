// The JavaScript side of a `mapBatches` step.
import type { Batch } from "../contract/buffers.js";
import type { MapperSpec, QuerySpec, StageSpec, TableSpec } from "../contract/manifest.js";
import { FuseqError, InputError, StepError } from "../errors.js";
import type { ArrowLoader } from "../results/index.js";
import { asArrowTable } from "../sources/arrow-objects.js";
import { Collector } from "../sources/collector.js";
import type { BatchSource, Delivery } from "../sources/source.js";
import { SyncSource } from "../sources/sync-source.js";
import { describeValue } from "../values/describe.js";
import { ownOrClassProperty } from "../values/write.js";

type UserFunction = (batch: unknown) => unknown;

export function mapperOf({ source }: StageSpec): MapperSpec | undefined {
  return "mapper" in source ? source.mapper : undefined;
}

export function mappersOf({ stages }: Pick<QuerySpec, "stages">): MapperSpec[] {
  return stages.flatMap((stage) => mapperOf(stage) ?? []);
}

/** `functions` may hold others too, so that a whole module can be passed. */
export function functionOf({ name }: MapperSpec, functions: object | undefined): UserFunction {
  const found = functions && ownOrClassProperty(functions, name);
  if (typeof found === "function") return (found as UserFunction).bind(functions);
  const [quoted, got] = [JSON.stringify(name), found === undefined ? "" : `, but got ${describeValue(found)}`];
  throw new FuseqError(
    "FUSEQ_OPTION",
    `The step ${quoted} needs its function${got}. Pass the option { functions: { ${quoted}: (batch) => … } }.`,
  );
}

/** What a step's function returns, as a table. It is called only when the query wants more rows. */
export class MapperSource implements BatchSource {
  readonly table: TableSpec;
  /** The latest result, until all of it has been delivered. */
  private result: BatchSource | undefined;
  private isClosed = false;

  constructor(
    private readonly arrow: ArrowLoader,
    private readonly mapper: MapperSpec,
    private readonly map: UserFunction,
    /** Gives nothing at the end of the step's input. */
    private readonly take: () => Batch | undefined,
  ) {
    this.table = { name: mapper.name, columns: mapper.gives, reads: mapper.gives.map((_, index) => index) };
  }

  async next(): Promise<Delivery> {
    if (!this.result) {
      const batch = this.take();
      const arrow = batch && (this.arrow.loadedArrow() ?? (await this.arrow.loadArrow()));
      if (!arrow || this.isClosed) return { batches: [], done: true };
      const returned = await this.map(arrow.toRecordBatch(this.mapper.takes, batch));
      if (this.isClosed) return { batches: [], done: true };
      this.result = this.open(returned);
    }
    try {
      const { batches, done } = await this.result.next();
      if (done) this.result = undefined;
      return { batches, done: false };
    } catch (error) {
      throw error instanceof InputError && error.table === this.table.name ? StepError.of(error) : error;
    }
  }

  close(): void | Promise<void> {
    this.isClosed = true;
    return this.result?.close();
  }

  /** Unlike an input, it is never taken for a path or for bytes. */
  private open(returned: unknown): BatchSource {
    if (typeof returned !== "object" || returned === null || !(Symbol.iterator in returned)) {
      const cause = `expected a RecordBatch, a Table or an array of rows, but got ${describeValue(returned)}.`;
      throw new StepError(cause, { step: this.mapper.name });
    }
    const items = asArrowTable(returned) ? [returned] : (returned as Iterable<unknown>);
    const expectedRows = Array.isArray(returned) ? returned.length : 0;
    return new SyncSource(items[Symbol.iterator](), new Collector(this.table, expectedRows));
  }
}
