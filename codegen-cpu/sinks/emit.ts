import { TRUE } from "../../ir/expr/build.js";
import type { ColumnRead, Expr } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { bytesOf, COLUMN_STORAGE, writeStored, type Storage } from "../../ir/lower/storage.js";
import type { Sink } from "../../ir/pipeline/nodes.js";
import { checksOf, recordExprsOf } from "../../ir/pipeline/traverse.js";
import type { Definition } from "../../ir/plan/nodes.js";
import type { Wanted } from "../arrays.js";
import { failIfAny } from "../failure.js";
import type { Frame, Inputs, Stage } from "../frame.js";

/** How many records ahead a loop asks for memory. */
export const PREFETCH_DISTANCE = 16;

type ArrayMaker = (wanted: readonly (readonly [Expr, Storage])[]) => readonly Value[];

/** Hands rows to the runtime. A column with no null has no validity array. */
export function emitRows(
  frame: Frame,
  outputs: readonly Definition[],
  makeArrays: ArrayMaker,
  rows: () => Wanted,
): void {
  const { k } = frame;
  const slots = outputs.flatMap(({ column, value, valid }) => [
    [value, COLUMN_STORAGE[column.type.kind]] as const,
    valid === TRUE ? undefined : ([valid, COLUMN_STORAGE.bool] as const),
  ]);
  const addresses = [...makeArrays(slots.filter((slot) => slot !== undefined))];
  const table = frame.allocate(8 * slots.length);
  slots.forEach((slot, index) => k.store(table, index, slot ? addresses.shift()! : k.i64(0)));
  k.invoke(runtime("emit"), frame.context, ...rows(), table);
}

export type FieldReader = (frame: Frame, record: Value, read: ColumnRead) => Value;

/** Defines the function that turns a sink's records into rows. */
export function defineOutput(stage: Stage, sink: Sink, readField: FieldReader): void {
  stage.defineEntry("Output", recordExprsOf(sink), (frame, [records, count]) => {
    const { k } = frame;
    const fill: ArrayMaker = (wanted) => {
      const addresses = wanted.map(([, storage]) => frame.allocateArray(bytesOf(storage)));
      k.range(0, count, 1, (index) => {
        k.prefetch(k.load("i64", records, k.min(k.add(index, PREFETCH_DISTANCE), k.sub(count, 1))));
        const record = k.load("i64", records, index);
        const inputs: Inputs = {
          has: ({ kind }) => kind === "column",
          read: (node) => readField(frame, record, node as ColumnRead),
        };
        failIfAny(frame, checksOf(sink), inputs);
        const values = frame.evaluate(
          wanted.map(([expr]) => expr),
          inputs,
        );
        wanted.forEach(([, storage], slot) => writeStored(k, storage, addresses[slot]!, index, values[slot]!));
      });
      return addresses;
    };
    emitRows(frame, sink.outputs, fill, () => [0, count]);
  });
}
