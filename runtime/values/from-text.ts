import type { ColumnType } from "../contract/column-type.js";
import { parseDay } from "./days.js";
import { refusal } from "./logical.js";
import { ownOrClassProperty, ValueError } from "./write.js";

const INTEGER = /^[+-]?\d+(_\d+)*n?$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^(NaN|[+-]?Infinity)$/;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const JSON_STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/**
 * The value that a text spells, in a form that row objects and parameters take. It throws a `ValueError` if there is
 * none. Ranges are left for those to check, and the spelling of null to the caller.
 */
export function valueFromText(type: ColumnType, given: string): unknown {
  const { kind, logical } = type;
  if (kind === "string" && !logical) return given;
  const text = given.trim();
  const reject = (expected: string): never => {
    throw refusal(type, expected, given);
  };
  const integer = (): bigint => (INTEGER.test(text) ? BigInt(text.replace(/[_n]/g, "")) : reject("an integer"));
  switch (logical?.name ?? kind) {
    case "bool":
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : reject("true or false");
    case "date":
      return parseDay(text) === undefined ? reject("a date such as 2025-01-31") : text;
    case "f32":
    case "f64": {
      const valid = NOT_FINITE.test(text) || (DECIMAL.test(text) && Number.isFinite(Number(text)));
      return valid ? Number(text) : reject("a number such as 2.5");
    }
    case "timestamp":
      // A year, or digits such as 20250131, must not pass for a count of units.
      return INTEGER.test(text) && text.endsWith("n") ? integer() : text;
    case "time":
    case "decimal":
      return text;
    case "binary":
      return BASE64.test(text) && text.length % 4 === 0
        ? new Uint8Array(Buffer.from(text, "base64"))
        : reject("base64");
    case "list":
    case "array":
    case "struct":
      return fromJson(type, parseJson(text) ?? reject("JSON"));
    case "i64":
    case "u64":
    case "duration":
      return integer();
    default: {
      const value = integer();
      return BigInt.asIntN(54, value) === value ? Number(value) : value;
    }
  }
}

/** Numbers are kept as their text, so that none is rounded. */
function parseJson(text: string): unknown {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  return JSON.parse(text.replace(JSON_STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** What has the wrong shape stays as it is, for the packer to refuse. */
function fromJson(type: ColumnType, json: unknown): unknown {
  const { logical } = type;
  const part = (type: ColumnType, json: unknown, step: string): unknown => {
    try {
      return fromJson(type, json);
    } catch (error) {
      throw error instanceof ValueError ? error.within(step) : error;
    }
  };
  if (logical && "element" in logical)
    return Array.isArray(json) ? json.map((element, i) => part(logical.element, element, `[${i}]`)) : json;
  if (logical?.name !== "struct") return typeof json === "string" ? valueFromText(type, json) : json;
  if (typeof json !== "object" || json === null || Array.isArray(json)) return json;
  return Object.fromEntries(
    logical.fields.map(({ name, type }) => [name, part(type, ownOrClassProperty(json, name), `.${name}`)]),
  );
}
