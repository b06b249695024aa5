// Reads the columns of a chunk: see runtime/contract/library/gpu.ts.
import { factsOf, isCostly } from "../ir/expr/cost.js";
import type { Column, ColumnRead, Expr } from "../ir/expr/node.js";
import { argsOf } from "../ir/expr/simplify.js";
import { postOrder } from "../ir/expr/traverse.js";
import type { Builder, Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { COLUMN_STORAGE, VALUE_STORAGE } from "../ir/lower/storage.js";
import { makeString } from "../ir/lower/string-value.js";
import {
  COLUMN_BYTES,
  COLUMN_CODE_SHIFT,
  COLUMN_CODES,
  COLUMN_DERIVED,
  COLUMN_VALIDITY,
  COLUMN_VALUES,
  COLUMN_WORDS,
} from "../runtime/contract/library/gpu.js";
import type { ColumnUse } from "../runtime/contract/placement.js";
import { openContext } from "./context.js";
import { needsContext, readAligned, type Frame, type GpuStage, type Inputs, type Words } from "./frame.js";
import { globalMemory, gridStride } from "./primitives/index.js";
import type { RowSource, SourceRow } from "./rows.js";

const fieldOf = (k: Builder, table: Value, slot: number, field: number): Value =>
  globalMemory.load(k, "i64", table, slot * COLUMN_WORDS + field);

const loadUnsigned = (k: Builder, address: Value, index: Operand): Value =>
  k.convertUnsigned(globalMemory.load(k, "i32", address, index), "i64");

export function stringAt(k: Builder, offsets: Value, bytes: Value, entry: Value): Value {
  const start = loadUnsigned(k, offsets, entry);
  return makeString(k, k.add(bytes, start), k.sub(loadUnsigned(k, offsets, k.add(entry, 1)), start));
}

/** A code of any width is cut from the aligned word that holds it. */
function codeAt(k: Builder, table: Value, slot: number, row: Value): Value {
  const shift = fieldOf(k, table, slot, COLUMN_CODE_SHIFT);
  const address = k.add(fieldOf(k, table, slot, COLUMN_CODES), k.shl(row, shift));
  const word = k.lshr(loadUnsigned(k, k.and(address, -4), 0), k.shl(k.and(address, 3), 3));
  return k.and(word, k.not(k.shl(-1, k.shl(8, shift))));
}

/** One part of one row of the column that is `slot` in a chunk's table. */
export function readChunk(k: Builder, table: Value, slot: number, { column, part }: ColumnRead, row: Value): Value {
  const field = (which: number): Value => fieldOf(k, table, slot, which);
  if (part === "valid") {
    const validity = field(COLUMN_VALIDITY);
    return k.branch(
      k.compare("eq", validity, 0),
      () => k.constant("i1", 1),
      () => readAligned(k, VALUE_STORAGE.bool, validity, row),
    );
  }
  if (column.type.kind !== "string") return readAligned(k, COLUMN_STORAGE[column.type.kind], field(COLUMN_VALUES), row);
  const entry = k.branch(
    k.compare("eq", field(COLUMN_CODES), 0),
    () => row,
    () => codeAt(k, table, slot, row),
  );
  return stringAt(k, field(COLUMN_VALUES), field(COLUMN_BYTES), entry);
}

/** The string that a test or a key word is all made from, so that it can be had once for each entry of a dictionary. */
function derivedFrom(node: Expr): ColumnRead | undefined {
  const { reads, looping } = factsOf(node);
  if (looping || typeof reads !== "object" || reads.type !== "string") return undefined;
  const isKeyWord = argsOf(node, "keyWord")?.[0] === reads;
  return isKeyWord || (node.type === "bool" && postOrder([node]).some(isCostly)) ? (reads as ColumnRead) : undefined;
}

/** The rows of a chunk that has `columns`. It notes what kernels read, so that no more is uploaded. */
export class ChunkSource implements RowSource<"columns"> {
  readonly words = ["columns"] as const;
  private readonly uses: { values: boolean; validity: boolean; derived: Expr[] }[];

  constructor(
    private readonly columns: readonly Column[],
    private readonly position: Column,
    /** All that may be evaluated for its rows. */
    exprs: readonly Expr[],
  ) {
    const derived = postOrder(exprs, (node) => !!derivedFrom(node));
    this.uses = columns.map((column) => ({
      values: false,
      validity: false,
      derived: derived.filter((node) => derivedFrom(node)?.column === column),
    }));
  }

  row(frame: Frame, { columns: table }: Words<"columns">, row: Value, position: Value): SourceRow {
    const { k } = frame;
    const plain: Inputs = {
      has: ({ kind }) => kind === "column",
      read: (node) => {
        const read = node as ColumnRead;
        if (read.column === this.position) return position;
        const slot = this.columns.indexOf(read.column);
        this.uses[slot]![read.part === "valid" ? "validity" : "values"] = true;
        return readChunk(k, table, slot, read, row);
      },
    };
    const slotOf = (node: Expr): number => this.uses.findIndex(({ derived }) => derived.includes(node));
    const readDerived = (node: Expr): Value => {
      const slot = slotOf(node);
      const { derived } = this.uses[slot]!;
      const words = fieldOf(k, table, slot, COLUMN_DERIVED);
      const lookUp = (): Value => {
        const at = k.add(k.mul(codeAt(k, table, slot, row), derived.length), derived.indexOf(node));
        return k.convert(globalMemory.load(k, "i64", words, at), VALUE_STORAGE[node.type].register);
      };
      return k.branch(k.compare("ne", words, 0), lookUp, () => frame.evaluate([node], plain)[0]!);
    };
    return {
      has: (node) => plain.has(node) || slotOf(node) >= 0,
      read: (node) => (plain.has(node) ? plain.read(node) : readDerived(node)),
    };
  }

  /** Adds the kernels for dictionaries, once all others are defined. */
  finish(stage: GpuStage): ColumnUse[] {
    return this.uses.map(({ values, validity, derived }, slot) => {
      if (values && derived.length > 0) defineEntries(stage, slot, derived);
      return { values, validity, derived: values ? derived.length : 0, derivingNeedsHeap: needsContext(derived) };
    });
  }
}

function defineEntries(stage: GpuStage, slot: number, derived: readonly Expr[]): void {
  stage.defineKernel(`Entries${slot}`, ["count", "offsets", "bytes", "words"], (frame, given) => {
    const { k } = frame;
    const startRow = needsContext(derived) ? openContext(frame, false) : undefined;
    gridStride(k, given.count, (entry) => {
      startRow?.(entry);
      const text = stringAt(k, given.offsets, given.bytes, entry);
      frame.evaluate(derived, { has: ({ kind }) => kind === "column", read: () => text }).forEach((value, at) => {
        globalMemory.store(k, given.words, k.add(k.mul(entry, derived.length), at), k.convertUnsigned(value, "i64"));
      });
    });
  });
}
