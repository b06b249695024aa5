// The versions of a list of records, as runtime/native/library/arrays/records.h describes them.
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { copyBytes } from "../../ir/lower/arena.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import {
  MOST_RECORDS,
  RECORDS_CAPACITY_OFFSET,
  RECORDS_DATA_OFFSET,
  RECORDS_USED_OFFSET,
  type FUNCTIONS,
} from "../../runtime/contract/library/arrays.js";
import { anyMemory } from "../primitives/index.js";
import { deviceFunction, isZero, repeatWhile, returnIf, type DeviceFunctions } from "./functions.js";
import { build, byteAt, putByte } from "./wtf8.js";

const FIELDS = {
  data: RECORDS_DATA_OFFSET,
  used: RECORDS_USED_OFFSET,
  capacity: RECORDS_CAPACITY_OFFSET,
  newer: 24,
  index: 32,
  record: 40,
};
const VERSION_BYTES = 48;
const FIRST_CAPACITY = 8;
const LONGEST_WALK = 8;
const END_BYTES = 4;
/** To ask for this many fails as a lack of memory. */
const TOO_MANY_BYTES = 2 ** 48;

type Field = keyof typeof FIELDS;

const read = (k: Builder, version: Value, field: Field): Value =>
  anyMemory.load(k, "i64", k.add(version, FIELDS[field]));

function write(k: Builder, version: Value, fields: Partial<Record<Field, Operand>>): void {
  for (const [field, value] of Object.entries(fields))
    anyMemory.store(k, k.add(version, FIELDS[field as Field]), 0, k.i64(value));
}

const allocate = deviceFunction("allocateAligned", ["i64", "i64"], "i64", (k, [context, bytes]) => {
  const room = k.add(bytes, 7);
  return k.and(
    k.add(
      build(k, context, room, (start) => k.add(start, room)),
      7,
    ),
    -8,
  );
});

function copyWords(k: Builder, target: Value, source: Value, bytes: Value): void {
  k.range(0, k.lshr(bytes, 3), 1, (at) => anyMemory.store(k, target, at, anyMemory.load(k, "i64", source, at)));
}

/** The first `count` records, side by side. An old version gets memory of its own again. */
const contentsOf = deviceFunction(
  "contentsOf",
  ["i64", "i64", "i64", "i64"],
  "i64",
  (k, [context, list, count, size]) => {
    returnIf(k, isZero(k, count), () => list);
    k.when(isZero(k, read(k, list, "data")), () => {
      const used = read(k, list, "used");
      const data = allocate(k, context, k.mul(used, k.add(size, 1)));
      const known = k.add(data, k.mul(used, size));
      const settle = (index: Value, record: Value): void =>
        k.when(isZero(k, byteAt(k, known, index)), () => {
          putByte(k, k.add(known, index), 1);
          copyWords(k, k.add(data, k.mul(index, size)), record, size);
        });
      k.range(0, used, 1, (index) => putByte(k, k.add(known, index), 0));
      const version = k.variable(list);
      const field = (name: Field): Value => read(k, k.get(version), name);
      repeatWhile(
        k,
        () => isZero(k, field("data")),
        () => {
          k.when(k.compare("lt", field("index"), used), () => settle(field("index"), field("record")));
          k.set(version, field("newer"));
        },
      );
      k.range(0, used, 1, (index) => settle(index, k.add(field("data"), k.mul(index, size))));
      write(k, list, { data, capacity: used });
    });
    return read(k, list, "data");
  },
);

export const RECORD_FUNCTIONS: DeviceFunctions<typeof FUNCTIONS> = {
  writableRecords(k, [context, list, count, size, index]) {
    const contents = contentsOf(k, context, list, count, size);
    const hasRecords = k.compare("lt", 0, count);
    k.when(
      k.branch(
        hasRecords,
        () => k.compare("lt", index, read(k, list, "used")),
        () => hasRecords,
      ),
      () => {
        const newer = allocate(k, context, k.add(size, VERSION_BYTES));
        const record = k.add(newer, VERSION_BYTES);
        copyWords(k, newer, list, k.i64(VERSION_BYTES));
        copyWords(k, record, k.add(contents, k.mul(index, size)), size);
        write(k, list, { data: 0, capacity: 0, newer, index, record });
        k.return(newer);
      },
    );
    const capacity = k.min(k.max(k.mul(count, 2), FIRST_CAPACITY), MOST_RECORDS);
    const bytes = k.select(
      k.compare("lt", count, MOST_RECORDS),
      k.add(k.mul(capacity, size), VERSION_BYTES),
      TOO_MANY_BYTES,
    );
    const grown = allocate(k, context, bytes);
    const data = k.add(grown, VERSION_BYTES);
    write(k, grown, { data, used: k.add(count, 1), capacity });
    copyWords(k, data, contents, k.mul(count, size));
    return grown;
  },
  oldRecord(k, [context, list, size, index]) {
    const version = k.variable(list);
    const field = (name: Field): Value => read(k, k.get(version), name);
    k.range(0, LONGEST_WALK, 1, () => {
      returnIf(k, k.compare("ne", field("data"), 0), () => k.add(field("data"), k.mul(index, size)));
      returnIf(k, k.compare("eq", field("index"), index), () => field("record"));
      k.set(version, field("newer"));
    });
    return k.add(contentsOf(k, context, list, k.add(index, 1), size), k.mul(index, size));
  },
  packRecords(k, [context, list, count, width, isString, isNullable]) {
    const [holdsText, isVaried] = [k.compare("ne", isString, 0), isZero(k, width)];
    const valueSize = k.select(holdsText, 16, 8);
    const size = k.add(valueSize, k.mul(isNullable, 8));
    const records = contentsOf(k, context, list, count, size);
    const recordAt = (index: Value): Value => k.add(records, k.mul(index, size));
    const isValid = (index: Value): Value =>
      k.branch(
        isZero(k, isNullable),
        () => k.i64(1),
        () => byteAt(k, recordAt(index), valueSize),
      );
    const bytesAt = (index: Value): Value => {
      const bytes = k.branch(
        holdsText,
        () => anyMemory.load(k, "i128", recordAt(index)),
        () => makeString(k, recordAt(index), 8),
      );
      return k.select(isZero(k, isValid(index)), makeString(k, records, 0), bytes);
    };
    const total = k.variable(k.mul(count, k.add(isNullable, k.select(isVaried, END_BYTES, width))));
    k.range(0, k.select(isVaried, count, 0), 1, (index) =>
      k.set(total, k.add(k.get(total), lengthOf(k, bytesAt(index)))),
    );
    const length = k.get(total);
    const header = allocate(k, context, k.select(k.compare("lt", length, 2 ** 31), k.add(length, 8), TOO_MANY_BYTES));
    anyMemory.store(k, header, 0, length);
    const packed = k.add(header, 8);
    const out = k.variable(packed);
    k.range(0, count, 1, (index) => {
      k.when(k.compare("ne", isNullable, 0), () => k.set(out, putByte(k, k.get(out), isValid(index))));
      const bytes = bytesAt(index);
      const taken = k.select(isVaried, lengthOf(k, bytes), k.min(lengthOf(k, bytes), width));
      k.set(out, copyBytes(k, k.get(out), addressOf(k, bytes), taken));
      k.range(taken, width, 1, () => k.set(out, putByte(k, k.get(out), 0)));
      k.when(isVaried, () =>
        k.store(k.add(packed, length), k.sub(index, count), k.convert(k.sub(k.get(out), packed), "i32")),
      );
    });
    return packed;
  },
};
