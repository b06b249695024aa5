import { type Field, formatType } from "../../runtime/contract/column-type.js";
import { ParameterError } from "../../runtime/errors.js";
import { encodeParameters } from "../../runtime/parameters.js";
import { parseDay } from "../../runtime/values/days.js";
import { quote } from "../../runtime/values/describe.js";

const INTEGER = /^[+-]?\d+(_\d+)*n?$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^(NaN|[+-]?Infinity)$/;

/**
 * The value of `--param NAME=TEXT`. `null` is null for a nullable parameter, unless that is a string:
 * a string is always taken as typed, and is null when left out.
 */
export function parseParameter(field: Field, text: string): unknown {
  const value = parse(field, text);
  // Ranges are checked now, rather than after a build.
  encodeParameters([field], { [field.name]: value });
  return value;
}

function parse({ name, type }: Field, given: string): unknown {
  if (type.kind === "string") return given;
  const text = given.trim();
  if (text === "null" && type.nullable) return null;
  const reject = (expected: string): never => {
    throw new ParameterError(`${formatType(type)} takes ${expected}, but got ${quote(given)}.`, name);
  };
  switch (type.kind) {
    case "bool":
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : reject("true or false");
    case "date":
      return parseDay(text) === undefined ? reject("a date such as 2025-01-31") : text;
    case "f32":
    case "f64": {
      const valid = NOT_FINITE.test(text) || (DECIMAL.test(text) && Number.isFinite(Number(text)));
      return valid ? Number(text) : reject("a number such as 2.5");
    }
    default: {
      const integer = INTEGER.test(text) ? BigInt(text.replace(/[_n]/g, "")) : reject("an integer");
      const isNumber = type.kind !== "i64" && type.kind !== "u64" && BigInt.asIntN(54, integer) === integer;
      return isNumber ? Number(integer) : integer;
    }
  }
}
