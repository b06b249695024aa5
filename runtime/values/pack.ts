// Checks JavaScript values, and writes the bytes that a query holds for them: see packing.ts in the contract.
import { types } from "node:util";
import { BLOCK_WIDTHS, type ColumnType, type Field } from "../contract/column-type.js";
import { END_OFFSET_BYTES, fixedSize, slotSize, WIDE_DECIMAL_BYTES } from "../contract/packing.js";
import { ByteWriter, MAX_WRITTEN_BYTES } from "./byte-writer.js";
import { checkDecimal, refusal, writerOf } from "./logical.js";
import { checkString, ownOrClassProperty, ValueError } from "./write.js";

/** Adds the bytes of a value that is not null, or throws a `ValueError`. */
export type Packer = (out: ByteWriter, value: unknown) => void;

const packers = new WeakMap<ColumnType, Packer>();
const packString: Packer = (out, value) => out.addString(checkString(value));

export function packerOf(type: ColumnType): Packer {
  if (type.kind === "string" && !type.logical) return packString;
  let packer = packers.get(type);
  if (packer === undefined) packers.set(type, (packer = makePacker(type)));
  return packer;
}

export function packValue(type: ColumnType, value: unknown): Uint8Array {
  const out = new ByteWriter();
  packerOf(type)(out, value);
  return out.written();
}

function makePacker(type: ColumnType): Packer {
  const { kind, logical } = type;
  if (kind !== "string") {
    const write = writerOf(type);
    const width = BLOCK_WIDTHS[kind];
    return (out, value) => {
      const offset = out.extend(width);
      write(out.view, offset, value);
    };
  }
  switch (logical?.name) {
    case "decimal":
      return (out, value) => {
        const biased = checkDecimal(type, logical, value) + (1n << 127n);
        const offset = out.extend(WIDE_DECIMAL_BYTES);
        out.view.setBigUint64(offset, biased >> 64n);
        out.view.setBigUint64(offset + 8, biased);
      };
    case "list":
      return listPacker(type, logical.element, undefined);
    case "array":
      return listPacker(type, logical.element, logical.length);
    case "struct":
      return structPacker(type, logical.fields);
    default:
      return (out, value) => {
        if (!types.isUint8Array(value)) throw refusal(type, "a Uint8Array", value);
        checkRoom(out, value.length, type, value);
        const offset = out.extend(value.length);
        out.bytes.set(value, offset);
      };
  }
}

function checkRoom(out: ByteWriter, more: number, type: ColumnType, value: unknown): void {
  if (out.length + more > MAX_WRITTEN_BYTES) throw refusal(type, "a value of less than 2 GiB", value);
}

/** For an element or a field, which may be null. */
function slotPacker(type: ColumnType): Packer {
  const pack = packerOf(type);
  const nullBytes = 1 + (fixedSize(type) ?? 0);
  return (out, value) => {
    if (value === null || value === undefined) {
      if (!type.nullable) throw refusal(type, "a value, as it is not declared .nullable()", value);
      checkRoom(out, nullBytes, type, value);
      out.extend(nullBytes);
      return;
    }
    if (type.nullable) {
      const offset = out.extend(1);
      out.bytes[offset] = 1;
    }
    pack(out, value);
  };
}

function addEnds(out: ByteWriter, ends: readonly number[]): void {
  const offset = out.extend(END_OFFSET_BYTES * ends.length);
  for (let i = 0; i < ends.length; i++) out.view.setUint32(offset + END_OFFSET_BYTES * i, ends[i]!, true);
}

function listPacker(type: ColumnType, element: ColumnType, length: number | undefined): Packer {
  const pack = slotPacker(element);
  const size = slotSize(element);
  return (out, value) => {
    if (!Array.isArray(value) && !types.isTypedArray(value)) throw refusal(type, "an array", value);
    const count = value.length;
    if (length !== undefined && count !== length) throw refusal(type, `${length} elements`, count);
    checkRoom(out, count * (size ?? END_OFFSET_BYTES), type, value);
    const start = out.length;
    const ends: number[] = [];
    for (let i = 0; i < count; i++) {
      try {
        pack(out, value[i]);
      } catch (error) {
        throw error instanceof ValueError ? error.within(`[${i}]`) : error;
      }
      if (size !== undefined) continue;
      ends.push(out.length - start);
      checkRoom(out, count * END_OFFSET_BYTES, type, value);
    }
    addEnds(out, ends);
  };
}

function structPacker(type: ColumnType, fields: readonly Field[]): Packer {
  const parts = fields
    .map(({ name, type }) => ({ name, pack: slotPacker(type), varies: slotSize(type) === undefined }))
    .sort((a, b) => Number(a.varies) - Number(b.varies));
  return (out, value) => {
    // These would pass for structs of nulls.
    const isOther = Array.isArray(value) || ArrayBuffer.isView(value) || types.isMap(value) || types.isDate(value);
    if (typeof value !== "object" || value === null || isOther) throw refusal(type, "an object", value);
    const start = out.length;
    const ends: number[] = [];
    for (const { name, pack, varies } of parts) {
      try {
        pack(out, ownOrClassProperty(value, name));
      } catch (error) {
        throw error instanceof ValueError ? error.within(`.${name}`) : error;
      }
      if (varies) ends.push(out.length - start);
      checkRoom(out, parts.length * END_OFFSET_BYTES, type, value);
    }
    addEnds(out, ends);
  };
}
