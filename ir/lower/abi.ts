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
    result: result === "void" ? undefined : "i64",
    throws: throws ?? false,
  };
}

export function runtime(name: keyof typeof RUNTIME_FUNCTIONS): Signature {
  return signatureOf(runtimeSymbol(name), RUNTIME_FUNCTIONS[name]);
}

export function readField<S extends StructName>(
  k: Builder,
  address: Value,
  struct: S,
  field: keyof (typeof STRUCTS)[S] & string,
): Value {
  return k.loadField("i64", address, offsetOf(struct, field));
}
