import { PARAMETER_BYTES, PARAMETER_VALID_OFFSET } from "./contract/abi.js";
import { type Field, formatType } from "./contract/column-type.js";
import { ParameterError } from "./errors.js";
import { describeValue, listNames, suggestNames } from "./values/describe.js";
import { NO_BYTES } from "./values/layouts.js";
import { writerOf } from "./values/logical.js";
import { packValue } from "./values/pack.js";
import { checkString, ownOrClassProperty, ValueError } from "./values/write.js";

/**
 * Checks the parameters and lays them out as the ABI says. A string is the offset of its bytes in the
 * same buffer and their length.
 */
export function encodeParameters(fields: readonly Field[], params: unknown): Uint8Array {
  if (fields.length === 0 && params === undefined) return NO_BYTES;
  const given = checkNames(fields, params ?? {});
  const values = fields.map((field) => storedForm(field, ownOrClassProperty(given, field.name)));

  let end = fields.length * PARAMETER_BYTES;
  let size = end;
  for (let index = 0; index < fields.length; index++) {
    const value = values[index];
    if (fields[index]!.type.kind === "string" && value !== null)
      size += Buffer.byteLength(value as string | Uint8Array);
  }
  // Node's pool is far cheaper than a new ArrayBuffer, and aligns to 8 bytes.
  const bytes = Buffer.allocUnsafe(size).fill(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);

  for (let index = 0; index < fields.length; index++) {
    const { name, type } = fields[index]!;
    const value = values[index];
    const offset = index * PARAMETER_BYTES;
    if (value === null) continue;
    if (type.kind === "string") {
      const length = typeof value === "string" ? bytes.write(value, end) : (value as Uint8Array).length;
      if (typeof value !== "string") bytes.set(value as Uint8Array, end);
      view.setUint32(offset, end, true);
      view.setUint32(offset + 8, length, true);
      end += length;
    } else {
      checked(name, () => writerOf(type)(view, offset, value));
    }
    bytes[offset + PARAMETER_VALID_OFFSET] = 1;
  }
  return bytes;
}

/** Null, or a value that is checked and packed if its type is stored as a string. */
function storedForm({ name, type }: Field, value: unknown): unknown {
  if (value === undefined || value === null) {
    if (type.nullable) return null;
    const problem = value === null ? "it cannot be null" : "it is missing";
    throw new ParameterError(`${problem}. Give it a value of type ${formatType(type)}.`, name);
  }
  if (type.kind !== "string") return value;
  return checked(name, () => (type.logical ? packValue(type, value) : checkString(value)));
}

/** Makes a `ValueError` name its parameter. */
export function checked<T>(name: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof ValueError ? new ParameterError(error.message, name) : error;
  }
}

function checkNames(fields: readonly Field[], params: unknown): object {
  if (typeof params !== "object" || params === null || Symbol.iterator in params) {
    throw new ParameterError(`params must be an object of names and values, but got ${describeValue(params)}.`);
  }
  for (const name of Object.keys(params)) {
    if (fields.some((field) => field.name === name)) continue;
    const names = fields.map((field) => field.name);
    const hint =
      suggestNames(name, names) || (names.length === 0 ? " It takes none." : ` It takes ${listNames(names)}.`);
    throw new ParameterError(`the query has no such parameter.${hint}`, name);
  }
  return params;
}
