import type { ColumnKind, Field } from "../../runtime/contract/column-type.js";
import type { Manifest, QuerySpec } from "../../runtime/contract/manifest.js";
import { ARROW_TYPE_NAMES } from "../../runtime/results/arrow.js";

export const BANNER = "// Written by fuseq build. Do not edit.";

/** Users' names only ever appear as string literals, unless they are plain identifiers. */
function nameText(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

function exportList(queries: readonly QuerySpec[]): string {
  return `export { ${queries.map(({ name }, index) => `query${index} as ${nameText(name)}`).join(", ")} };`;
}

/** It holds the manifest itself, so that replacing this one file switches the whole artifact. */
export function moduleText(manifest: Manifest, runtimeFolder: string, addonFile: string): string {
  return `${BANNER}
import { createRequire } from "node:module";
import { loadQueries } from "./${runtimeFolder}/index.js";

const require = createRequire(import.meta.url);
const manifest = ${JSON.stringify(manifest)};
const [${manifest.queries.map((_, index) => `query${index}`).join(", ")}] = loadQueries(manifest, () => require("./${addonFile}"));

${exportList(manifest.queries)}
`;
}

const RESULT_TYPES: Partial<Record<ColumnKind, string>> = {
  bool: "boolean",
  string: "string",
  i64: "bigint",
  u64: "bigint",
  date: "Date",
};
const GIVEN_TYPES: Partial<Record<ColumnKind, string>> = {
  ...RESULT_TYPES,
  i64: "bigint | number",
  u64: "bigint | number",
  int: "number | bigint",
  date: "DateInput",
};

function objectType(members: readonly string[]): string {
  return members.length > 0 ? `{ ${members.join("; ")} }` : "Record<string, never>";
}

function givenType(fields: readonly Field[]): string {
  return objectType(
    fields.map(({ name, type }) => {
      const value = GIVEN_TYPES[type.kind] ?? "number";
      return `readonly ${nameText(name)}${type.nullable ? `?: ${value} | null | undefined` : `: ${value}`}`;
    }),
  );
}

function queryType({ tables, parameters, result }: QuerySpec): string {
  const inputs = new Map(
    tables.map(({ name, columns }) => [name, `readonly ${nameText(name)}: Input<${givenType(columns)}>`]),
  );
  const row = result.map(
    ({ name, type }) => `${nameText(name)}: ${RESULT_TYPES[type.kind] ?? "number"}${type.nullable ? " | null" : ""}`,
  );
  const columns = result.map(({ name, type }) => `${nameText(name)}: arrow.${ARROW_TYPE_NAMES[type.kind]}`);
  const typeArguments = [objectType([...inputs.values()]), givenType(parameters), objectType(row), objectType(columns)];
  return `CompiledQuery<\n  ${typeArguments.join(",\n  ")}\n>`;
}

export function declarationText({ queries }: Manifest, runtimeFolder: string): string {
  return `${BANNER}
import type * as arrow from "apache-arrow";
import type { CompiledQuery } from "./${runtimeFolder}/compiled-query.js";
import type { DateInput, Input } from "./${runtimeFolder}/types.js";

${queries.map((query, index) => `declare const query${index}: ${queryType(query)};`).join("\n\n")}

${exportList(queries)}
`;
}
