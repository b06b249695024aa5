import { isInput, type QuerySpec } from "../../runtime/contract/manifest.js";
import type { Machine } from "../../runtime/execution/machine.js";
import type { GivenOptions } from "../../runtime/execution/options.js";
import type { Query } from "../../ir/plan/nodes.js";
import { withStatisticsFile } from "../driver/build.js";
import type { Settings } from "../driver/settings.js";
import { CLUSTER_FLAGS, clusterOf, type ClusterFlags } from "./cluster.js";
import { functionsOf } from "./functions.js";
import { compileInProcess } from "./in-process.js";
import { assignments, givenInputs } from "./inputs.js";
import { chooseQueries } from "./load.js";
import { MEMORY_FLAGS, memoryOptionsOf, type MemoryFlags } from "./memory-flags.js";
import { checkOutput, type Output } from "./output.js";
import { parseParameter } from "./parameters.js";
import { CONFIG_FLAG } from "./settings.js";
import { UsageError } from "./usage.js";

/** The flags of every command that runs a query. */
export const RUN_FLAGS = {
  ...CONFIG_FLAG,
  ...CLUSTER_FLAGS,
  ...MEMORY_FLAGS,
  input: { type: "string", multiple: true },
  read: { type: "string", multiple: true },
  param: { type: "string", multiple: true },
  functions: { type: "string" },
  output: { type: "string" },
  format: { type: "string" },
  write: { type: "string", multiple: true },
  threads: { type: "string" },
  device: { type: "string" },
  stats: { type: "string" },
} as const;

interface Flags extends ClusterFlags, MemoryFlags {
  readonly input?: readonly string[] | undefined;
  readonly read?: readonly string[] | undefined;
  readonly param?: readonly string[] | undefined;
  readonly functions?: string | undefined;
}

export interface PreparedRun {
  /** With its statistics. */
  readonly query: Query;
  readonly machine: Machine;
  readonly spec: QuerySpec;
  readonly inputs: object;
  readonly options: GivenOptions;
}

function inputsOf(query: QuerySpec, { input = [], read = [] }: Flags, settings: Settings): object {
  const tables = query.tables.filter(isInput);
  const inputs = givenInputs(tables, input, read, settings.inputs);
  const { name } = tables.find((table) => !inputs.has(table.name)) ?? {};
  if (name !== undefined)
    throw new UsageError(`Give table ${JSON.stringify(name)} its data with --input ${name}=PATH.`);
  return Object.fromEntries(inputs);
}

/** Compiles the query that `target` names, and reads its inputs and options from the flags. */
export async function prepareRun(
  target: string | undefined,
  flags: Flags,
  settings: Settings,
  output: Output | undefined,
): Promise<PreparedRun> {
  const { device, threads } = settings;
  const cluster = clusterOf(flags, device);
  const memory = memoryOptionsOf(flags);
  const written = (await chooseQueries(target, settings, { isOne: true }))[0]!;
  const given = assignments("param", flags.param ?? [], written.parameters);
  const params = Object.fromEntries(given.map(([field, text]) => [field.name, parseParameter(field, text)]));
  const queries = withStatisticsFile([written], settings);
  const { machine, specs } = await compileInProcess(queries, device !== "cpu", settings.optimize);
  const spec = specs[0]!;
  if (output) checkOutput(output, spec.result);
  const functions = await functionsOf(spec, flags.functions);
  const inputs = inputsOf(spec, flags, settings);
  return {
    query: queries[0]!,
    machine,
    spec,
    inputs,
    options: { params, functions, threads, device, cluster, ...memory },
  };
}
