// Rows of every column type, as a lambda reads them, and the other forms that their values take.
import { formatDecimal } from "../../runtime/values/decimals.js";
import { formatTime, UNIT_NANOSECONDS } from "../../runtime/values/times.js";
import { randomOf } from "../frames/duckdb.js";

export const PRELUDE = `import { asc, compare, day, decimal, decimalToNumber, desc, equals, instant, query, t, table, time } from "fuseq";
import type { Day, Decimal, Duration, Instant, RowOf, Time } from "fuseq";
const point = t.struct({ x: t.f64, label: t.string.nullable(), n: t.i16.nullable(), on: t.bool });
const rows = table("rows", {
  id: t.i32, k: t.u8, x: t.f64,
  at: t.timestamp("ms", "Europe/Paris"), seen: t.timestamp("us").nullable(), clock: t.time, wait: t.duration("ms").nullable(),
  price: t.decimal(10, 2).nullable(), cost: t.decimal(18, 2), huge: t.decimal(38, 6).nullable(),
  bytes: t.binary.nullable(), ints: t.list(t.i32), reals: t.list(t.f64.nullable()).nullable(), words: t.list(t.string.nullable()),
  pair: t.array(t.f32, 2), point: point.nullable(),
  deep: t.struct({ path: t.list(point), grid: t.list(t.list(t.u8)), inner: t.struct({ sum: t.decimal(30, 2).nullable(), big: t.u64, day: t.date }) }),
});
`;

const { below, pick } = randomOf(Number(process.env.FUSEQ_SEED ?? 1));
const maybe = (value) => (below(5) === 0 ? null : value);
const listOf = (make, most = 3) => Array.from({ length: below(most + 1) }, make);
const real = () => pick([0, -0, NaN, 1.5, -1.5, Infinity]);
const word = () =>
  pick(["", "a", "a\0", "\x01", "\uffff", "😀", "a longer text than a word holds, and than its padding"]);
const point = () => ({ x: real(), label: maybe(word()), n: maybe(pick([-300, 0, 7])), on: below(2) === 0 });
const signed = (digits) =>
  BigInt(pick(["", "-"]) + Array.from({ length: 1 + below(digits) }, () => below(10)).join(""));

export const ROWS = Array.from({ length: 700 }, (_, id) => ({
  id,
  k: below(5),
  x: pick([0, -0, 1, 2, 0.5, -1, -2.5, NaN, 1e30]),
  at: 1735689600000n + BigInt(below(400) - 100) * 30_000n,
  seen: maybe(1735689600000000n + BigInt(below(60) - 20) * 250_000_000n),
  clock: BigInt(below(24)) * 3_600_000_000_000n + BigInt(below(2)) * 500_000_000n,
  wait: maybe(BigInt(below(9000) - 1000)),
  price: maybe(pick([0n, 1250n, -1n, 9999999999n, BigInt(below(300))])),
  cost: pick([1250n, 0n, signed(17)]),
  huge: maybe(pick([12500000n, -(10n ** 30n), 1n << 64n, signed(34), signed(34)])),
  bytes: maybe(Uint8Array.from(listOf(() => pick([0, 1, 0xee, 0xf0, 255]), pick([2, 10])))),
  ints: listOf(() => pick([-1, 0, 1, 256])),
  reals: maybe(listOf(() => maybe(real()), 2)),
  words: listOf(() => maybe(word()), 2),
  pair: [real(), real()],
  point: maybe(point()),
  deep: {
    path: listOf(point, pick([0, 2])),
    grid: listOf(() => listOf(() => pick([0, 200]), 2), 2),
    inner: { sum: maybe(pick([-(10n ** 25n), 5n])), big: pick([1n, 2n ** 64n - 1n]), day: pick([-1, 20000]) },
  },
}));

function mapLeaves(type, value, leaf) {
  const { logical } = type;
  if (value === null || value === undefined) return null;
  if (logical?.element) return Array.from(value, (element) => mapLeaves(logical.element, element, leaf));
  if (!logical?.fields) return leaf(logical ?? { name: type.kind }, value);
  return Object.fromEntries(logical.fields.map(({ name, type }) => [name, mapLeaves(type, value[name], leaf)]));
}

/** What a row object or a parameter takes. */
export function asGiven(type, value) {
  return mapLeaves(type, value, ({ name, scale }, leaf) => (name === "decimal" ? formatDecimal(leaf, scale) : leaf));
}

/** What `rows()` gives. */
export function asResult(type, value) {
  return mapLeaves(type, value, ({ name, scale, unit }, leaf) => {
    if (name === "decimal") return formatDecimal(leaf, scale);
    if (name === "date") return new Date(leaf * 86_400_000);
    if (name === "timestamp") return new Date(Number((leaf * UNIT_NANOSECONDS[unit]) / 1_000_000n));
    return name === "time" ? formatTime(Number(leaf)) : leaf;
  });
}

export const recordOf = (fields) => ({ kind: "string", nullable: false, logical: { name: "struct", fields } });

export const fieldsOf = ({ outputs }) => outputs.map(({ name, column }) => ({ name, type: column.type }));
