// Writes the C++ view of runtime/contract, so that the ABI is defined once. It reads the built JavaScript.
import * as abi from "../dist/runtime/contract/abi.js";
import { CODECS, DECODERS, LAYOUTS } from "../dist/runtime/contract/buffers.js";
import { BLOCK_WIDTHS, COLUMN_KINDS, LOGICAL_NAMES } from "../dist/runtime/contract/column-type.js";

const RESERVED = new Set(["bool", "int", "null", "struct"]);

function enumeration(name, members) {
  return [
    `enum class ${name} { ${members.map((member) => (RESERVED.has(member) ? `${member}_` : member)).join(", ")} };`,
    `inline constexpr const char* ${name.toUpperCase()}_NAMES[] = {${members.map((member) => `"${member}"`).join(", ")}};`,
  ];
}

export function abiHeader() {
  const constants = Object.entries(abi).filter(([, value]) => typeof value === "number");
  const fieldsOf = (fields) => Object.entries(fields).map(([field, type]) => `${type} ${field};`);
  return [
    "#pragma once",
    "#include <cstdint>",
    ...constants.map(([name, value]) => `inline constexpr int64_t ${name} = ${value};`),
    ...enumeration("Kind", COLUMN_KINDS),
    ...enumeration("Layout", LAYOUTS),
    ...enumeration("Meaning", LOGICAL_NAMES),
    ...enumeration("Codec", CODECS),
    ...enumeration("Format", DECODERS),
    `inline constexpr uint8_t BLOCK_WIDTHS[] = {${COLUMN_KINDS.map((kind) => BLOCK_WIDTHS[kind]).join(", ")}};`,
    ...Object.entries(abi.STRUCTS).map(([name, fields]) => `struct ${name} { ${fieldsOf(fields).join(" ")} };`),
    ...Object.entries(abi.GENERATED_FUNCTIONS).map(
      ([name, { result, parameters }]) => `using ${name} = ${result} (*)(${parameters.join(", ")});`,
    ),
    ...Object.entries(abi.RUNTIME_FUNCTIONS).map(
      ([name, { result, parameters }]) => `extern "C" ${result} ${abi.runtimeSymbol(name)}(${parameters.join(", ")});`,
    ),
    "",
  ].join("\n");
}
