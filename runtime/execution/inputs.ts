import type { InputBatch } from "../contract/buffers.js";
import { isInput, type TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { asArrowTable } from "../sources/arrow-objects.js";
import { FileSet } from "../sources/file-set.js";
import { openInput, type BatchSource, type Delivery, type Host } from "../sources/index.js";
import { isPath } from "../sources/locations.js";
import { splitOptions } from "../sources/options.js";
import { KEEP_ALL } from "../sources/read-file.js";
import type { Pruner } from "../sources/file-format.js";
import { describeValue, listNames } from "../values/describe.js";
import { ownOrClassProperty } from "../values/write.js";
import type { Addon, TableFacts } from "./addon.js";

export function inputOf(inputs: unknown, { name }: TableSpec): unknown {
  if (!isInput({ name })) return [{}];
  const isRecord = typeof inputs === "object" && inputs !== null && !(Symbol.iterator in inputs);
  const input = isRecord ? ownOrClassProperty(inputs, name) : undefined;
  if (input !== undefined) return input;
  const found = isRecord ? `There are ${listNames(Object.keys(inputs)) || "none"}.` : `Got ${describeValue(inputs)}.`;
  throw new InputError(`no input has this name. Pass { ${JSON.stringify(name)}: data }. ${found}`, { table: name });
}

/** What can be told of an input without reading it. */
export function factsOf(input: unknown): TableFacts | undefined {
  if (typeof input !== "object" || input === null) return undefined;
  const parts = (Array.isArray(input) ? input.slice(0, 1) : [input]).map((part) => asArrowTable(Object(part)));
  if (!Array.isArray(input))
    return parts[0] && { rows: parts[0].batches.reduce((rows, { data }) => rows + data.length, 0), lasts: true };
  const holdsRows = input.length === 0 || (!parts[0] && !isPath(input[0]) && !ArrayBuffer.isView(input[0]));
  return holdsRows ? { rows: input.length, lasts: false } : undefined;
}

export function pathsOf(input: unknown): readonly unknown[] | undefined {
  if (Array.isArray(input)) return isPath(input[0]) ? input : undefined;
  return isPath(input) ? [input] : undefined;
}

/** A table that has the columns of all these scans. */
export function unionOf(scans: readonly TableSpec[]): TableSpec {
  const columns = [...new Map(scans.flatMap((scan) => scan.columns.map((field) => [field.name, field]))).values()];
  const names = [...new Set(scans.flatMap(namesReadBy))];
  return {
    name: scans[0]!.name,
    columns,
    reads: names.map((name) => columns.findIndex((field) => field.name === name)),
  };
}

type ScanTest = (scan: TableSpec) => boolean;

function namesReadBy({ columns, reads }: TableSpec): string[] {
  return reads.map((read) => columns[read]!.name);
}

/** Reads an input once for several scans. It keeps each delivery until all that still run have had it. */
class SharedSource {
  private readonly names: readonly string[];
  private readonly source: BatchSource;
  private readonly queues: Map<TableSpec, Delivery[]>;

  constructor(
    input: unknown,
    scans: readonly TableSpec[],
    signal: AbortSignal | undefined,
    host: Host,
    private readonly isOver: ScanTest,
  ) {
    const table = unionOf(scans);
    this.names = namesReadBy(table);
    this.source = openInput(input, table, signal, host);
    this.queues = new Map(scans.map((scan) => [scan, []]));
  }

  for(scan: TableSpec): BatchSource {
    const queue = this.queues.get(scan)!;
    const places = namesReadBy(scan).map((name) => this.names.indexOf(name));
    const narrow = ({ part, ...batch }: InputBatch): InputBatch => ({
      ...batch,
      columns: places.map((place) => batch.columns[place]!),
      // Its file stays open until the input is closed, as other scans may still need it.
      part: part && { ...part, release: undefined, slots: places.map((place) => part.slots[place]!) },
    });
    const take = (fresh?: Delivery): Delivery => {
      for (const [other, waiting] of fresh ? this.queues : []) {
        if (this.isOver(other)) waiting.length = 0;
        else waiting.push(fresh!);
      }
      const { batches, done } = queue.shift()!;
      return { batches: batches.map(narrow), done };
    };
    return {
      next: () => {
        const fresh = queue.length > 0 ? undefined : this.source.next();
        return fresh instanceof Promise ? fresh.then(take) : take(fresh);
      },
      // All scans are closed together, so the first closes the input.
      close: () => {
        const isFirst = this.queues.size > 0;
        this.queues.clear();
        return isFirst ? this.source.close() : undefined;
      },
    };
  }
}

/** Opens the inputs of one run. A query may scan a table several times, though its input can be read only once. */
export class Inputs {
  private shared: Map<string, SharedSource> | undefined;
  private files: Map<string, FileSet> | undefined;
  /** The tables that have a pipe among their paths. */
  private piped: Set<string> | undefined;

  constructor(
    private readonly inputs: unknown,
    private readonly scans: readonly TableSpec[],
    private readonly addon: Addon,
    private readonly signal: AbortSignal | undefined,
    private readonly isOver: ScanTest,
  ) {
    for (const scan of scans) {
      const { input, options } = splitOptions(inputOf(inputs, scan), scan.name);
      const paths = pathsOf(input);
      if (!paths || this.files?.has(scan.name)) continue;
      (this.files ??= new Map()).set(
        scan.name,
        new FileSet(paths, unionOf(this.scansOf(scan)), options, addon, signal),
      );
    }
  }

  get hasFiles(): boolean {
    return this.files !== undefined;
  }

  /** Lists the files. If their sizes matter, it gives a guess at the rows of each table that has some. */
  async survey(sizesMatter: boolean): Promise<Map<string, number | undefined>> {
    const surveys = [...(this.files ?? [])].map(async ([name, files]) => {
      if (await files.hasPipe()) (this.piped ??= new Set()).add(name);
      return [name, sizesMatter ? await files.countRows() : undefined] as const;
    });
    return new Map(await Promise.all(surveys));
  }

  open(scan: TableSpec, pruner: Pruner): BatchSource {
    const { addon, signal } = this;
    const input = inputOf(this.inputs, scan);
    const scans = this.scansOf(scan);
    const files = this.files?.get(scan.name);
    const canReadAgain = (): boolean => (files ? !this.piped?.has(scan.name) : !!factsOf(input)?.lasts);
    if (scans.length === 1 || canReadAgain()) return openInput(input, scan, signal, { addon, pruner, files });
    this.shared ??= new Map();
    if (!this.shared.has(scan.name))
      this.shared.set(
        scan.name,
        new SharedSource(input, scans, signal, { addon, pruner: KEEP_ALL, files }, this.isOver),
      );
    return this.shared.get(scan.name)!.for(scan);
  }

  /** Ends a survey. The sources are closed by those who opened them. */
  close(): Promise<void>[] {
    return [...(this.files?.values() ?? [])].map((files) => files.close());
  }

  private scansOf({ name }: TableSpec): TableSpec[] {
    return this.scans.filter((scan) => scan.name === name);
  }
}
