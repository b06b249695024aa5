import {
  offsetOf,
  RUNTIME_FUNCTIONS,
  runtimeSymbol,
  type CFunction,
  type StructName,
  type STRUCTS,
} from "../../runtime/contract/abi.js";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";

export function signatureOf(name: string, { parameters, result, throws }: CFunction): Signature {
  return {
    name,
    parameters: parameters.map(() => "i64"),
    result: result === "void" ? undefined : result === "__int128" ? "i128" : "i64",
    throws: throws ?? false,
  };
}

/** Finds signatures in a table of native functions, such as one from runtime/contract/library. */
export function libraryOf<Name extends string>(
  functions: Readonly<Record<Name, CFunction>>,
): (name: Name) => Signature {
  return (name) => signatureOf(runtimeSymbol(name), functions[name]);
}

export const runtime = libraryOf(RUNTIME_FUNCTIONS);

export function readField<S extends StructName>(
  k: Builder,
  address: Value,
  struct: S,
  field: keyof (typeof STRUCTS)[S] & string,
): Value {
  return k.aligned({ space: "any" }, () => k.loadField("i64", address, offsetOf(struct, field)));
}
