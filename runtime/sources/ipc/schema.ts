import { FormatError } from "../bytes.js";
import { ARROW_TYPE_NAMES, type ArrowTypeDescription, type ArrowTypeName, storedArrowType } from "../arrow-types.js";
import { storedDictionaryType, type StoredField } from "../stored-type.js";
import { corrupt, type FlatTable } from "./flatbuffer.js";
import { VERSION_5 } from "./message.js";

/** A column, or a part of one. With a dictionary, its buffers and children are those of the dictionary's batches. */
export interface IpcField extends StoredField {
  readonly dictionaryId: bigint | undefined;
  readonly buffers: number;
  /** Views are followed by as many more buffers as a batch says. */
  readonly variadic: boolean;
  readonly children: readonly IpcField[];
}

/** What the metadata of a file or a stream tells. */
export interface Outline {
  readonly fields: readonly IpcField[];
  /** For a source of known size. */
  guessRows(): Promise<number>;
}

const SCHEMA = { endianness: 0, fields: 1 };
const FIELD = { name: 0, nullable: 1, typeId: 2, type: 3, dictionary: 4, children: 5 };
const DICTIONARY_ENCODING = { id: 0, indexType: 1 };
const INT = { bitWidth: 0, isSigned: 1 };
const DECIMAL = { precision: 0, scale: 1, bitWidth: 2 };
const TIME = { bitWidth: 1 };
const TIMESTAMP = { timezone: 1 };
/** The first field of the other types: a precision, a unit, a size or a mode. */
const VARIANT = 0;
const MILLISECOND = 1;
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

export function readSchema(schema: FlatTable, version: number): IpcField[] {
  if (schema.int16(SCHEMA.endianness) !== 0) throw new FormatError("big-endian Arrow IPC data is not supported.");
  // Fields can share their children and names, so a small schema could otherwise unfold without end.
  let budget = 2 * schema.bufferBytes;

  function spend(bytes: number): void {
    if ((budget -= bytes) < 0) throw corrupt("its schema describes more than it holds");
  }

  function readField(field: FlatTable, depth: number): IpcField {
    if (depth > MAX_DEPTH) throw new FormatError(`types nested more than ${MAX_DEPTH} deep are not supported.`);
    const name = field.string(FIELD.name);
    const tables = field.tables(FIELD.children);
    const description = describeType(field.uint8(FIELD.typeId), field.table(FIELD.type));
    spend(name.length + 4 * tables.length + (description.timezone?.length ?? 0));
    const children = tables.map((child) => readField(child, depth + 1));
    const type = storedArrowType(description, children);
    const own = { name, nullable: field.uint8(FIELD.nullable) !== 0, children, ...shapeOf(field, version) };
    const encoding = field.table(FIELD.dictionary);
    if (encoding === undefined) return { ...own, type, dictionaryId: undefined };
    const indexType = encoding.table(DICTIONARY_ENCODING.indexType);
    const codes = storedArrowType(
      indexType ? describeType(INT_TYPE_ID, indexType) : { typeId: INT_TYPE_ID, bitWidth: 32, isSigned: true },
    );
    return { ...own, type: storedDictionaryType(codes, type), dictionaryId: encoding.int64(DICTIONARY_ENCODING.id) };
  }

  return schema.tables(SCHEMA.fields).map((field) => readField(field, 1));
}

/** The fallbacks are the defaults of the format's schema. */
const TYPE_READERS: Partial<Record<ArrowTypeName, (type: FlatTable) => Omit<ArrowTypeDescription, "typeId">>> = {
  Int: (type) => ({ bitWidth: type.int32(INT.bitWidth), isSigned: type.uint8(INT.isSigned) !== 0 }),
  Float: (type) => ({ precision: type.int16(VARIANT) }),
  Decimal: (type) => ({
    precision: type.int32(DECIMAL.precision),
    scale: type.int32(DECIMAL.scale),
    bitWidth: type.int32(DECIMAL.bitWidth, 128),
  }),
  Date: (type) => ({ unit: type.int16(VARIANT, MILLISECOND) }),
  Time: (type) => ({ unit: type.int16(VARIANT, MILLISECOND), bitWidth: type.int32(TIME.bitWidth, 32) }),
  Timestamp: (type) => ({ unit: type.int16(VARIANT), timezone: type.string(TIMESTAMP.timezone) }),
  Duration: (type) => ({ unit: type.int16(VARIANT, MILLISECOND) }),
  FixedSizeBinary: (type) => ({ byteWidth: type.int32(VARIANT) }),
  FixedSizeList: (type) => ({ listSize: type.int32(VARIANT) }),
};

function describeType(typeId: number, type: FlatTable | undefined): ArrowTypeDescription {
  const read = TYPE_READERS[ARROW_TYPE_NAMES[typeId] ?? "None"];
  if (read === undefined) return { typeId };
  if (type === undefined) throw corrupt("a column's type is missing");
  return { typeId, ...read(type) };
}

function shapeOf(field: FlatTable, version: number): Pick<IpcField, "buffers" | "variadic"> {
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
