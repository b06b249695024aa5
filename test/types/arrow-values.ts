// Arrow data from and to values as they are stored, with nothing of the product's and no rounding.
import * as arrow from "apache-arrow";

const { DataType } = arrow;

export const field = (name, type) => new arrow.Field(name, type, true);
export const listOf = (type) => new arrow.List(field("item", type));
export const structOf = (types) => new arrow.Struct(Object.entries(types).map(([name, type]) => field(name, type)));

/** Times and decimals are bigints, dates are day numbers, and a map is a list of its entries. */
export function dataOf(values, type) {
  const { length } = values;
  const nullBitmap = arrow.util.packBools(values.map((value) => value !== null));
  const shared = { type, length, nullBitmap, nullCount: values.filter((value) => value === null).length };
  if (DataType.isDictionary(type)) {
    const data = type.indices.ArrayType.from(values, (_, i) => length - 1 - i);
    return arrow.makeData({
      ...shared,
      data,
      dictionary: new arrow.Vector([dataOf(values.toReversed(), type.dictionary)]),
    });
  }
  if (DataType.isStruct(type)) {
    const children = type.children.map(({ name, type }) =>
      dataOf(
        values.map((value) => value?.[name] ?? null),
        type,
      ),
    );
    return arrow.makeData({ ...shared, children });
  }
  if (type.children?.length) {
    // A null may have elements under it.
    const lists = values.map((value) => value ?? Array(type.listSize ?? 1).fill(null));
    const offsets = [0];
    for (const list of lists) offsets.push(offsets.at(-1) + list.length);
    const valueOffsets =
      type.typeId === arrow.Type.LargeList ? BigInt64Array.from(offsets, BigInt) : Int32Array.from(offsets);
    return arrow.makeData({ ...shared, valueOffsets, child: dataOf(lists.flat(), type.children[0].type) });
  }
  if (DataType.isDecimal(type)) {
    const shifts = Array.from({ length: type.bitWidth / 32 }, (_, word) => BigInt(32 * word));
    const words = values.flatMap((value) =>
      shifts.map((shift) => Number(BigInt.asUintN(32, (value ?? -1n << 30n) >> shift))),
    );
    return arrow.makeData({ ...shared, data: Uint32Array.from(words) });
  }
  if (type.unit === undefined) return arrow.vectorFromArray(values, type).data[0];
  const cast = type.ArrayType === BigInt64Array ? BigInt : Number;
  return arrow.makeData({ ...shared, data: type.ArrayType.from(values, (value) => cast(value ?? -1)) });
}

/** A table from `{ name: [values, type] }`. */
export function tableFrom(columns) {
  const vectors = Object.entries(columns).map(([name, [values, type]]) => [
    name,
    new arrow.Vector([dataOf(values, type)]),
  ]);
  return new arrow.Table(Object.fromEntries(vectors));
}

function valuesIn(data) {
  const { type, values, valueOffsets } = data;
  const parts = data.children.map(valuesIn);
  const vector = new arrow.Vector([data]);
  return Array.from({ length: data.length }, (_, row) => {
    if (!data.getValid(row)) return null;
    if (DataType.isStruct(type)) return Object.fromEntries(type.children.map(({ name }, i) => [name, parts[i][row]]));
    if (parts.length > 0)
      return parts[0].slice(...[row, row + 1].map((at) => valueOffsets?.[at] ?? at * type.listSize));
    if (!DataType.isDecimal(type)) return type.unit === undefined ? vector.get(row) : values[row];
    const words = values.subarray(4 * row, 4 * row + 4);
    return BigInt.asIntN(
      128,
      words.reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n),
    );
  });
}

/** The values of each column of a result, by name. */
export function storedColumns({ schema, batches }) {
  return Object.fromEntries(
    schema.fields.map(({ name }, i) => [name, batches.flatMap((batch) => valuesIn(batch.data.children[i]))]),
  );
}
