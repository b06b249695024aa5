// Structured cloning would strip Arrow's objects of their classes, so they cross between processes as IPC streams.
import { isArrowRecordBatch, isArrowTable, Table, tableFromIPC, tableToIPC } from "apache-arrow";

export function pack(value) {
  if (isArrowTable(value)) return { table: tableToIPC(value) };
  if (isArrowRecordBatch(value)) return { batch: tableToIPC(new Table(value)) };
  return Array.isArray(value) && isArrowRecordBatch(value[0]) ? { batches: value.map(pack) } : { value };
}

export function unpack({ table, batch, batches, value }) {
  // Arrow needs its buffers aligned, which a copy is.
  if (table) return tableFromIPC(new Uint8Array(table));
  if (batch) return unpack({ table: batch }).batches[0];
  return batches ? batches.map(unpack) : value;
}

export const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value)]));
