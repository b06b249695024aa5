import type { Field } from "../../runtime/contract/column-type.js";
import { mappersOf } from "../../runtime/execution/mapper.js";
import { isInput, type Manifest, type QuerySpec } from "../../runtime/contract/manifest.js";
import { arrowType, givenType, nameText, objectType, rowType } from "./type-text.js";

export const BANNER = "// Written by fuseq build. Do not edit.";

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

function columnsType(fields: readonly Field[]): string {
  return objectType(fields.map(({ name, type }) => `${nameText(name)}: ${arrowType(type)}`));
}

/** A function that several steps name must suit them all. */
function functionsType(query: QuerySpec): string[] {
  const types = new Map<string, Set<string>>();
  for (const { name, takes, gives } of mappersOf(query)) {
    const type = `BatchFunction<arrow.RecordBatch<${columnsType(takes)}>, ${givenType(gives)}>`;
    types.set(name, new Set(types.get(name)).add(type));
  }
  const members = [...types].map(([name, all]) => `readonly ${nameText(name)}: ${[...all].join(" & ")}`);
  return members.length > 0 ? [objectType(members)] : [];
}

function queryType(query: QuerySpec): string {
  const { tables, parameters, result } = query;
  const inputs = new Map(
    tables
      .filter(isInput)
      .map(({ name, columns }) => [name, `readonly ${nameText(name)}: Input<${givenType(columns)}>`]),
  );
  const typeArguments = [
    objectType([...inputs.values()]),
    givenType(parameters),
    rowType(result),
    columnsType(result),
    ...functionsType(query),
  ];
  return `CompiledQuery<\n  ${typeArguments.join(",\n  ")}\n>`;
}

export function declarationText({ queries }: Manifest, runtimeFolder: string): string {
  return `${BANNER}
import type * as arrow from "apache-arrow";
import type { CompiledQuery } from "./${runtimeFolder}/compiled-query.js";
import type { BatchFunction, DateInput, Input } from "./${runtimeFolder}/types.js";

${queries.map((query, index) => `declare const query${index}: ${queryType(query)};`).join("\n\n")}

${exportList(queries)}
`;
}
