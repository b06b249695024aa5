import type { InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { asArrowTable } from "../sources/arrow-objects.js";
import { isPath } from "../sources/files.js";
import { openInput, type BatchSource, type Delivery, type Host } from "../sources/index.js";
import { KEEP_ALL } from "../sources/read-file.js";
import { describeValue, listNames } from "../values/describe.js";
import { ownOrClassProperty } from "../values/write.js";
import type { TableFacts } from "./addon.js";

export function inputOf(inputs: unknown, { name }: TableSpec): unknown {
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

function canReadAgain(input: unknown): boolean {
  return isPath(input) || (Array.isArray(input) && isPath(input[0])) || !!factsOf(input)?.lasts;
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
    const columns = [...new Map(scans.flatMap((scan) => scan.columns.map((field) => [field.name, field]))).values()];
    this.names = [...new Set(scans.flatMap(namesReadBy))];
    const reads = this.names.map((name) => columns.findIndex((field) => field.name === name));
    this.source = openInput(input, { name: scans[0]!.name, columns, reads }, signal, host);
    this.queues = new Map(scans.map((scan) => [scan, []]));
  }

  for(scan: TableSpec): BatchSource {
    const queue = this.queues.get(scan)!;
    const places = namesReadBy(scan).map((name) => this.names.indexOf(name));
    const narrow = ({ part, ...batch }: InputBatch): InputBatch => ({
      ...batch,
      columns: places.map((place) => batch.columns[place]!),
      part: part && { ...part, slots: places.map((place) => part.slots[place]!) },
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

  constructor(
    private readonly inputs: unknown,
    private readonly scans: readonly TableSpec[],
    private readonly signal: AbortSignal | undefined,
    private readonly isOver: ScanTest,
  ) {}

  open(scan: TableSpec, host: Host): BatchSource {
    const input = inputOf(this.inputs, scan);
    const scans = this.scans.filter(({ name }) => name === scan.name);
    if (scans.length === 1 || canReadAgain(input)) return openInput(input, scan, this.signal, host);
    this.shared ??= new Map();
    if (!this.shared.has(scan.name))
      this.shared.set(
        scan.name,
        new SharedSource(input, scans, this.signal, { ...host, pruner: KEEP_ALL }, this.isOver),
      );
    return this.shared.get(scan.name)!.for(scan);
  }
}
