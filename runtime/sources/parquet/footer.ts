import { type ByteSource, FormatError } from "../bytes.js";
import { readSchema, type Schema } from "./schema.js";
import { corrupt, Thrift } from "./thrift.js";

/** What a footer tells before its row groups. */
export interface Footer extends Schema {
  readonly bytes: Buffer;
  /** In the file. The pages lie before it. */
  readonly position: number;
  readonly rows: number;
}

/** What a footer tells after its row groups. */
export interface Provenance {
  writer: string;
  /** By leaf, the member of the format's `ColumnOrder`. Old files have none. */
  readonly orders: number[];
  /** In Base64. */
  arrowSchema: Buffer | undefined;
  isFromSpark: boolean;
}

export const MAGIC = "PAR1";
const ENCRYPTED_MAGIC = "PARE";
/** The footer's length and the magic number. */
const TRAILER_BYTES = 8;
const MAX_FOOTER_BYTES = 1 << 28;

const FILE = { schema: 2, rows: 3, groups: 4, keyValues: 5, writer: 6, orders: 7 };

export function encrypted(column?: string): FormatError {
  return new FormatError("it is encrypted, and Parquet encryption is not supported. Decrypt it first.", column);
}

async function readBuffer(source: ByteSource, position: number, length: number): Promise<Buffer> {
  const bytes = await source.read(position, length);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The scans of one open file share its footer. */
const footers = new WeakMap<ByteSource, Footer>();

export async function readFooter(source: ByteSource): Promise<Footer> {
  if (!footers.has(source)) footers.set(source, await loadFooter(source));
  return footers.get(source)!;
}

async function loadFooter(source: ByteSource): Promise<Footer> {
  const { size = 0 } = source;
  const trailer = size < TRAILER_BYTES ? undefined : await readBuffer(source, size - TRAILER_BYTES, TRAILER_BYTES);
  const magic = trailer?.toString("latin1", 4);
  if (magic === ENCRYPTED_MAGIC) throw encrypted();
  if (magic !== MAGIC) {
    const start = (await readBuffer(source, 0, MAGIC.length)).toString("latin1");
    if (start === ENCRYPTED_MAGIC) throw encrypted();
    if (!MAGIC.startsWith(start)) throw new FormatError("it is not Parquet.");
    throw new FormatError("it starts as Parquet but has no footer: it is truncated, or still being written.");
  }
  const length = trailer!.readUInt32LE(0);
  const position = size - TRAILER_BYTES - length;
  if (position < MAGIC.length) throw corrupt("it is longer than the file");
  if (length > MAX_FOOTER_BYTES) throw new FormatError("a Parquet footer of more than 256 MiB is not supported.");

  const bytes = await readBuffer(source, position, length);
  const thrift = new Thrift(bytes);
  let schema: Schema | undefined;
  let rows: number | undefined;
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === FILE.schema) schema = readSchema(thrift);
    else if (id === FILE.rows) rows = Math.max(thrift.integer(), 0);
    else thrift.skip();
    if (schema !== undefined && rows !== undefined) return { ...schema, bytes, position, rows };
  }
  throw corrupt("it has no schema or no count of rows");
}

function readKeyValue(thrift: Thrift, provenance: Provenance): void {
  let key = "";
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === 1) key = thrift.string();
    else if (id === 2 && key === "ARROW:schema") provenance.arrowSchema = thrift.binary();
    else thrift.skip();
  }
  provenance.isFromSpark ||= key.startsWith("org.apache.spark.");
}

/** Goes through the whole footer. `readGroups` must read or skip their list. */
export function readRest(footer: Footer, readGroups = (thrift: Thrift): void => thrift.skip()): Provenance {
  const thrift = new Thrift(footer.bytes);
  const provenance: Provenance = { writer: "", orders: [], arrowSchema: undefined, isFromSpark: false };
  let hasGroups = false;
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === FILE.groups) {
      if (hasGroups) throw corrupt("it has two lists of row groups");
      readGroups(thrift);
      hasGroups = true;
    } else if (id === FILE.keyValues) {
      for (let count = thrift.structs(); count > 0; count--) readKeyValue(thrift, provenance);
    } else if (id === FILE.orders) {
      for (let count = thrift.structs(), leaf = 0; leaf < count; leaf++) {
        const order = thrift.member();
        if (count === footer.leafCount) provenance.orders[leaf] = order;
      }
    } else if (id === FILE.writer) {
      provenance.writer = thrift.string();
    } else {
      thrift.skip();
    }
  }
  if (!hasGroups) throw corrupt("it has no list of row groups");
  return provenance;
}
