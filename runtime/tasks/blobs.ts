// A blob is an Arrow IPC stream. Unless it is a result, a label in its schema says what it holds, and has a checksum.
import { type ColumnType, type Field, logicalType } from "../contract/column-type.js";
import type { QuerySpec } from "../contract/manifest.js";
import { type Contents, TASK_VERSION } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import type { Machine } from "../execution/machine.js";
import { FormatError } from "../sources/bytes.js";
import { FlatTable } from "../sources/ipc/flatbuffer.js";

/** What a blob holds, and the pipeline or the table that this is of. */
export interface Subject {
  readonly holds: Exclude<Contents, "result"> | "table";
  readonly of: number | string;
}

/** What was found in a blob. Its label has zeros for the checksum. */
export interface Inspected {
  readonly checksum: string;
  readonly label: string | undefined;
}

const NO_CHECKSUM = "0".repeat(16);
const LABEL_START = '{"checksum":"';
const PREFIX_BYTES = 8;
const MESSAGE_HEADER = 2;
const SCHEMA_METADATA = 2;

export const STATE_FIELDS: readonly Field[] = [
  { name: "key", type: { kind: "u64", nullable: false } },
  { name: "state", type: logicalType({ name: "binary" }) },
];
const POSITION_FIELD: Field = { name: "position", type: { kind: "i64", nullable: false } };

/** What JavaScript gets of a pipeline, if anything. */
export function resultOf({ stages, result }: QuerySpec, pipeline: number): readonly Field[] | undefined {
  for (const { source } of stages) if ("mapper" in source && source.stages[0] === pipeline) return source.mapper.takes;
  return pipeline === stages.length - 1 ? result : undefined;
}

/** The columns of a pipeline's blobs, with the types that they have inside a run. */
export function fieldsOf(query: QuerySpec, pipeline: number, contents: Contents): readonly Field[] {
  if (contents === "states") return STATE_FIELDS;
  if (contents === "result") return resultOf(query, pipeline)!;
  const outputs = query.stages[pipeline]!.outputs.map((type, index) => ({ name: `c${index}`, type }));
  return contents === "rows" ? outputs : [...outputs, POSITION_FIELD];
}

/** Values cross as a run holds them, so that neither side converts them. */
export function storedField({ name, type: { kind, nullable, logical } }: Field): Field {
  const isPacked = kind === "string" && logical !== undefined;
  const type: ColumnType = isPacked ? logicalType({ name: "binary" }, nullable) : { kind, nullable };
  return { name, type };
}

export function labelOf({ manifest }: Machine, { name, code }: QuerySpec, subject: Subject): string {
  const build = `${manifest.compiler} ${code}`;
  return JSON.stringify({ checksum: NO_CHECKSUM, version: TASK_VERSION, query: name, build, ...subject });
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function labelIn(blob: Buffer): string | undefined {
  if (blob.length < PREFIX_BYTES || blob.readInt32LE(0) !== -1) return undefined;
  try {
    const message = FlatTable.root(blob.subarray(PREFIX_BYTES, PREFIX_BYTES + blob.readUInt32LE(4)));
    const entries = message.table(MESSAGE_HEADER)?.tables(SCHEMA_METADATA) ?? [];
    return entries.find((entry) => entry.string(0) === "fuseq")?.string(1);
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** The checksum covers every byte but its own digits, which start at `at`. */
function checksumAround(addon: Addon, blob: Buffer, label: string): { at: number; checksum: string } {
  const at = blob.indexOf(label) + LABEL_START.length;
  return { at, checksum: addon.checksum([blob.subarray(0, at), blob.subarray(at + NO_CHECKSUM.length)]) };
}

/** Gives the checksum of a blob that was just made, and writes it into the label, unless that is "". */
export function seal(addon: Addon, bytes: Uint8Array, label: string): string {
  if (label === "") return addon.checksum([bytes]);
  const blob = asBuffer(bytes);
  const { at, checksum } = checksumAround(addon, blob, label);
  blob.write(checksum, at, "latin1");
  return checksum;
}

function refusal(name: string, cause: string): FuseqError {
  return new FuseqError("FUSEQ_BLOB", `${name} ${cause}.`);
}

/** Refuses a blob whose bytes are not those that were sealed. */
export function inspectBlob(addon: Addon, bytes: Uint8Array, name: string): Inspected {
  const blob = asBuffer(bytes);
  const label = labelIn(blob);
  if (label === undefined) return { checksum: addon.checksum([blob]), label };
  const { checksum } = checksumAround(addon, blob, label);
  if (!label.startsWith(LABEL_START + checksum)) throw refusal(name, "is damaged: its checksum does not match");
  return { checksum, label: label.replace(checksum, NO_CHECKSUM) };
}

function wordsFor({ holds, of }: Subject): string {
  const what = holds === "positioned" ? "positioned rows" : holds;
  return holds === "table" ? `rows of the table ${JSON.stringify(of)}` : `${what} of pipeline ${of}`;
}

/** Refuses a blob that holds something else than is wanted. */
export function checkLabel(label: string | undefined, wanted: string, name: string): void {
  if (label === wanted) return;
  if (label === undefined) throw refusal(name, "is damaged, or was not made for a task to read");
  type Label = Subject & { readonly version: number; readonly query: string; readonly build: string };
  const [found, expected] = [label, wanted].map((text) => JSON.parse(text) as Label) as [Label, Label];
  if (found.query !== expected.query)
    throw refusal(name, `is of the query ${JSON.stringify(found.query)}, not of ${JSON.stringify(expected.query)}`);
  if (found.version !== expected.version || found.build !== expected.build)
    throw refusal(name, "was made by another build of the query");
  throw refusal(name, `holds ${wordsFor(found)}, but ${wordsFor(expected)} are needed`);
}
