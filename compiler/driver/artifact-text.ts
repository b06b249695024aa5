import type { Field } from "../../runtime/contract/column-type.js";
import { mappersOf } from "../../runtime/execution/mapper.js";
import { isInput, type Manifest, type QuerySpec } from "../../runtime/contract/manifest.js";
import { arrowType, givenType, nameText, objectType, rowType } from "./type-text.js";

export const BANNER = "// Written by fuseq build. Do not edit.";

type Spec = Omit<QuerySpec, "code">;

const localName = (_: unknown, index: number): string => `query${index}`;

function exportList(queries: readonly Spec[]): string {
  return `export { ${queries.map(({ name }, index) => `query${index} as ${nameText(name)}`).join(", ")} };`;
}

/** It holds the manifest itself, so that replacing this one file switches the whole artifact. */
function loadingText(manifest: Manifest, addon: string, ...others: string[]): string {
  return `const manifest = ${JSON.stringify(manifest)};
const [${manifest.queries.map(localName).join(", ")}] = loadQueries(manifest, ${[`() => ${addon}`, ...others].join(", ")});
`;
}

/** The end of an ES module that has `loadQueries` in scope. `addon` is an expression that loads the native file. */
export function queryExportsText(manifest: Manifest, addon: string, ...others: string[]): string {
  return `${loadingText(manifest, addon, ...others)}\n${exportList(manifest.queries)}\n`;
}

function homeText(module: string, runtimeFolder: string, addonFile: string): string {
  const loadCluster = `() => import("./${runtimeFolder}/cluster/job.js")`;
  return `{ module: ${module}, runtime: "${runtimeFolder}", addon: "${addonFile}", loadCluster: ${loadCluster} }`;
}

export function moduleText(manifest: Manifest, runtimeFolder: string, addonFile: string): string {
  return `${BANNER}
import { createRequire } from "node:module";
import { loadQueries } from "./${runtimeFolder}/index.js";

const require = createRequire(import.meta.url);
${queryExportsText(manifest, `require("./${addonFile}")`, "undefined", homeText("import.meta.url", runtimeFolder, addonFile))}`;
}

/** The runtime stays an ES module, which `require` loads from Node 20.19 on. */
export function commonJsText(manifest: Manifest, runtimeFolder: string, addonFile: string): string {
  const members = manifest.queries.map(
    ({ name }, index) => `${name === "__proto__" ? '["__proto__"]' : nameText(name)}: query${index}`,
  );
  return `${BANNER}
"use strict";
const { loadQueries } = require("./${runtimeFolder}/index.js");

${loadingText(manifest, `require("./${addonFile}")`, '() => require("apache-arrow")', homeText("__filename", runtimeFolder, addonFile))}
module.exports = { ${members.join(", ")} };
`;
}

const STAGES_NAMES = "version, queries, describe, listSplits, encodeInput, paramsToJson, blobCount, runTask";

/** The module for engines that run a query's stages. Node can start it as a worker. */
export function stagesText(manifest: Manifest, runtimeFolder: string, addonFile: string): string {
  return `${BANNER}
import { createRequire } from "node:module";
import { loadStages } from "./${runtimeFolder}/tasks/index.js";

const require = createRequire(import.meta.url);
const manifest = ${JSON.stringify(manifest)};
const stages = loadStages(manifest, () => require("./${addonFile}"), import.meta.url);

export const { ${STAGES_NAMES} } = stages;
`;
}

export function stagesDeclarationText(runtimeFolder: string): string {
  const types = `./${runtimeFolder}/tasks/api.js`;
  return `${BANNER}
import type { Stages } from "${types}";

export type * from "${types}";
${STAGES_NAMES.split(", ")
  .map((name) => `export declare const ${name}: Stages["${name}"];`)
  .join("\n")}
`;
}

function columnsType(fields: readonly Field[]): string {
  return objectType(fields.map(({ name, type }) => `${nameText(name)}: ${arrowType(type)}`));
}

/** A function that several steps name must suit them all. */
function functionsType(query: Spec): string[] {
  const types = new Map<string, Set<string>>();
  for (const { name, takes, gives } of mappersOf(query)) {
    const type = `BatchFunction<arrow.RecordBatch<${columnsType(takes)}>, ${givenType(gives)}>`;
    types.set(name, new Set(types.get(name)).add(type));
  }
  const members = [...types].map(([name, all]) => `readonly ${nameText(name)}: ${[...all].join(" & ")}`);
  return members.length > 0 ? [objectType(members)] : [];
}

function queryType(query: Spec): string {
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

/** `types` names the module that has the types of runtime/declarations.ts. */
export function declarationText(queries: readonly Spec[], types: string, { mayBeCommonJs = false } = {}): string {
  const mode = mayBeCommonJs ? ' with { "resolution-mode": "import" }' : "";
  return `${BANNER}
import type * as arrow from "apache-arrow";
import type { BatchFunction, CompiledQuery, DateInput, Input } from "${types}"${mode};

${queries.map((query, index) => `declare const query${index}: ${queryType(query)};`).join("\n\n")}

${exportList(queries)}
`;
}
