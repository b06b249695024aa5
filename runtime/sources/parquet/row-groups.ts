import { FormatError } from "../bytes.js";
import { encrypted, type Footer, MAGIC } from "./footer.js";
import { PHYSICAL_TYPES, type Element } from "./schema.js";
import { corrupt, type Thrift } from "./thrift.js";

/** One leaf's pages in one row group. A number that the footer lacks is -1. */
export class Chunk {
  position = -1;
  length = -1;
  plainLength = -1;
  codec = -1;
  physical = -1;
  /** Values, nulls and empty lists. */
  entries = -1;
  nulls = -1;
  /** Their position in the footer. */
  statistics = -1;
  isEncrypted = false;
  isElsewhere = false;
}

export interface RowGroup {
  readonly firstRow: number;
  readonly rows: number;
  /** Those of the wanted leaves, in the order in which they were asked for. */
  readonly chunks: readonly Chunk[];
}

const MAX_GROUPS = 1 << 20;
const MAX_GROUP_ROWS = 2 ** 31 - 1;
const MAX_ROW_ENTRIES = 1 << 26;
const LZO = 3;
const LAST_CODEC = 7;

const GROUP = { chunks: 1, rows: 3 };
const CHUNK = { path: 1, metadata: 3, encryption: 8, encryptedMetadata: 9 };
const METADATA = { type: 1, codec: 4, entries: 5, plain: 6, stored: 7, data: 9, dictionary: 11, statistics: 12 };
const NULL_COUNT = 3;

function readMetadata(thrift: Thrift, chunk: Chunk): void {
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === METADATA.type) chunk.physical = thrift.integer();
    else if (id === METADATA.codec) chunk.codec = thrift.integer();
    else if (id === METADATA.entries) chunk.entries = thrift.integer();
    else if (id === METADATA.plain) chunk.plainLength = thrift.integer();
    else if (id === METADATA.stored) chunk.length = thrift.integer();
    else if (id === METADATA.data || id === METADATA.dictionary) {
      // Some writers give 0 for a page that is not there.
      const position = thrift.integer();
      if (position >= MAGIC.length && (chunk.position < 0 || position < chunk.position)) chunk.position = position;
    } else if (id === METADATA.statistics) {
      chunk.statistics = thrift.position;
      for (let field = thrift.first(); field !== 0; field = thrift.next(field)) {
        if (field === NULL_COUNT) chunk.nulls = thrift.integer();
        else thrift.skip();
      }
    } else thrift.skip();
  }
}

function readChunk(thrift: Thrift): Chunk {
  const chunk = new Chunk();
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === CHUNK.metadata) readMetadata(thrift, chunk);
    else if (id === CHUNK.path) chunk.isElsewhere = thrift.binary().length > 0;
    else thrift.skip();
    chunk.isEncrypted ||= id === CHUNK.encryption || id === CHUNK.encryptedMetadata;
  }
  if (chunk.entries < 0 && !chunk.isEncrypted) throw corrupt("a column chunk has no count of values");
  return chunk;
}

/** The row groups that have rows. Only the chunks of `leaves`, which must differ, are decoded. */
export function readRowGroups(thrift: Thrift, { leafCount }: Footer, leaves: readonly Element[]): RowGroup[] {
  const places = new Int32Array(leafCount).fill(-1);
  leaves.forEach(({ leaf }, place) => (places[leaf] = place));
  const count = thrift.structs();
  if (count > MAX_GROUPS) throw new FormatError("more than 2^20 row groups in a Parquet file are not supported.");
  const groups: RowGroup[] = [];
  for (let index = 0, firstRow = 0; index < count; index++) {
    const chunks = new Array<Chunk>(leaves.length);
    let [rows, chunkCount] = [-1, -1];
    for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
      if (id === GROUP.rows) rows = thrift.integer();
      else if (id !== GROUP.chunks) thrift.skip();
      else if ((chunkCount = thrift.structs()) !== leafCount) break;
      else {
        for (let leaf = 0; leaf < leafCount; leaf++) {
          if (places[leaf]! < 0) thrift.skip();
          else chunks[places[leaf]!] = readChunk(thrift);
        }
      }
    }
    if (chunkCount !== leafCount) throw corrupt(`row group ${index} does not have the schema's ${leafCount} columns`);
    if (rows < 0) throw corrupt(`row group ${index} has no count of rows`);
    if (rows > MAX_GROUP_ROWS) throw new FormatError("a Parquet row group of 2^31 rows or more is not supported.");
    if (rows > 0) groups.push({ firstRow, rows, chunks });
    firstRow += rows;
  }
  return groups;
}

export function checkCount({ entries, isEncrypted }: Chunk, rows: number, isInList: boolean, column: string): void {
  if (!isEncrypted && (isInList ? entries < rows : entries !== rows))
    throw corrupt(`a row group has ${rows} rows, but ${entries} values`, column);
}

/** Native code relies on this for each chunk that it reads. */
export function checkReadable(chunk: Chunk, rows: number, leaf: Element, footer: Footer, column: string): void {
  const { position, length, codec, physical, entries } = chunk;
  if (chunk.isEncrypted) throw encrypted(column);
  if (chunk.isElsewhere)
    throw new FormatError("its pages are in another file, as with a _metadata summary. Read the data files.", column);
  if (PHYSICAL_TYPES[physical] !== leaf.physical) throw corrupt("a chunk is not of its column's type", column);
  if (position < 0 || length <= 0 || position + length > footer.position)
    throw corrupt("a column chunk lies outside the file's data", column);
  if (codec < 0 || codec === LZO || codec > LAST_CODEC)
    throw new FormatError(`${codec === LZO ? "LZO compression" : `Parquet codec ${codec}`} is not supported.`, column);
  if (entries > rows * MAX_ROW_ENTRIES || !Number.isSafeInteger(entries))
    throw new FormatError("lists with more than 2^26 elements in a row are not supported.", column);
}
