// Writes the C++ view of runtime/contract, so that the ABI is defined once. It reads the built JavaScript.
import { existsSync, readdirSync } from "node:fs";
import * as abi from "../dist/runtime/contract/abi.js";
import { CODECS, DECODERS, LAYOUTS } from "../dist/runtime/contract/buffers.js";
import { BLOCK_WIDTHS, COLUMN_KINDS, LOGICAL_NAMES } from "../dist/runtime/contract/column-type.js";
import { caseTables } from "./case-tables.js";

const RESERVED = new Set(["bool", "int", "null", "struct"]);

function enumeration(name, members) {
  return [
    `enum class ${name} { ${members.map((member) => (RESERVED.has(member) ? `${member}_` : member)).join(", ")} };`,
    `inline constexpr const char* ${name.toUpperCase()}_NAMES[] = {${members.map((member) => `"${member}"`).join(", ")}};`,
  ];
}

function constantsOf(module) {
  const constants = Object.entries(module).filter(([, value]) => typeof value === "number");
  // Sorted, as module loaders list exports in different orders and the text names the cached objects.
  return constants.map(([name, value]) => `inline constexpr int64_t ${name} = ${value};`).sort();
}

function structsOf({ STRUCTS = {} }) {
  const fieldsOf = (fields) => Object.entries(fields).map(([field, type]) => `${type} ${field};`);
  return Object.entries(STRUCTS).map(([name, fields]) => `struct ${name} { ${fieldsOf(fields).join(" ")} };`);
}

function declarations(functions) {
  return Object.entries(functions).map(
    ([name, { result, parameters }]) => `extern "C" ${result} ${abi.runtimeSymbol(name)}(${parameters.join(", ")});`,
  );
}

/** `abi_NAME.h` for each module of runtime/contract/library, so that a change to one compiles only its users again. */
export async function libraryHeaders() {
  const folder = new URL("../runtime/contract/library/", import.meta.url);
  const headers = new Map([["case_tables.h", caseTables()]]);
  for (const name of existsSync(folder) ? readdirSync(folder).map((file) => file.replace(/\.ts$/, "")) : []) {
    const module = await import(`../dist/runtime/contract/library/${name}.js`);
    const lines = [
      "#pragma once",
      '#include "abi.h"',
      ...constantsOf(module),
      ...structsOf(module),
      ...declarations(module.FUNCTIONS),
      "",
    ];
    headers.set(`abi_${name.replaceAll("-", "_")}.h`, lines.join("\n"));
  }
  return headers;
}

export function abiHeader() {
  return [
    "#pragma once",
    "#include <cstdint>",
    ...constantsOf(abi),
    ...enumeration("Kind", COLUMN_KINDS),
    ...enumeration("Layout", LAYOUTS),
    ...enumeration("Meaning", LOGICAL_NAMES),
    ...enumeration("Codec", CODECS),
    ...enumeration("Format", DECODERS),
    `inline constexpr uint8_t BLOCK_WIDTHS[] = {${COLUMN_KINDS.map((kind) => BLOCK_WIDTHS[kind]).join(", ")}};`,
    ...structsOf(abi),
    ...Object.entries(abi.GENERATED_FUNCTIONS).map(
      ([name, { result, parameters }]) => `using ${name} = ${result} (*)(${parameters.join(", ")});`,
    ),
    ...declarations(abi.RUNTIME_FUNCTIONS),
    "",
  ].join("\n");
}
