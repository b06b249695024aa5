// Lists of records of one size, which hold the arrays that lambdas make. Such a list is a `string` whose address is that
// of a version in the block arena, and whose length counts records. The empty string is the empty list. A record may
// hold the addresses of other strings, so a list never leaves its block: it is packed to be stored.
import {
  FUNCTIONS,
  RECORDS_CAPACITY_OFFSET,
  RECORDS_DATA_OFFSET,
  RECORDS_USED_OFFSET,
} from "../../../runtime/contract/library/arrays.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { libraryOf } from "../../lower/abi.js";
import { readStored, VALUE_STORAGE, writeStored } from "../../lower/storage.js";
import { addressOf, lengthOf, makeString, stringConstant } from "../../lower/string-value.js";
import type { Call, Constant, Expr, ValueType } from "../node.js";
import { define, signature, type Operation } from "./operation.js";

export const arraysLibrary = libraryOf(FUNCTIONS);

const POSITIONS = { min: -1n, max: (1n << 31n) - 1n };

export const fieldSize = (type: ValueType): number => (type === "string" || type === "wide" ? 16 : 8);

export const recordSize = (fields: readonly Expr[]): number =>
  fields.reduce((sum, { type }) => sum + fieldSize(type), 0);

/** Writes values side by side. */
export function writeFields(k: Builder, record: Value, fields: readonly Expr[], values: readonly Value[]): void {
  fields.forEach(({ type }, at) =>
    writeStored(k, VALUE_STORAGE[type], k.add(record, recordSize(fields.slice(0, at))), 0, values[at]!),
  );
}

function writeRecord(k: Builder, version: Value, index: Value, fields: readonly Expr[], values: Value[]): void {
  const data = k.loadField("i64", version, RECORDS_DATA_OFFSET);
  writeFields(k, k.add(data, k.mul(index, recordSize(fields))), fields, values);
}

function lowerAppend(k: Builder, context: Value, list: Value, fields: readonly Expr[], values: Value[]): Value {
  const [version, count] = [addressOf(k, list), lengthOf(k, list)];
  const longer = k.add(count, 1);
  const isLongest = k.compare("eq", count, k.loadField("i64", version, RECORDS_USED_OFFSET));
  const target = k.branch(
    k.and(isLongest, k.compare("lt", count, k.loadField("i64", version, RECORDS_CAPACITY_OFFSET))),
    () => (k.storeField(version, RECORDS_USED_OFFSET, longer), version),
    () => k.call(arraysLibrary("writableRecords"), context, version, count, recordSize(fields), count),
  );
  writeRecord(k, target, count, fields, values);
  return makeString(k, target, longer);
}

function lowerField(k: Builder, context: Value, list: Value, index: Value, { args, type }: Call): Value {
  const [size, offset] = args.slice(2, 4).map((arg) => (arg as Constant).value as bigint) as [bigint, bigint];
  const data = k.loadField("i64", addressOf(k, list), RECORDS_DATA_OFFSET);
  const record = k.branch(
    k.compare("ne", data, 0),
    () => k.add(data, k.mul(index, size)),
    () => k.call(arraysLibrary("oldRecord"), context, addressOf(k, list), size, index),
  );
  return readStored(k, VALUE_STORAGE[type], k.add(record, offset));
}

const MAKES_RECORDS = { costly: true, allocates: true, isPerRow: true } as const;

/** Its arguments are a list of keys and the last two of the native function. It gives a record for each key. */
function onKeys(name: "sortKeys" | "rankKeys"): Operation {
  return {
    ...MAKES_RECORDS,
    type: signature(["string", "int", "int"], "string"),
    lower(k, [keys, a, b], _, context) {
      const count = lengthOf(k, keys);
      return makeString(k, k.call(arraysLibrary(name), context, addressOf(k, keys), count, a, b), count);
    },
  };
}

export const RECORD_OPS = {
  /** `(list, when, ...fields)`: the list with one more record, or as it is. Amortized, it takes constant time. */
  appendRecord: define({
    ...MAKES_RECORDS,
    type: ([list, when]) => (list === "string" && when === "bool" ? list : undefined),
    lower: (k, [list, when, ...values], { args }, context) =>
      k.branch(
        when,
        () => lowerAppend(k, context, list, args.slice(2), values),
        () => list,
      ),
  }),
  /** `(list, when, index, ...fields)`: the list with one record replaced, if it has that. */
  replaceRecord: define({
    ...MAKES_RECORDS,
    type: ([list, when, index]) => (list === "string" && when === "bool" && index === "int" ? list : undefined),
    lower(k, [list, when, index, ...values], { args }, context) {
      const [fields, count] = [args.slice(3), lengthOf(k, list)];
      const replace = (): Value => {
        const writable = arraysLibrary("writableRecords");
        const version = k.call(writable, context, addressOf(k, list), count, recordSize(fields), index);
        writeRecord(k, version, index, fields, values);
        return makeString(k, version, count);
      };
      return k.branch(k.and(when, k.compare("ult", index, count)), replace, () => list);
    },
  }),
  /** `(list, index, size, offset, fallback)`: a field of a record, or the fallback if there is no such record. */
  recordField: define({
    type: (args) => (args.slice(0, 4).join() === "string,int,int,int" ? args[4] : undefined),
    lower: (k, [list, index, , , fallback], node, context) =>
      k.branch(
        k.compare("ult", index, lengthOf(k, list)),
        () => lowerField(k, context, list, index, node),
        () => fallback!,
      ),
  }),
  /** The arguments after the list are those of the native function. */
  packRecords: define({
    ...MAKES_RECORDS,
    type: signature(["string", "int", "int", "int"], "string"),
    lower(k, [list, ...format], _, context) {
      const packed = k.call(arraysLibrary("packRecords"), context, addressOf(k, list), lengthOf(k, list), ...format);
      return makeString(k, packed, k.load("i64", packed, -1));
    },
  }),
  sortKeys: onKeys("sortKeys"),
  rankKeys: onKeys("rankKeys"),
  /** A hash table of a list of keys. It is empty if the list is. */
  indexKeys: define({
    ...MAKES_RECORDS,
    type: signature(["string"], "string"),
    lower(k, [keys], _, context) {
      const count = lengthOf(k, keys);
      return makeString(k, k.call(arraysLibrary("indexKeys"), context, addressOf(k, keys), count), count);
    },
  }),
  findKey: define({
    type: signature(["string", "int", "int", "string"], "int"),
    range: () => POSITIONS,
    costly: true,
    lower: (k, [index, rank, word, text]) =>
      k.branch(
        k.compare("eq", lengthOf(k, index), 0),
        () => k.i64(-1),
        () =>
          k.call(arraysLibrary("findKey"), addressOf(k, index), rank, word, addressOf(k, text!), lengthOf(k, text!)),
      ),
  }),
  /**
   * `(sort, count, isBefore)`: starts a sort if that is empty, and otherwise answers its question. It changes the sort,
   * so that must be a variable of a loop, whose turn reads only what this gives.
   */
  stepSort: define({
    ...MAKES_RECORDS,
    type: signature(["string", "int", "bool"], "string"),
    lower: (k, [sort, count, isBefore], _, context) =>
      k.branch(
        k.compare("eq", lengthOf(k, sort), 0),
        () => makeString(k, k.call(arraysLibrary("startSort"), context, count), SORT_BYTES),
        () => (k.invoke(arraysLibrary("continueSort"), addressOf(k, sort), k.convertUnsigned(isBefore, "i64")), sort),
      ),
  }),
  /** `(sort, count)`: the records of the positions, once the sort is done. */
  sortedPositions: define({
    type: signature(["string", "int"], "string"),
    lower: (k, [sort, count]) =>
      k.branch(
        k.compare("eq", lengthOf(k, sort), 0),
        () => stringConstant(k, ""),
        () => makeString(k, k.load("i64", addressOf(k, sort), 2), count),
      ),
  }),
};

/** The part of a sort that generated code reads. */
const SORT_BYTES = 24;
