// The kernels that serve any `DeviceTable`, so a module has them once.
import type { Builder, ModuleBuilder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { addressOf } from "../../ir/lower/string-value.js";
import { defineKernel, globalMemory, gridStride } from "../primitives/index.js";
import { withLock } from "./atomics.js";
import { copyString, isInHeap, roomFor, takeRoom } from "./heap.js";
import { noteField, readTable } from "./structs.js";
import { Table } from "./table.js";

/** Fills the cleared slots of a table. */
export function defineEnterRecords(module: ModuleBuilder): void {
  defineKernel(module, "EnterRecords", ["i64"], (k, [table]) =>
    gridStride(k, readTable(k, table, "count"), (index) => new Table(k, table).enter(index)),
  );
}

function keepStringsOf(k: Builder, table: Value, record: Value, refused: () => void): void {
  k.range(0, readTable(k, table, "stringCount"), 1, (string, { continueIf }) => {
    const field = k.add(record, globalMemory.load(k, "i64", readTable(k, table, "stringOffsets"), string));
    const text = globalMemory.load(k, "i128", field);
    continueIf(k.or(k.compare("eq", addressOf(k, text), 0), isInHeap(k, table, text)));
    const room = takeRoom(k, table, roomFor(k, text));
    k.when(k.compare("eq", room, 0), refused, () => globalMemory.store(k, field, 0, copyString(k, room, text)));
  });
}

/**
 * Copies the strings of records into the heap. With a chunk's notes it takes the records of its list, while other
 * chunks' kernels run. Without, it takes all, and has the table to itself.
 */
export function defineKeepStrings(module: ModuleBuilder): void {
  defineKernel(module, "KeepStrings", ["i64", "i64", "i64"], (k, [table, notes, list]) => {
    const recordAt = (index: Value): Value => new Table(k, table).recordAt(index);
    const keepAll = (): void =>
      gridStride(k, readTable(k, table, "count"), (index) => keepStringsOf(k, table, recordAt(index), () => {}));
    const keepListed = (): void =>
      gridStride(k, globalMemory.load(k, "i64", noteField(k, notes, "changedCount")), (at) => {
        const record = recordAt(k.convertUnsigned(globalMemory.load(k, "i32", list, at), "i64"));
        const lock = k.add(record, k.sub(readTable(k, table, "recordBytes"), 8));
        const strand = (): void => globalMemory.storeVolatile(k, noteField(k, notes, "isStranded"), 0, k.i64(1));
        withLock(k, globalMemory, "device", lock, () => keepStringsOf(k, table, record, strand));
      });
    k.when(k.compare("eq", notes, 0), keepAll, keepListed);
  });
}
