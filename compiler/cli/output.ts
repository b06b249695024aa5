import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { FuseqError, OutputError } from "../../runtime/errors.js";
import type { Machine } from "../../runtime/execution/machine.js";
import type { GivenOptions } from "../../runtime/execution/options.js";
import type { Observer } from "../../runtime/profiling/observer.js";
import { listNames } from "../../runtime/values/describe.js";
import { drain } from "../../runtime/writers/drain.js";
import { encodingOf } from "../../runtime/writers/encoding.js";
import { OUTPUT_FORMATS, type WriteOptions } from "../../runtime/writers/options.js";
import { write } from "../../runtime/writers/write.js";
import { splitAssignment } from "./assignment.js";
import { formatTable, previewOf } from "./format-table.js";
import { ProgressLine } from "./progress-line.js";
import { STOP_SIGNALS } from "./signals.js";
import { UsageError } from "./usage.js";

const STANDARD_OUTPUT = "/dev/stdout";

/** Where a result goes. Without one, it is printed as a table. */
export interface Output {
  readonly path: string;
  readonly options: WriteOptions;
}

const toFlag = (text: string): unknown => (text === "true" ? true : text === "false" ? false : text);
const spelled = (names: Record<string, string>) => (text: string) => (Object.hasOwn(names, text) ? names[text] : text);

const OPTION_READERS: Readonly<Record<Exclude<keyof WriteOptions, "format">, (text: string) => unknown>> = {
  compression: String,
  compressionLevel: Number,
  rowGroupRows: Number,
  partitionBy: (text) => text.split(","),
  delimiter: spelled({ tab: "\t", "\\t": "\t" }),
  lineEnd: spelled({ lf: "\n", crlf: "\r\n", "\\n": "\n", "\\r\\n": "\r\n" }),
  header: toFlag,
  bom: toFlag,
  escapeFormulas: toFlag,
};

function readOption(text: string): [string, unknown] {
  const [name, value = "true"] = splitAssignment(text);
  if (Object.hasOwn(OPTION_READERS, name)) return [name, OPTION_READERS[name as keyof typeof OPTION_READERS](value)];
  throw new UsageError(`--write takes OPTION=VALUE, where OPTION is one of ${listNames(Object.keys(OPTION_READERS))}.`);
}

/** The meaning of `--output`, `--format` and `--write`. */
export function chooseOutput(
  given: string | undefined,
  name: string | undefined,
  texts: readonly string[],
): Output | undefined {
  const path = given === undefined || given === "-" ? STANDARD_OUTPUT : given;
  if (name === "table" || (name === undefined && given === undefined)) {
    if (path === STANDARD_OUTPUT && texts.length === 0) return undefined;
    throw new UsageError("A table is only printed. Give --output and --write another --format, or a file's extension.");
  }
  const format = OUTPUT_FORMATS.find((each) => each === name);
  if (!format && (name !== undefined || path === STANDARD_OUTPUT))
    throw new UsageError(`--format is one of table, ${OUTPUT_FORMATS.join(", ")}.`);
  return { path, options: { format, ...Object.fromEntries(texts.map(readOption)) } };
}

/** Refuses wrong options as a wrong command line. */
export function checkOutput({ path, options }: Output, fields: QuerySpec["result"]): void {
  try {
    const { format, codec, partitionBy } = encodingOf(path, fields, options);
    if (path !== STANDARD_OUTPUT) return;
    if (partitionBy.length > 0) throw new UsageError("Partitions need a folder. Name it with --output.");
    if (process.stdout.isTTY && (codec !== "none" || (format !== "csv" && format !== "ndjson")))
      throw new UsageError("A terminal cannot show this format. Give --output, or redirect it.");
  } catch (error) {
    throw error instanceof FuseqError ? new UsageError(error.message) : error;
  }
}

/** Lets a write remove its temporary file before a signal ends the process. */
async function untilSignalled<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (name: string): void => controller.abort(name);
  for (const name of STOP_SIGNALS) process.once(name, stop);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, stop);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason as string);
  }
}

/** Runs a query. If the reader of its output goes away, as `head` does, it stops and returns normally. */
export async function deliver(
  machine: Machine,
  spec: QuerySpec,
  inputs: unknown,
  given: GivenOptions,
  output: Output | undefined,
  observer?: Observer,
): Promise<void> {
  const { stdout, stderr } = process;
  const isPrinted = output?.path === STANDARD_OUTPUT;
  // Rows that scroll by on the terminal would tear the line.
  const canShow = stderr.isTTY && process.env.TERM !== "dumb" && !(isPrinted && stdout.isTTY);
  const line = canShow ? new ProgressLine(stderr) : undefined;
  const options = { ...given, onProgress: line?.show };
  if (!output) {
    const preview = await drain(machine, spec, inputs, options, previewOf(spec.result)).finally(() => line?.erase());
    return void stdout.write(formatTable(spec.result, preview));
  }
  const start = (signal?: AbortSignal): Promise<unknown> =>
    write(machine, spec, output.path, inputs, { ...options, ...output.options, signal }, observer).finally(() =>
      line?.erase(),
    );
  if (!isPrinted) return void (await untilSignalled(start));
  // What the query's file printed comes first.
  await new Promise((resolve) => stdout.write("", resolve));
  await start().catch((error) => {
    if (!(error instanceof OutputError) || (error.cause as NodeJS.ErrnoException)?.code !== "EPIPE") throw error;
  });
}
