// Reads and builds lists of records: see ir/expr/ops/records.ts.
import { assumeRange, call, FALSE, int, string, zeroOf } from "./build.js";
import type { Expr } from "./node.js";
import { recordSize } from "./ops/records.js";

export const NO_RECORDS = string("");

export const countRecords = (list: Expr): Expr => call("byteLength", list);

export function appendRecord(list: Expr, when: Expr, fields: readonly Expr[]): Expr {
  return when === FALSE ? list : call("appendRecord", list, when, ...fields);
}

/** The fields of a record, with the types and ranges of `like`. They are zeros if there is no such record. */
export function readRecord(list: Expr, index: Expr, like: readonly Expr[]): Expr[] {
  const size = int(recordSize(like));
  return like.map(({ type, range }, at) => {
    const field = call("recordField", list, index, size, int(recordSize(like.slice(0, at))), zeroOf(type));
    return range ? assumeRange(field, range) : field;
  });
}
