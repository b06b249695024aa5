import { type ByteSource, FormatError } from "./bytes.js";
import type { FileFormat, OpenFile } from "./file-format.js";
import type { FormatName } from "./options.js";

type Family = "arrow" | "parquet" | "text";

/** Each is loaded on first use, so that a process starts without the others. */
const LOADERS: Readonly<Record<Family, () => Promise<{ readonly format: FileFormat }>>> = {
  arrow: () => import("./ipc/index.js"),

  parquet: () => import("./parquet/index.js"),

  text: () => import("./text/index.js"),
};

/** First bytes, as Latin-1. */
const SIGNATURES: readonly (readonly [string, Family])[] = [
  ["ARROW1\0\0", "arrow"],
  ["\xff\xff\xff\xff", "arrow"],
  ["PAR1\x15", "parquet"],
];

const UNSUPPORTED: readonly (readonly [string, string])[] = [
  ["FEA1\0", "Feather version 1"],
  ["PK\x03\x04", "ZIP, which Excel workbooks are too,"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook"],
  ["BZh91AY", "bzip2"],
  ["\xfd7zXZ\0", "xz"],
  ["Obj\x01", "Avro"],
];

const EXTENSIONS: readonly (readonly [RegExp, Family])[] = [
  [/\.(arrows?|ipc|feather)$/i, "arrow"],
  [/\.(parquet|pq)$/i, "parquet"],
  [/\.(csv|tsv|ndjson|jsonl?)$/i, "text"],
];

const SIGNATURE_BYTES = 8;

function familyOf(name: FormatName): Family {
  return name === "arrow" || name === "parquet" ? name : "text";
}

async function detect({ name = "", bytes }: OpenFile): Promise<Family> {
  const head = Buffer.from(await bytes.read(0, SIGNATURE_BYTES)).toString("latin1");
  const signed = SIGNATURES.find(([magic]) => head.startsWith(magic) || (head.length > 2 && magic.startsWith(head)));
  if (signed) return signed[1];
  // An encrypted page starts with the 32-bit length of its header.
  if (/^PAR[1E]..\0\0/s.test(head)) return "parquet";
  const other = UNSUPPORTED.find(([magic]) => head.startsWith(magic));
  if (other) throw new FormatError(`${other[1]} is not supported. Give Parquet, Arrow IPC, CSV or NDJSON.`);
  const named = EXTENSIONS.find(([extension]) => extension.test(name))?.[1];
  if (head.length === 0 && named !== "text") throw new FormatError("it is empty.");
  return named ?? "text";
}

/** Whether a format has its index at the end, so that it cannot be read as it arrives. */
export async function needsSeeking(bytes: ByteSource): Promise<boolean> {
  return ["PAR1", "ARRO"].includes(Buffer.from(await bytes.read(0, 4)).toString("latin1"));
}

/** Even for a module that is loaded, `import` is slow. */
const loaded: Partial<Record<Family, FileFormat>> = {};

/** So that the scans of one open file look at its start only once. */
const detected = new WeakMap<ByteSource, Family>();

export async function formatOf(file: OpenFile): Promise<FileFormat> {
  const { format } = file.options;
  const family = format ? familyOf(format) : (detected.get(file.bytes) ?? (await detect(file)));
  if (!format) detected.set(file.bytes, family);
  return (loaded[family] ??= (await LOADERS[family]()).format);
}
