import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import type { Query } from "../../ir/plan/nodes.js";
import { INSTRUCTION_SETS, type QuerySpec } from "../../runtime/contract/manifest.js";
import { batchesOf } from "../../runtime/execution/execution.js";
import { Machine } from "../../runtime/execution/machine.js";
import { listNames } from "../../runtime/values/describe.js";
import { Cache } from "../driver/cache.js";
import { compileQueries } from "../driver/compile.js";
import { printResult, RESULT_FORMATS } from "./format.js";
import { loadOrReport } from "./load.js";
import { parseParameter } from "./parameters.js";
import { UsageError } from "./usage.js";

async function chooseQuery(target: string): Promise<Query> {
  const mark = existsSync(target) ? -1 : target.lastIndexOf("#");
  const file = mark < 0 ? target : target.slice(0, mark);
  const queries = await loadOrReport([file]);
  const chosen = mark < 0 ? queries : queries.filter(({ name }) => name === target.slice(mark + 1));
  if (chosen.length === 1) return chosen[0]!;
  throw new UsageError(`Name one query as ${file}#QUERY. It has ${listNames(queries.map(({ name }) => name))}.`);
}

/** Splits each `NAME=VALUE` of an option, and finds what it names. */
function assignments<T extends { name: string }>(
  option: string,
  texts: readonly string[],
  known: readonly T[],
): [T, string][] {
  return texts.map((text) => {
    const mark = text.indexOf("=");
    if (mark < 0) throw new UsageError(`--${option} takes NAME=VALUE, but got ${JSON.stringify(text)}.`);
    const name = text.slice(0, mark);
    const found = known.find((each) => each.name === name);
    if (found) return [found, text.slice(mark + 1)];
    const names = listNames(known.map((each) => each.name)) || "none";
    throw new UsageError(`The query has no ${option} ${JSON.stringify(name)}. It has ${names}.`);
  });
}

function inputsOf({ tables }: QuerySpec, texts: readonly string[]): object {
  const given = assignments("input", texts, tables);
  return Object.fromEntries(
    tables.map(({ name }) => {
      const paths = given.filter(([table]) => table.name === name).map(([, path]) => path);
      if (paths.length === 0)
        throw new UsageError(`Give table ${JSON.stringify(name)} its data with --input ${name}=PATH.`);
      return [name, paths.join() === "-" ? process.stdin : paths];
    }),
  );
}

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      input: { type: "string", multiple: true, default: [] },
      param: { type: "string", multiple: true, default: [] },
      format: { type: "string", default: "table" },
      threads: { type: "string" },
    },
  });
  if (positionals.length !== 1) throw new UsageError("Name one query as FILE#QUERY.");
  const format = RESULT_FORMATS.find((each) => each === values.format);
  if (!format) throw new UsageError(`--format is one of ${RESULT_FORMATS.join(", ")}.`);

  const query = await chooseQuery(positionals[0]!);
  const given = assignments("param", values.param, query.parameters);
  const params = Object.fromEntries(given.map(([field, text]) => [field.name, parseParameter(field, text)]));
  const options = { optimize: true, instructionSets: INSTRUCTION_SETS, cache: new Cache(process.cwd()) };
  const { manifest, addon } = await compileQueries([query], options);
  const spec = manifest.queries[0]!;
  const machine = new Machine(manifest, () => createRequire(import.meta.url)(addon.path));
  const threads = values.threads === undefined ? undefined : Number(values.threads);
  await printResult(
    format,
    spec.result,
    batchesOf(machine, spec, inputsOf(spec, values.input), { params, threads }),
    process.stdout,
  );
}
