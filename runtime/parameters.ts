import { PARAMETER_BYTES, PARAMETER_VALID_OFFSET } from "./contract/abi.js";
import { type Field, formatType } from "./contract/column-type.js";
import { ParameterError } from "./errors.js";
import { describeValue, listNames, suggestNames } from "./values/describe.js";
import { NO_BYTES } from "./values/layouts.js";
import { checkString, ownOrClassProperty, VALUE_WRITERS, ValueError } from "./values/write.js";

/**
 * Checks the parameters and lays them out as the ABI says. A string is the offset of its bytes in the
 * same buffer and their length.
 */
export function encodeParameters(fields: readonly Field[], params: unknown): Uint8Array {
  if (fields.length === 0 && params === undefined) return NO_BYTES;
  const given = checkNames(fields, params ?? {});
  const values = fields.map((field) => ownOrClassProperty(given, field.name));

  let end = fields.length * PARAMETER_BYTES;
  let size = end;
  for (const value of values) if (typeof value === "string") size += Buffer.byteLength(value);
  // Node's pool is far cheaper than a new ArrayBuffer, and aligns to 8 bytes.
  const bytes = Buffer.allocUnsafe(size).fill(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);

  for (let index = 0; index < fields.length; index++) {
    const { name, type } = fields[index]!;
    const value = values[index];
    const offset = index * PARAMETER_BYTES;
    if (value === undefined || value === null) {
      if (type.nullable) continue;
      const problem = value === null ? "it cannot be null" : "it is missing";
      throw new ParameterError(`${problem}. Give it a value of type ${formatType(type)}.`, name);
    }
    try {
      if (type.kind === "string") {
        const length = bytes.write(checkString(value), end);
        view.setUint32(offset, end, true);
        view.setUint32(offset + 8, length, true);
        end += length;
      } else {
        VALUE_WRITERS[type.kind](view, offset, value);
      }
    } catch (error) {
      throw error instanceof ValueError ? new ParameterError(error.message, name) : error;
    }
    bytes[offset + PARAMETER_VALID_OFFSET] = 1;
  }
  return end === size ? bytes : bytes.subarray(0, end);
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
