// Small text files of every form that is read, as seeds for mutation.
import { gzipSync } from "node:zlib";

/** The columns of every sample, as the body of a `table` declaration. */
export const TEXT_COLUMNS = `id: t.int, small: t.u8.nullable(), price: t.f64.nullable(), ratio: t.f32.nullable(),
  ok: t.bool.nullable(), name: t.string.nullable(), day: t.date.nullable(), clock: t.time.nullable(),
  at: t.timestamp("us", "Europe/Paris").nullable(), took: t.duration("ms").nullable(),
  cost: t.decimal(9, 2).nullable(), huge: t.decimal(30, 4).nullable(), blob: t.binary.nullable(),
  tags: t.list(t.string.nullable()).nullable(), pairs: t.list(t.struct({ key: t.string, value: t.i32 })).nullable(),
  place: t.struct({ xy: t.array(t.f64, 2), note: t.string.nullable() }).nullable()`;

const ROWS = [
  {
    id: 1,
    small: 255,
    price: 12.5,
    ratio: 1e-7,
    ok: true,
    name: 'Zoë, "Z"\nsecond line',
    day: "2024-02-29",
    clock: "23:59:59.123456789",
    at: "2024-07-01 12:00:00.5",
    took: "P1DT2H3.5S",
    cost: "19.99",
    huge: "-12345678901234567890.1234",
    blob: "AAEC/w==",
    tags: ["a", null, "\\ \u00e9"],
    pairs: { one: 1, two: 2 },
    place: { note: "x", xy: [0.5, -1e300], more: [{}] },
  },
  { id: -9007199254740991, price: "-Infinity", ok: "no", name: "", day: "March 4, 2025", clock: "1:05 PM", tags: [] },
  { id: 3, name: '5" pipe', day: "13/04/2025", at: "2300-01-01T00:00:00+05:30", took: "-2 days 01:00:00", cost: "NA" },
];
const NAMES = Object.keys(ROWS[0]);

function csv(delimiter, lineEnd, change = (text) => text) {
  const field = (value = null) => {
    if (value === null) return "";
    const text = typeof value === "object" ? JSON.stringify(value) : change(String(value));
    return text === "" || /[,;\n]|^["[{]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [NAMES, ...ROWS.map((row) => NAMES.map((name) => field(row[name])))];
  return lines.map((line) => line.join(delimiter) + lineEnd).join("");
}

/** A zstd frame of one stored block. */
function zstdFrame(bytes) {
  const head = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x50, 0, 0, 0]);
  head.writeUIntLE(bytes.length * 8 + 1, 6, 3);
  return Buffer.concat([head, bytes]);
}

function inTwo(compress, text) {
  const bytes = Buffer.from(text);
  return Buffer.concat([compress(bytes.subarray(0, 150)), compress(bytes.subarray(150))]);
}

/** By file name. All hold the same rows. */
export function textSamples() {
  const ndjson = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
  const european = csv(";", "\r\n", (text) => text.replace(/^(-?\d+)\.(\d+)$/, "$1,$2"));
  const samples = {
    "plain.csv": csv(",", "\n"),
    "titled.csv": `\ufeff# exported\nReport\n\n${csv(" | ", "\r")}|||\r`,
    "european.csv": Buffer.from(`sep=;\r\n${european}`, "latin1"),
    "wide.tsv": Buffer.from(`\ufeff${csv("\t", "\r\n")}`, "utf16le"),
    "members.csv.gz": inTwo(gzipSync, csv(",", "\n")),
    "frames.ndjson.zst": inTwo(zstdFrame, ndjson),
    "plain.ndjson": ndjson,
    "escaped.ndjson": ndjson.replaceAll("ë", "\\u00eb").replaceAll("\n", " \r\n\n"),
    "array.json": JSON.stringify(ROWS),
    "pretty.json": ROWS.map((row) => JSON.stringify(row, null, 1)).join("\n"),
  };
  return Object.fromEntries(Object.entries(samples).map(([name, content]) => [name, Buffer.from(content)]));
}
