import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import { describeValue } from "../values/describe.js";
import { asArrowTable } from "./arrow-objects.js";
import { AsyncSource, type Feed } from "./async-source.js";
import { asBytes } from "./bytes.js";
import { Collector } from "./collector.js";
import { memoryFeed, producerFeed } from "./feeds.js";
import { FileSet } from "./file-set.js";
import { FileFeed } from "./files.js";
import { isPath } from "./locations.js";
import { splitOptions } from "./options.js";
import { asProducer, fromIterator } from "./producer.js";
import { KEEP_ALL, type Scan } from "./read-file.js";
import type { BatchSource } from "./source.js";
import { SyncSource } from "./sync-source.js";
import { TableSource } from "./table-source.js";

export type { BatchSource, Delivery } from "./source.js";

/** The run that an input is opened for. Only files and bytes need one. */
export interface Host extends Pick<Scan, "addon" | "pruner"> {
  /** The input's files, if it is paths that other scans read too. */
  readonly files?: FileSet | undefined;
}

/** Opens any form of input as batches that fit the table's declaration. Both this and `next` may throw. */
export function openInput(given: unknown, table: TableSpec, signal?: AbortSignal, host?: Host): BatchSource {
  const { input, options } = splitOptions(given, table.name);
  const scan: Scan = { table, options, signal, addon: host?.addon as Addon, pruner: host?.pruner ?? KEEP_ALL };
  const isObject = typeof input === "object" && input !== null;
  const arrow = isObject ? asArrowTable(input) : undefined;
  if (arrow !== undefined) return new TableSource(arrow, table);

  const fed = (feed: Feed): BatchSource => new AsyncSource(feed, new Collector(table), signal);
  const fromFiles = (paths: readonly unknown[]): BatchSource =>
    fed(new FileFeed(host?.files ?? new FileSet(paths, table, options, scan.addon, signal), scan));
  if (isPath(input)) return fromFiles([input]);
  if (!isObject) throw notAnInput(input, table);
  const bytes = asBytes(input);
  if (bytes !== undefined) return fed(memoryFeed(bytes, scan));
  const producer = asProducer(input);
  if (producer !== undefined) return fed(producerFeed(producer, scan));
  if (!(Symbol.iterator in input) || ArrayBuffer.isView(input)) throw notAnInput(input, table);

  const { first, items } = peek((input as Iterable<unknown>)[Symbol.iterator]());
  if (isPath(first)) return fromFiles(Array.from({ [Symbol.iterator]: () => items }));
  if (asBytes(first) !== undefined) return fed(producerFeed(fromIterator(items), scan));
  return new SyncSource(items, new Collector(table, Array.isArray(input) ? input.length : 0));
}

/** An iterator's first item, and an iterator that still has it. */
function peek(iterator: Iterator<unknown>): { first: unknown; items: Iterator<unknown> } {
  let unread: IteratorResult<unknown> | undefined = iterator.next();
  const items: Iterator<unknown> = {
    next() {
      const step = unread ?? iterator.next();
      unread = undefined;
      return step;
    },
    return: () => iterator.return?.() ?? { done: true, value: undefined },
  };
  return { first: unread.done ? undefined : unread.value, items };
}

function notAnInput(input: unknown, table: TableSpec): InputError {
  const forms = "an Arrow Table or RecordBatch, an iterable of batches or of row objects, a path, a glob or bytes";
  const hint = input instanceof Promise ? " Await it first." : "";
  return new InputError(`expected ${forms}, but got ${describeValue(input)}.${hint}`, { table: table.name });
}
