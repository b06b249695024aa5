// What generated code needs around a call of a plugin's C function.
import type { CFunction } from "../abi.js";

/** The first byte of a copied result. The bytes that follow are the result only if it is `RESULT_OK`. */
export const RESULT_OK = 0;
export const RESULT_NULL = 1;
export const RESULT_NOT_UTF8 = 2;
export const RESULT_TOO_LONG = 3;

export const FUNCTIONS = {
  /** The state that `create` gave for this thread of the run, which may be null. It is destroyed when the run ends. */
  pluginState: { result: "void*", parameters: ["Context* context", "void* (*create)()", "void (*destroy)(void*)"] },
  /** Copies a result to the block arena, after its length, and then passes it to `release` if there is one. */
  pluginResult: {
    result: "const uint8_t*",
    parameters: ["Context* context", "void* result", "uint64_t length", "int64_t isText", "void (*release)(void*)"],
  },
  /** The length of a string that ends in NUL, or 0 for a null pointer. */
  pluginLength: { result: "uint64_t", parameters: ["const char* text"] },
} as const satisfies Record<string, CFunction>;
