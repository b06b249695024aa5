import type { Field } from "../../../runtime/contract/column-type.js";
import { DeclaredType } from "../../dsl/column-types.js";
import type { Build } from "../build.js";
import { checkName, describeArgument } from "./arguments.js";

export function fieldsOf(build: Build, schema: unknown, role: "column" | "parameter"): Field[] {
  const suggestion = "Map names to types, as in { amount: t.f64, note: t.string.nullable() }.";
  if (typeof schema !== "object" || schema === null) {
    const message = `Expected an object of ${role} types, but got ${describeArgument(build, schema)}.`;
    throw build.error("invalidArgument", message, suggestion);
  }
  if (Object.getPrototypeOf(schema) instanceof DeclaredType) {
    const message = "In an object literal, `__proto__:` sets the prototype and declares nothing.";
    throw build.error("invalidArgument", message, 'Write the key as ["__proto__"].');
  }
  return Object.entries(schema).map(([name, type]) => {
    if (!(type instanceof DeclaredType)) {
      throw build.error("invalidArgument", `The ${role} ${JSON.stringify(name)} has no type.`, suggestion);
    }
    return { name: checkName(build, name, role), type: type.type };
  });
}
