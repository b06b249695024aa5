import { DataType, Dictionary, makeData, Table, Uint8, Utf8, Vector, vectorFromArray } from "apache-arrow";

const MOST_ENTRIES = 256;

/** Gives every string column that has few distinct values one sorted dictionary and one-byte codes. */
export function encodeDictionaries(table: Table): Table {
  const columns = table.schema.names.map((name) => {
    const vector = table.getChild(name)!;
    const entries = DataType.isUtf8(vector.type) ? fewDistinctValues(vector) : undefined;
    return [name, entries ? encode(vector, entries) : vector] as const;
  });
  return new Table(Object.fromEntries(columns));
}

export function dictionaryColumns(table: Table): string[] {
  return table.schema.fields.filter((field) => DataType.isDictionary(field.type)).map((field) => field.name);
}

function fewDistinctValues(strings: Vector<Utf8>): string[] | undefined {
  const most = Math.min(MOST_ENTRIES, strings.length / 2);
  const seen = new Set<string>();
  for (const text of strings) {
    if (text !== null && seen.add(text).size > most) return undefined;
  }
  return [...seen].sort();
}

function encode(strings: Vector<Utf8>, entries: string[]): Vector {
  const type = new Dictionary(new Utf8(), new Uint8());
  const dictionary = vectorFromArray(entries, new Utf8());
  const codes = new Map<string | null, number>(entries.map((entry, code) => [entry, code]));
  const chunks = strings.data.map((chunk) => {
    const data = new Uint8Array(chunk.length);
    const nullBitmap = new Uint8Array(Math.ceil(chunk.length / 8));
    let row = 0;
    for (const text of new Vector([chunk])) {
      data[row] = codes.get(text) ?? 0;
      if (text !== null) nullBitmap[row >> 3]! |= 1 << (row & 7);
      row++;
    }
    return makeData({ type, dictionary, data, nullBitmap, nullCount: chunk.nullCount, length: chunk.length });
  });
  return new Vector(chunks);
}
