import type { Manifest, QuerySpec } from "../../runtime/contract/manifest.js";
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

function queryType({ tables, parameters, result }: QuerySpec): string {
  const inputs = new Map(
    tables.map(({ name, columns }) => [name, `readonly ${nameText(name)}: Input<${givenType(columns)}>`]),
  );
  const columns = result.map(({ name, type }) => `${nameText(name)}: ${arrowType(type)}`);
  const typeArguments = [objectType([...inputs.values()]), givenType(parameters), rowType(result), objectType(columns)];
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
