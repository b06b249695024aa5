import type { InputBatch } from "../../contract/buffers.js";
import type { TableSpec } from "../../contract/manifest.js";
import { type ByteSource, memoryBytes } from "../bytes.js";
import type { EncodedPart, FilePiece, OpenFile } from "../file-format.js";
import { rowsOf } from "./arrays.js";
import { IpcDecoder } from "./decoder.js";
import { corrupt, FlatTable, sizeAt, viewOf } from "./flatbuffer.js";
import { checkVersion, MAX_METADATA_BYTES, type Message, readMessage, truncated } from "./message.js";
import { type IpcField, type Outline, readSchema } from "./schema.js";

const MAGIC = "ARROW1";
const HEAD_BYTES = 8;
/** The footer's length, then the magic again. */
const TAIL_BYTES = 4 + MAGIC.length;
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 };
const BLOCK_BYTES = 24;

interface Block {
  readonly start: number;
  readonly end: number;
}

interface Contents {
  readonly bytes: ByteSource;
  readonly fields: readonly IpcField[];
  readonly dictionaries: readonly Block[];
  readonly batches: readonly Block[];
  readonly footerStart: number;
}

async function readContents(source: ByteSource): Promise<Contents> {
  // The footer comes last, and so may the dictionaries, so a source that cannot seek is taken whole.
  const bytes = source.size === undefined ? memoryBytes(await source.read(0, Infinity)) : source;
  const { footer, footerStart } = await readFooter(bytes, bytes.size!);
  const schema = footer.table(FOOTER.schema);
  if (schema === undefined) throw corrupt("its footer has no schema");
  const fields = readSchema(schema, checkVersion(footer.int16(FOOTER.version)));
  const dictionaries = footer.structs(FOOTER.dictionaries, BLOCK_BYTES, readBlock);
  return { bytes, fields, dictionaries, batches: footer.structs(FOOTER.batches, BLOCK_BYTES, readBlock), footerStart };
}

/** Reads the file format, by the list of messages in its footer. */
export async function* readIpcFile(
  source: ByteSource,
  table: TableSpec,
  file: string | undefined,
  pieces?: OpenFile["pieces"],
): AsyncGenerator<InputBatch | EncodedPart> {
  const { bytes, fields, dictionaries, batches, footerStart } = await readContents(source);
  await checkCoverage(bytes, [...dictionaries, ...batches], footerStart);
  const decoder = new IpcDecoder(fields, table, file, pieces?.firstRow);
  for (const block of dictionaries) decoder.dictionaries.add(await messageOf(bytes, block, "dictionary"), false);
  for (const block of batches.slice(pieces?.first, pieces?.end)) {
    const batch = await decoder.readBatch(await messageOf(bytes, block, "batch"));
    if (batch !== undefined) yield batch;
  }
}

export async function piecesOfIpcFile(source: ByteSource): Promise<FilePiece[]> {
  const { bytes, batches } = await readContents(source);
  const pieces: FilePiece[] = [];
  for (const block of batches) {
    const rows = rowsOf((await messageOf(bytes, block, "batch")).header);
    pieces.push({ rows, bytes: block.end - block.start, bounds: [] });
  }
  return pieces;
}

export async function outlineIpcFile(source: ByteSource): Promise<Outline> {
  const { bytes, fields, batches } = await readContents(source);
  const sizeOf = ({ start, end }: Block): number => end - start;
  return {
    fields,
    async guessRows() {
      if (batches.length === 0) return 0;
      const largest = batches.reduce((best, block) => (sizeOf(block) > sizeOf(best) ? block : best));
      const rows = rowsOf((await messageOf(bytes, largest, "batch")).header);
      return Math.ceil((rows * batches.reduce((sum, block) => sum + sizeOf(block), 0)) / sizeOf(largest));
    },
  };
}

async function readFooter(bytes: ByteSource, size: number): Promise<{ footer: FlatTable; footerStart: number }> {
  const tail = size < HEAD_BYTES + TAIL_BYTES ? undefined : await bytes.read(size - TAIL_BYTES, TAIL_BYTES);
  if (tail === undefined || Buffer.from(tail).toString("latin1", 4) !== MAGIC) throw truncated("its footer is missing");
  const length = viewOf(tail).getInt32(0, true);
  const footerStart = size - TAIL_BYTES - length;
  if (length <= 0 || length > MAX_METADATA_BYTES || footerStart < HEAD_BYTES) {
    throw corrupt("its footer has an impossible length");
  }
  return { footer: FlatTable.root(await bytes.read(footerStart, length)), footerStart };
}

function readBlock(view: DataView, at: number): Block {
  const start = sizeAt(view, at);
  return { start, end: start + view.getUint32(at + 8, true) + sizeAt(view, at + 16) };
}

/** A damaged footer that leaves out a batch, or lists one twice, would silently change the rows. */
async function checkCoverage(bytes: ByteSource, blocks: Block[], footerStart: number): Promise<void> {
  let position = HEAD_BYTES;
  for (const { start, end } of [
    ...blocks.sort((a, b) => a.start - b.start),
    { start: footerStart, end: footerStart },
  ]) {
    if (start < position) throw corrupt("the messages that its footer lists overlap");
    if (await holdsData(bytes, position, start)) throw corrupt("its footer leaves out a message");
    position = end;
  }
}

/** Between the listed messages there may be a schema, padding and the end-of-stream marker. */
async function holdsData(bytes: ByteSource, start: number, end: number): Promise<boolean> {
  for (let position = start; position + 8 < end;) {
    const word = viewOf(await bytes.read(position, 4)).getInt32(0, true);
    if (word === 0) {
      position += 8;
      continue;
    }
    // Some writers leave the schema at the start of the file without a frame.
    if (word !== -1) return start !== HEAD_BYTES || (await holdsFrame(bytes, position, end));
    const next = await readMessage(bytes, position);
    if (next.message !== undefined && next.message.kind !== "schema") return true;
    position = next.end;
  }
  return false;
}

/** Whether something in a stretch of unframed metadata is a message that carries data. */
async function holdsFrame(bytes: ByteSource, start: number, end: number): Promise<boolean> {
  if (end - start > MAX_METADATA_BYTES) return true;
  const view = viewOf(await bytes.read(start, end - start));
  for (let at = 0; at + 8 < view.byteLength; at += 8) {
    if (view.getInt32(at, true) !== -1) continue;
    const next = await readMessage(bytes, start + at).catch(() => undefined);
    if (next?.message !== undefined && next.message.kind !== "schema") return true;
  }
  return false;
}

async function messageOf(bytes: ByteSource, block: Block, kind: Message["kind"]): Promise<Message> {
  const { message, end } = await readMessage(bytes, block.start);
  if (message?.kind !== kind || end !== block.end) throw corrupt(`its footer is wrong about byte ${block.start}`);
  return message;
}
