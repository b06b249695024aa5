import type { Field } from "../../runtime/contract/column-type.js";
import { checked, encodeParameters } from "../../runtime/parameters.js";
import { valueFromText } from "../../runtime/values/from-text.js";

/**
 * The value of `--param NAME=TEXT`. `null` is null for a nullable parameter, unless that is a string:
 * a string is always taken as typed, and is null when left out.
 */
export function parseParameter(field: Field, text: string): unknown {
  const { name, type } = field;
  if (type.nullable && (type.kind !== "string" || type.logical) && text.trim() === "null") return null;
  const value = checked(name, () => valueFromText(type, text));
  // Ranges are checked now, rather than after a build.
  encodeParameters([field], { [name]: value });
  return value;
}
