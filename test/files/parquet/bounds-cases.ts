// What the reader tells a pruner. A bound that is not sure must be left out.
import { expect, it } from "vitest";
import { logicalType } from "../../../runtime/contract/column-type.js";
import { memoryBytes } from "../../../runtime/sources/bytes.js";
import { format } from "../../../runtime/sources/parquet/index.js";
import { craft, decimal, integer, optional, required, STRING, timestamp } from "./craft.js";
import { bigEndian, bytesOf, littleEndian, TYPE } from "./encodings.js";

async function boundsOf(declared, field, statistics, changeFooter) {
  const bytes = memoryBytes(
    craft([field], [[{ x: field.repetition ? null : zeroOf(field) }]], { statistics, changeFooter }),
  );
  const type = typeof declared === "string" ? { kind: declared, nullable: true } : logicalType(declared, true);
  let told;
  const pruner = { slots: [0], mayMatch: ([bounds]) => ((told = bounds), false) };
  const table = { name: "data", columns: [{ name: "x", type }], reads: [0] };
  for await (const part of format.read({ bytes, options: {} }, table, pruner)) expect.unreachable(part.decoder);
  return told;
}

const zeroOf = ({ type }) => (type === TYPE.int96 || type >= TYPE.bytes ? "" : 0);
const x = (type, more) => required("x", TYPE[type], more);
const bytes = (text) => Buffer.from(text, "latin1");
const wide = (value) => bigEndian(value + 2n ** 127n, 16);
const instant = (unit) => ({ name: "timestamp", unit });
const scaled = (precision, scale) => ({ name: "decimal", precision, scale });
const fixedDecimal = x("fixed", { 2: 3, ...decimal(6, 2) });
const cents = [bigEndian(-150, 3), bigEndian(225, 3)];
const half = x("fixed", { 2: 2, 10: { 15: {} } });

const OLD = { fields: [2, 1], changeFooter: (footer) => delete footer[7] };
const UNORDERED = { changeFooter: OLD.changeFooter };
const ordered = (member) => ({ changeFooter: (footer) => (footer[7] = [{ [member]: {} }]) });

it.each([
  ["integers", "i32", x("int32"), [-3, 7], [-3n, 7n]],
  ["old integers", "i64", x("int32"), [-3, 7], [-3n, 7n], OLD],
  ["integers as floats", "f64", x("int32"), [-3, 7], [-3, 7]],
  ["ends in the wrong order", "i32", x("int32"), [7, -3], undefined],
  ["an unknown order", "i32", x("int32"), [1, 2], undefined, ordered(9)],
  ["an unknown logical type", "i32", x("int32", { 10: { 99: {} } }), [1, 2], undefined],
  ["booleans", "bool", x("boolean"), [false, true], [false, true]],
  ["unsigned", "u32", x("int32", integer(32, false)), [1, -1], [1n, 2n ** 32n - 1n]],
  ["unsigned with the sign extended", "u32", x("int32", integer(8, false)), [-56, -1], undefined],
  ["old unsigned", "u32", x("int32", { 6: 13 }), [1, 2], undefined, OLD],
  ["unsigned without an order", "u64", x("int64", { 6: 14 }), [1, 2], undefined, UNORDERED],
  ["zeros", "f64", x("double"), [0, -0], [-0, 0]],
  ["NaN as the least", "f64", x("double"), [NaN, 1], undefined],
  ["NaN as the greatest", "f32", x("float"), [1, NaN], undefined],
  ["floats in total order", "f64", x("float"), [-1.5, 2], [-1.5, 2], ordered(2)],
  ["halves", "f32", half, [littleEndian(0xc100, 2), littleEndian(0x7c00, 2)], [-2.5, Infinity]],
  ["old halves", "f32", half, [littleEndian(1, 2), littleEndian(2, 2)], undefined, OLD],
  ["strings that may be cut", "string", x("bytes", STRING), ["a", "b"], [bytes("a"), bytes("b\xff")]],
  ["exact strings", "string", x("bytes", STRING), ["a", "b"], [bytes("a"), bytes("b")], { more: { 7: true } }],
  ["old strings", "string", x("bytes", STRING), ["a", "b"], undefined, OLD],
  ["UUIDs as text", "string", x("fixed", { 2: 16, 10: { 14: {} } }), ["a".repeat(16), "b".repeat(16)], undefined],
  ["a finer unit", instant("ns"), x("int64", timestamp("ms")), [-1, 2], [-1_000_000n, 2_000_000n]],
  ["a coarser unit", instant("ms"), x("int64", timestamp("us")), [-1000, 2000], [-1n, 2n]],
  ["a unit that rounds", instant("ms"), x("int64", timestamp("us")), [-1001, 2000], undefined],
  ["INT96", instant("ns"), x("int96"), [littleEndian(1, 12), littleEndian(2, 12)], undefined],
  ["decimals", scaled(9, 3), fixedDecimal, cents, [-1500n, 2250n]],
  ["wide decimals", scaled(30, 2), fixedDecimal, cents, [wide(-150n), wide(225n)]],
  ["decimals as floats", "f64", fixedDecimal, cents, [-1.5, 2.25]],
  ["cut decimals", scaled(9, 2), fixedDecimal, [bigEndian(1, 2), bigEndian(2, 2)], undefined],
  ["old decimals", scaled(9, 2), fixedDecimal, cents, undefined, OLD],
  [
    "decimals of a faulty writer",
    scaled(9, 2),
    fixedDecimal,
    cents,
    undefined,
    { changeFooter: (footer) => (footer[6] = "parquet-cpp version 1.5.1") },
  ],
])("%s", async (_, declared, field, ends, expected, { fields = [6, 5], more, changeFooter } = {}) => {
  const statistics = Object.fromEntries(ends.map((end, index) => [fields[index], bytesOf(end, field.type)]));
  expect((await boundsOf(declared, field, { ...statistics, ...more }, changeFooter)).range).toEqual(expected);
});

it("equal ends make a constant, except among floats", async () => {
  const equal = (type) => ({ 5: bytesOf(5, TYPE[type]), 6: bytesOf(5, TYPE[type]) });
  expect((await boundsOf("i32", x("int32"), equal("int32"))).isConstant).toBe(true);
  expect((await boundsOf("f64", x("double"), equal("double"))).isConstant).toBeFalsy();
});

it.each([
  [required, undefined, false, true],
  [optional, undefined, true, true],
  [optional, {}, true, true],
  [optional, { 3: -1n }, true, true],
  [optional, { 3: 0n }, false, true],
  [optional, { 3: 1n }, true, false],
])("null counts, case %#", async (repetition, statistics, mayHaveNull, mayHaveValue) => {
  expect(await boundsOf("i32", repetition("x", TYPE.int32), statistics)).toEqual({ mayHaveNull, mayHaveValue });
});
