import { FormatError } from "../bytes.js";
import { ARROW_TYPE_NAMES, type ArrowTypeName, storedArrowType } from "../arrow-types.js";
import { storedDictionaryType, type StoredType } from "../stored-type.js";
import { corrupt, type FlatTable } from "./flatbuffer.js";
import { VERSION_5 } from "./message.js";

/** One array in a batch. Views are followed by as many more buffers as the batch says. */
export interface ArrayShape {
  readonly buffers: number;
  readonly variadic: boolean;
}

export interface IpcColumn {
  readonly name: string;
  readonly type: StoredType;
  readonly dictionaryId: bigint | undefined;
  /** Its own array and those nested in it, in the order of a batch. */
  readonly arrays: readonly ArrayShape[];
  /** The same for the batches of its dictionary. */
  readonly entryArrays: readonly ArrayShape[];
}

const SCHEMA = { endianness: 0, fields: 1 };
const FIELD = { name: 0, typeId: 2, type: 3, dictionary: 4, children: 5 };
const DICTIONARY_ENCODING = { id: 0, indexType: 1 };
const INT = { bitWidth: 0, isSigned: 1 };
/** The only field of a floating-point type, a date and a union: its precision, unit or mode. */
const VARIANT = 0;
const DATE_MILLISECOND = 1;
const INT_TYPE_ID = ARROW_TYPE_NAMES.indexOf("Int");

const MAX_DEPTH = 64;

/** Every other type has two buffers. */
const BUFFER_COUNTS: Readonly<Partial<Record<ArrowTypeName, number>>> = {
  Null: 0,
  RunEndEncoded: 0,
  Struct: 1,
  FixedSizeList: 1,
  Binary: 3,
  Utf8: 3,
  LargeBinary: 3,
  LargeUtf8: 3,
  ListView: 3,
  LargeListView: 3,
};

const CODES: readonly ArrayShape[] = [{ buffers: 2, variadic: false }];

export function readSchema(schema: FlatTable, version: number): IpcColumn[] {
  if (schema.int16(SCHEMA.endianness) !== 0) throw new FormatError("big-endian Arrow IPC data is not supported.");
  // Fields can share their children and names, so a small schema could otherwise unfold without end.
  let budget = 2 * schema.bufferBytes;

  function spend(bytes: number): void {
    if ((budget -= bytes) < 0) throw corrupt("its schema describes more than it holds");
  }

  function valueArrays(field: FlatTable, depth: number): ArrayShape[] {
    if (depth > MAX_DEPTH) throw new FormatError(`types nested more than ${MAX_DEPTH} deep are not supported.`);
    const children = field.tables(FIELD.children);
    spend(4 * children.length);
    const nested = children.flatMap((child) => (child.table(FIELD.dictionary) ? CODES : valueArrays(child, depth + 1)));
    return [shapeOf(field, version), ...nested];
  }

  return schema.tables(SCHEMA.fields).map((field) => {
    const name = field.string(FIELD.name);
    spend(name.length);
    const type = readType(field.uint8(FIELD.typeId), field.table(FIELD.type));
    const arrays = valueArrays(field, 1);
    const encoding = field.table(FIELD.dictionary);
    if (encoding === undefined) return { name, type, dictionaryId: undefined, arrays, entryArrays: [] };
    const indexType = encoding.table(DICTIONARY_ENCODING.indexType);
    const codes = indexType
      ? readType(INT_TYPE_ID, indexType)
      : storedArrowType({ typeId: INT_TYPE_ID, bitWidth: 32, isSigned: true });
    const dictionaryId = encoding.int64(DICTIONARY_ENCODING.id);
    return { name, type: storedDictionaryType(codes, type), dictionaryId, arrays: CODES, entryArrays: arrays };
  });
}

function readType(typeId: number, type: FlatTable | undefined): StoredType {
  const name = ARROW_TYPE_NAMES[typeId];
  if (name !== "Int" && name !== "Float" && name !== "Date") return storedArrowType({ typeId });
  if (type === undefined) throw corrupt("a column's type is missing");
  if (name === "Float") return storedArrowType({ typeId, precision: type.int16(VARIANT) });
  if (name === "Date") return storedArrowType({ typeId, unit: type.int16(VARIANT, DATE_MILLISECOND) });
  return storedArrowType({ typeId, bitWidth: type.int32(INT.bitWidth), isSigned: type.uint8(INT.isSigned) !== 0 });
}

function shapeOf(field: FlatTable, version: number): ArrayShape {
  const typeId = field.uint8(FIELD.typeId);
  const name = ARROW_TYPE_NAMES[typeId];
  if (name === undefined || name === "None") throw corrupt(`a column has the unknown type ${typeId}`);
  if (name === "Union") {
    // Type ids, offsets if it is dense, and a validity bitmap before version 5.
    const isDense = (field.table(FIELD.type)?.int16(VARIANT) ?? 0) !== 0;
    return { buffers: 1 + Number(isDense) + Number(version < VERSION_5), variadic: false };
  }
  return { buffers: BUFFER_COUNTS[name] ?? 2, variadic: name === "Utf8View" || name === "BinaryView" };
}
