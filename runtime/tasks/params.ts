// Parameters as JSON. A value that JSON lacks is an object of one tag, which its type tells from a struct.
import { types } from "node:util";
import type { ColumnType, Field } from "../contract/column-type.js";
import type { QuerySpec } from "../contract/manifest.js";
import type { Json } from "../contract/task.js";
import { encodeParameters } from "../parameters.js";
import { ownOrClassProperty } from "../values/write.js";

type Convert = (value: unknown) => unknown;

function mapFields(fields: readonly Field[], record: object, convert: Convert): object {
  return Object.fromEntries(
    fields.map(({ name, type }) => [name, mapScalars(type, ownOrClassProperty(record, name) ?? null, convert)]),
  );
}

/** What does not have the type's shape is left for the check of parameters to refuse. */
function mapScalars({ logical }: ColumnType, value: unknown, convert: Convert): unknown {
  if (logical?.name === "struct") {
    const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
    return isRecord ? mapFields(logical.fields, value, convert) : value;
  }
  if (!logical || !("element" in logical)) return convert(value);
  if (!Array.isArray(value) && !types.isTypedArray(value)) return value;
  return Array.from(value as ArrayLike<unknown>, (element) => mapScalars(logical.element, element ?? null, convert));
}

function tagged(value: unknown): unknown {
  if (typeof value === "bigint") return { bigint: String(value) };
  if (Object.is(value, -0)) return { number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { number: String(value) };
  if (types.isDate(value)) return { date: value.getTime() };
  return types.isUint8Array(value) ? { bytes: Buffer.from(value).toString("base64") } : value;
}

function untagged(value: unknown): unknown {
  const { bigint, number, date, bytes } = Object(value) as Record<string, unknown>;
  if (typeof bigint === "string" && /^-?\d{1,80}$/.test(bigint)) return BigInt(bigint);
  if (typeof number === "string" && /^(-0|NaN|-?Infinity)$/.test(number)) return Number(number);
  if (typeof date === "number") return new Date(date);
  return typeof bytes === "string" ? Buffer.from(bytes, "base64") : value;
}

export function paramsToJson({ parameters }: QuerySpec, params: unknown): Record<string, Json> {
  encodeParameters(parameters, params);
  return mapFields(parameters, (params ?? {}) as object, tagged) as Record<string, Json>;
}

export function paramsFromJson({ parameters }: QuerySpec, params: object = {}): object {
  const given = parameters.filter(({ name }) => Object.hasOwn(params, name));
  return { ...params, ...mapFields(given, params, untagged) };
}
