// What a chunk's statistics prove, in terms of the declared type. Whatever is in doubt is left out.
import { type ColumnKind, type ColumnType, INTEGER_RANGES } from "../../contract/column-type.js";
import { WIDE_DECIMAL_BYTES } from "../../contract/packing.js";
import type { Bounds, StoredValue } from "../file-format.js";
import type { Footer, Provenance } from "./footer.js";
import { storedBytes } from "./leaf-types.js";
import type { Chunk } from "./row-groups.js";
import type { Element } from "./schema.js";
import type { SelectedLeaf } from "./selection.js";
import { Thrift } from "./thrift.js";

const STATISTICS = { oldMax: 1, oldMin: 2, max: 5, min: 6, isMaxExact: 7 };
const ORDER = { ofType: 1, ofFloats: 2 };
/** These compared the bytes of decimals without regard to their sign. */
const MISORDERS_DECIMALS = /^parquet-cpp( version|-arrow version [0-3]\.)/;
const MAX_DECIMAL_BYTES = 32;
/** Above any byte of UTF-8. */
const PAST_PREFIX = Uint8Array.of(0xff);

type Range<T> = readonly [least: T, greatest: T];
type Known = Pick<Bounds, "range" | "isConstant">;

function isBytes({ physical }: Element): boolean {
  return physical === "BYTE_ARRAY" || physical === "FIXED_LEN_BYTE_ARRAY";
}

/** The stored ends, if they were found in the order in which the column's values compare. */
function trustedEnds(thrift: Thrift, { element, layout }: SelectedLeaf, { orders, writer }: Provenance): Buffer[] {
  const found: (Buffer | undefined)[] = [];
  let isMaxExact = false;
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === STATISTICS.isMaxExact) isMaxExact = thrift.boolean();
    else if ([STATISTICS.oldMax, STATISTICS.oldMin, STATISTICS.max, STATISTICS.min].includes(id))
      found[id] = thrift.binary();
    else thrift.skip();
  }
  const order = orders[element.leaf];
  const kind = element.annotation?.name;
  if (element.physical === "INT96" || kind === "OTHER" || kind === "INTERVAL") return [];
  if (order !== undefined && order !== ORDER.ofType && !(order === ORDER.ofFloats && layout.startsWith("f"))) return [];
  if (kind === "DECIMAL" && isBytes(element) && MISORDERS_DECIMALS.test(writer)) return [];
  // The old fields, and the new ones in a file that names no order, may come from comparing with signs.
  const comparesSigned = !isBytes(element) && !layout.startsWith("u");
  let [least, greatest] = [found[STATISTICS.min], found[STATISTICS.max]];
  if (!comparesSigned && order === undefined) return [];
  if (comparesSigned && !(least && greatest)) [least, greatest] = [found[STATISTICS.oldMin], found[STATISTICS.oldMax]];
  if (!least || !greatest) return [];
  // A writer that shortens the greatest string should round it up, but that is cheap not to rely on.
  const mayBeCut = layout === "utf8" && !isMaxExact;
  return [least, mayBeCut ? Buffer.concat([greatest, PAST_PREFIX]) : greatest];
}

function halfOf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 0x1f, bits & 0x3ff];
  const finite = exponent === 0 ? fraction * 2 ** -24 : (fraction + 0x400) * 2 ** (exponent - 25);
  return (bits & 0x8000 ? -1 : 1) * (exponent < 0x1f ? finite : fraction === 0 ? Infinity : NaN);
}

function floatOf(bytes: Buffer): number {
  return bytes.length === 2
    ? halfOf(bytes.readUInt16LE())
    : bytes.length === 4
      ? bytes.readFloatLE()
      : bytes.readDoubleLE();
}

function integerOf(bytes: Buffer, { element, layout }: SelectedLeaf): bigint {
  if (isBytes(element)) return BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString("hex")}`));
  const signed = bytes.length === 4 ? BigInt(bytes.readInt32LE()) : bytes.readBigInt64LE();
  return layout.startsWith("u") ? BigInt.asUintN(8 * bytes.length, signed) : signed;
}

/** Either end may stand for both zeros, and NaN may be there though neither tells of it. */
function floatRange([least, greatest]: Range<number>): Known {
  return least <= greatest ? { range: [least === 0 ? -0 : least, greatest === 0 ? 0 : greatest] } : {};
}

function packedDecimal(value: bigint): Uint8Array {
  const flipped = value + (1n << BigInt(8 * WIDE_DECIMAL_BYTES - 1));
  return Buffer.from(flipped.toString(16).padStart(2 * WIDE_DECIMAL_BYTES, "0"), "hex");
}

function integerRange(
  [least, greatest]: Range<bigint>,
  { layout, exponent }: SelectedLeaf,
  { kind }: ColumnType,
): Known {
  // Small unsigned values that were stored with their sign extended have ends outside their type.
  const { min = least, max = greatest } = INTEGER_RANGES[layout as ColumnKind] ?? {};
  if (least > greatest || least < min || greatest > max) return {};
  const power = 10n ** BigInt(Math.abs(exponent));
  if (kind === "f32" || kind === "f64") {
    // The same operation as in decoding.
    const scaled = (end: bigint): number => (exponent < 0 ? Number(end) / Number(power) : Number(end) * Number(power));
    return { range: [scaled(least), scaled(greatest)], isConstant: least === greatest };
  }
  // A value that would be rounded is an error, which these rows keep.
  if (exponent < 0 && (least % power !== 0n || greatest % power !== 0n)) return {};
  const ends = [least, greatest].map((end) => (exponent < 0 ? end / power : end * power));
  if (kind === "string" && ends.some((end) => end !== BigInt.asIntN(8 * WIDE_DECIMAL_BYTES, end))) return {};
  const [first, last]: StoredValue[] = kind === "string" ? ends.map(packedDecimal) : ends;
  return { range: [first!, last!], isConstant: least === greatest };
}

function rangeOf([least, greatest]: readonly Buffer[], leaf: SelectedLeaf, type: ColumnType): Known {
  if (!least || !greatest || leaf.isUuid) return {};
  const { element, layout } = leaf;
  const size = layout === "bits" ? 1 : storedBytes(element);
  if (layout === "utf8" || layout === "binary") {
    const order = least.compare(greatest);
    return order > 0 ? {} : { range: [least, greatest], isConstant: order === 0 };
  }
  const isWhole = ({ length }: Buffer): boolean =>
    length > 0 && length <= MAX_DECIMAL_BYTES && length === (size || length);
  if (!isWhole(least) || !isWhole(greatest)) return {};
  if (layout.startsWith("f")) return floatRange([floatOf(least), floatOf(greatest)]);
  if (layout !== "bits") return integerRange([integerOf(least, leaf), integerOf(greatest, leaf)], leaf, type);
  const [first, last] = [least[0]!, greatest[0]!];
  return first > last || last > 1 ? {} : { range: [first === 1, last === 1], isConstant: first === last };
}

/** The bounds of a leaf that is a column of its own. */
export function boundsOf(chunk: Chunk, leaf: SelectedLeaf, type: ColumnType, footer: Footer, of: Provenance): Bounds {
  if (leaf.layout === "null") return { mayHaveNull: true, mayHaveValue: false };
  const nulls = leaf.definition === 0 ? 0 : chunk.nulls;
  const ends = chunk.statistics < 0 ? [] : trustedEnds(new Thrift(footer.bytes, chunk.statistics), leaf, of);
  return { ...rangeOf(ends, leaf, type), mayHaveNull: nulls !== 0, mayHaveValue: nulls !== chunk.entries };
}
