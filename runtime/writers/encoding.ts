import type { Codec } from "../contract/buffers.js";
import { type Field, formatType } from "../contract/column-type.js";
import { FuseqError } from "../errors.js";
import { defaultMemoryLimit } from "../execution/limits.js";
import { checkCount, checkNames, type GivenOptions, OPTION_NAMES, reject } from "../execution/options.js";
import type { Encoding } from "../execution/outlets.js";
import { listNames, quote, suggestNames } from "../values/describe.js";
import { type Compression, OUTPUT_FORMATS, type OutputFormat, type WriteOptions } from "./options.js";

const MAX_PARTITIONS = 10_000;
const MAX_GROUP_ROWS = 1 << 24;
const WAITING_BYTES = 128 << 20;
/** A group is held several times over while it is encoded. */
const GROUPS_IN_MEMORY_LIMIT = 8;
/** Encoding a group takes this many times its size. */
const COPIES_OF_GROUP = 4;

interface FormatRules {
  /** The first is that of a partition's file. */
  readonly extensions: readonly string[];
  /** The first is the default. */
  readonly codecs: Readonly<Partial<Record<Compression, Codec>>>;
  readonly options: readonly (keyof WriteOptions)[];
  readonly groupRows: number;
  readonly groupBytes: number;
  readonly enoughRows?: number;
}

const TEXT = { codecs: { none: "none", gzip: "gzip", zstd: "zstd" }, groupRows: 1 << 14, groupBytes: 1 << 20 } as const;
const CSV = { ...TEXT, options: ["delimiter", "header", "lineEnd", "bom", "escapeFormulas"] } as const;
const ARROW = {
  codecs: { none: "none", lz4: "lz4Frame", zstd: "zstd" },
  options: ["rowGroupRows"],
  groupRows: 1 << 16,
  groupBytes: 32 << 20,
  // Batches that are large enough as they come need not be copied into even ones.
  enoughRows: 1 << 14,
} as const;

const FORMATS: Readonly<Record<OutputFormat, FormatRules>> = {
  parquet: {
    extensions: ["parquet", "pq"],
    codecs: { snappy: "snappy", zstd: "zstd", gzip: "gzip", lz4: "lz4Block", none: "none" },
    options: ["rowGroupRows"],
    groupRows: 1 << 17,
    groupBytes: 128 << 20,
  },
  csv: { ...CSV, extensions: ["csv"] },
  tsv: { ...CSV, extensions: ["tsv"] },
  ndjson: { ...TEXT, extensions: ["ndjson", "jsonl"], options: ["lineEnd"] },
  arrow: { ...ARROW, extensions: ["arrow", "ipc", "feather"] },
  "arrow-stream": { ...ARROW, extensions: ["arrows"] },
};

/** The codecs that have a level. They are also those that can compress a whole file, which then has a suffix. */
const LEVELLED = new Map<Compression | undefined, { suffix: string; level: number; highest: number }>([
  ["gzip", { suffix: ".gz", level: 6, highest: 9 }],
  ["zstd", { suffix: ".zst", level: 3, highest: 19 }],
]);
const SUFFIXES = new Map<string | undefined, Compression>([
  ["gz", "gzip"],
  ["zst", "zstd"],
  ["zstd", "zstd"],
]);
const EXTENSION = /(?:\.([a-z]+))??(?:\.(gz|zstd?))?\/*$/;
/** Any other character could be part of a number, a date or a time. */
const DELIMITER = /^[\t !#$%&'()*,/;<=>?@\\^_`|~]$/;

const COMMON_NAMES = ["format", "compression", "compressionLevel", "partitionBy"];
const FORMAT_NAMES = [...new Set(Object.values(FORMATS).flatMap(({ options }) => options))];
const WRITE_OPTION_NAMES: readonly string[] = [...COMMON_NAMES, ...FORMAT_NAMES];

function refuse(message: string): never {
  throw new FuseqError("FUSEQ_OPTION", message);
}

function chooseFormat(path: string, extension: string, { format, partitionBy }: WriteOptions): OutputFormat {
  if (format !== undefined)
    return OUTPUT_FORMATS.includes(format) ? format : reject("format", `one of ${listNames(OUTPUT_FORMATS)}`, format);
  const named = OUTPUT_FORMATS.find((each) => FORMATS[each].extensions.includes(extension));
  if (named || partitionBy !== undefined) return named ?? "parquet";
  const extensions = OUTPUT_FORMATS.map((each) => `.${FORMATS[each].extensions[0]}`).join(", ");
  return refuse(
    `The name ${JSON.stringify(path)} does not tell a format. End it in one of ${extensions}, or give a format.`,
  );
}

function partitionColumns(fields: readonly Field[], given: unknown): number[] {
  if (given === undefined) return [];
  const keys: unknown[] = Array.isArray(given) ? given : [given];
  const names = fields.map(({ name }) => name);
  const columns = keys.map((key, place) => {
    if (typeof key !== "string") reject("partitionBy", "a column's name or a list of them", key);
    const { type } =
      fields[names.indexOf(key)] ??
      refuse(`The result has no column ${quote(key)} to partition by.${suggestNames(key, names)}`);
    if (keys.indexOf(key) < place) refuse(`partitionBy names ${quote(key)} twice.`);
    if (key === "" || (type.kind === "string" && type.logical && type.logical.name !== "decimal"))
      refuse(`The column ${quote(key)}, of type ${formatType(type)}, cannot name a partition's folder.`);
    return names.indexOf(key);
  });
  if (columns.length === 0) refuse("partitionBy must name at least one column.");
  if (columns.length === fields.length) refuse("partitionBy must leave at least one column for the files.");
  return columns;
}

/** Checks the options of a write, and fills in their defaults. */
export function encodingOf(path: string, fields: readonly Field[], options: WriteOptions & GivenOptions): Encoding {
  checkNames("options", options, [...OPTION_NAMES, ...WRITE_OPTION_NAMES]);
  const [, extension = "", suffix] = EXTENSION.exec(path.toLowerCase())!;
  const format = chooseFormat(path, extension, options);
  const rules = FORMATS[format];
  const misplaced = FORMAT_NAMES.find((name) => options[name] !== undefined && !rules.options.includes(name));
  if (misplaced) refuse(`The format ${format} has no option ${misplaced}.`);

  const isText = rules.codecs === TEXT.codecs;
  if (suffix && !isText)
    refuse(`The format ${format} is compressed inside the file. Leave out .${suffix}, and give a compression.`);
  const compressions = Object.keys(rules.codecs) as Compression[];
  const { compression = SUFFIXES.get(suffix) ?? compressions[0]!, compressionLevel, rowGroupRows } = options;
  if (!compressions.includes(compression))
    reject(`The compression of ${format}`, `one of ${listNames(compressions)}`, compression);
  const levels = LEVELLED.get(compression);
  if (compressionLevel !== undefined && !levels) refuse("Only gzip and zstd have a compressionLevel.");
  checkCount("compressionLevel", compressionLevel, levels?.highest ?? 0);
  checkCount("rowGroupRows", rowGroupRows, MAX_GROUP_ROWS);

  const { delimiter = format === "tsv" ? "\t" : ",", lineEnd = format === "ndjson" ? "\n" : "\r\n" } = options;
  if (typeof delimiter !== "string" || !DELIMITER.test(delimiter))
    reject("delimiter", 'a tab, a space or a sign such as ";" or "|"', delimiter);
  if (lineEnd !== "\n" && lineEnd !== "\r\n") reject("lineEnd", '"\\n" or "\\r\\n"', lineEnd);
  const { header = true, bom = false, escapeFormulas = false, memoryLimit } = options;
  for (const [name, value] of Object.entries({ header, bom, escapeFormulas }))
    if (typeof value !== "boolean") reject(name, "true or false", value);

  const share = Math.ceil(
    (typeof memoryLimit === "number" ? memoryLimit : defaultMemoryLimit()) / GROUPS_IN_MEMORY_LIMIT,
  );
  return {
    fields,
    format: format === "tsv" ? "csv" : format,
    codec: rules.codecs[compression]!,
    level: compressionLevel ?? levels?.level ?? 0,
    ...{ delimiter, header, bom, escapeFormulas, lineEnd },
    groupRows: rowGroupRows ?? rules.groupRows,
    enoughRows: rowGroupRows ?? rules.enoughRows ?? rules.groupRows,
    groupBytes: Math.min(rules.groupBytes, Math.ceil(share / COPIES_OF_GROUP)),
    partitionBy: partitionColumns(fields, options.partitionBy),
    partName: `part-0.${rules.extensions[0]}${(isText && levels?.suffix) || ""}`,
    mostPartitions: MAX_PARTITIONS,
    mostWaitingBytes: Math.min(WAITING_BYTES, share),
  };
}
