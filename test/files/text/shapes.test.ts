// How bytes become records: quotes, borders, headers, encodings, compression and streams.
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { randomOf } from "../../frames/duckdb.js";
import { failureOf } from "../../runtime/support/read.js";
import { compileTables, inChunks, outcome, read, refusal, save, utf16 } from "./support.js";

let q;
beforeAll(async () => {
  q = await compileTables(
    {
      pair: "n: t.int, s: t.string",
      loose: "n: t.int.nullable(), s: t.string.nullable()",
      single: "s: t.string.nullable()",
      sales: "id: t.int, name: t.string, price: t.f64, day: t.date, ok: t.bool.nullable()",
    },
    `export const total = query(() => pairTable.agg((g) => ({ sum: g.sum((r) => r.n), count: g.count() })));`,
  );
});

const pairs = (...values) => values.map((s, index) => ({ n: index + 1, s }));
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

describe("quotes", () => {
  it.each([
    [
      'n,s\n1,"a\n2,b"\n3,c\n',
      [
        { n: 1, s: "a\n2,b" },
        { n: 3, s: "c" },
      ],
    ],
    ['n,s\r\n1,5" pipe\r\n2,"\r\n"",\r\n"\r\n3,a""b"\r\n4,""', pairs('5" pipe', '\r\n",\r\n', 'a""b"', "")],
    ['n,s\r1, "a,\rb" \r2,"\n"\r3,","\r', pairs("a,\rb", "\n", ",")],
  ])("%j, with a border at every byte", async (text, rows) => {
    expect(await outcome(q.pair, text, {}, upTo(text.length))).toEqual(rows);
  });

  it("random strings come back, and errors name their line", async () => {
    const { below, pick } = randomOf(Number(process.env.FUSEQ_SEED ?? 1));
    for (let round = 0; round < 6; round++) {
      const lineEnd = pick(["\n", "\r\n", "\r"]);
      const strings = upTo(150).map(() =>
        upTo(below(pick([4, 40])))
          .map(() => pick([...'""",\n\r aé😀', "abcdefgh"]))
          .join(""),
      );
      const field = (s) => (/[,\r\n]|^ *"/.test(s) || below(3) === 0 ? `"${s.replaceAll('"', '""')}"` : s);
      const lines = strings.map((s, i) => `${i + 1},${field(s)}${lineEnd}${pick(["", "", lineEnd, `,${lineEnd}`])}`);
      const text = `n,s${lineEnd}${lines.join("")}`;
      expect(await outcome(q.pair, text, {}, [61 + round, 400])).toEqual(pairs(...strings));
      expect(await outcome(q.pair, `${text}x,y`, {}, [97])).toContain(
        `line ${text.split(/\r\n?|\n/).length}, column "n"`,
      );
    }
  });

  it("take other characters, or none", async () => {
    expect(await outcome(q.pair, "n,s\n1,'a,''b'\n", { quote: "'" })).toEqual(pairs("a,'b"));
    expect(await outcome(q.pair, 'n,s\n1,"a\n2,"b"\n', { quote: false })).toEqual(pairs('"a', '"b"'));
    expect(await outcome(q.pair, 'n,s\n1,"a\\",\\\\"\n2,c:\\\n', { escape: "\\" })).toEqual(pairs('a",\\', "c:\\"));
  });
});

describe("a file as people save it", () => {
  const CLEAN = "id,name,price,day,ok\n1,Zoë €,1234.5,2025-03-04,true\n2,Bo,0.125,2025-12-13,\n";
  const ROWS = [
    { id: 1, name: "Zoë €", price: 1234.5, day: new Date("2025-03-04"), ok: true },
    { id: 2, name: "Bo", price: 0.125, day: new Date("2025-12-13"), ok: null },
  ];
  const semicolons = CLEAN.replaceAll(",", ";");
  it.each(
    Object.entries({
      "a byte order mark": `\ufeff${CLEAN.replace("id", '"id"')}`,
      "UTF-16": utf16(`\ufeff${CLEAN}`),
      "UTF-16 without a mark": utf16(CLEAN),
      "big-endian UTF-16": utf16(`\ufeff${CLEAN}`, "be"),
      "compressed big-endian UTF-16 without a mark": gzipSync(utf16(CLEAN, "be")),
      "Windows-1252": Buffer.from(CLEAN.replace("€", "\x80"), "latin1"),
      "CR CR LF": CLEAN.replaceAll("\n", "\r\r\n"),
      "no final line end": CLEAN.trimEnd(),
      "an end-of-file mark": `${CLEAN}\x1a`,
      tabs: CLEAN.replaceAll(",", "\t"),
      pipes: CLEAN.replaceAll(",", "|"),
      "a sep line": `sep=^\n${CLEAN.replaceAll(",", "^")}`,
      "decimal commas": semicolons.replace("1234.5", "1.234,50").replace("0.125", "0,125"),
      "thousands separators": CLEAN.replace("1234.5", '"1,234.50"'),
      "spaces in numbers": semicolons.replace("1234.5", "1\u202f234,5").replace("0.125", ",125"),
      padding: CLEAN.replaceAll(",", " , "),
      "padded values": CLEAN.replace(/(?<=\n.*),/g, ", "),
      "all quoted": CLEAN.replace(/[^,\n]+/g, '"$&"'),
      "another case": CLEAN.replace(/.*/, "ID, Name ,PRICE,Day,O_K"),
      titles: `Sales, 2025\n"March\n# id,name,price,day,ok\n,,,,\n\n${CLEAN}`,
      "empty rows": CLEAN.replaceAll("\n", "\n\n,,,,\n \t\n,\n"),
      "trailing delimiters": CLEAN.replaceAll("\n", ",\n"),
      "trailing delimiters in rows": CLEAN.replace(/(?<=\n.*)\n/g, ",,\n"),
      "a trailing delimiter in the header": CLEAN.replace("\n", ",\n"),
      "more columns": CLEAN.replace(/^(?=.)/gm, '"x,y",'),
      "days first": CLEAN.replace("2025-03-04", "4.3.2025").replace("2025-12-13", "13.12.2025"),
      "months first": CLEAN.replace("2025-03-04", "03/04/2025").replace("2025-12-13", "12/13/2025 0:00"),
      words: CLEAN.replace("2025-03-04,true", "4-Mar-2025,YES").replace("2025-12-13,", '"Sat, Dec 13th, 2025",N/A'),
    }),
  )("with %s", async (_, content) => {
    expect(await outcome(q.sales, content)).toEqual(ROWS);
  });

  it.each([
    ["1,a\n", { header: false }, pairs("a")],
    ["x;y;z\na;0;1\n", { header: ["s", "other", "n"], skip: 1 }, pairs("a")],
    ["n s\n1 a\n", { delimiter: " " }, pairs("a")],
    ["n,s\n1, NA \n2,NULL\n3,\n", {}, pairs(" NA ", "NULL", "")],
    ["n,s\n1, a \n2\n", { trim: true, padRows: true }, pairs("a", "")],
    ["N,n,s\n0,1,a\n", {}, pairs("a")],
    [Buffer.from("n,s\n1,\xcc\xe8\xf0\xfb\n", "latin1"), { encoding: "windows-1251" }, pairs("Миры")],
    ["n,s", {}, []],
    ["", { format: "ndjson" }, []],
  ])("%j with %j", async (content, options, rows) => {
    expect(await outcome(q.pair, content, options)).toEqual(rows);
  });

  it("with every field quoted shows by its numbers how it writes null", async () => {
    const text = '"n","s"\n"1",""\n"2","NA"\n';
    const strings = async (...given) => (await outcome(q.loose, ...given)).map(({ s }) => s);
    expect(await strings(`${text}"","c"\n`)).toEqual([null, "NA", "c"]);
    expect(await strings(`${text},"c"\n`)).toEqual(["", "NA", "c"]);
    expect(await strings(text, { nullValues: ["NA", ""] })).toEqual([null, null]);
  });

  it("keeps empty rows where they can be rows of nulls", async () => {
    const text = 'n,s\n,\n\n-999,NA\n1,"NA"\n2,""\n';
    const nulls = { n: null, s: null };
    expect(await outcome(q.loose, text, { nullValues: ["NA", "-999"] })).toEqual([nulls, nulls, ...pairs("NA", "")]);
    expect(await outcome(q.loose, text, { emptyRows: "skip" })).toEqual([{ n: -999, s: "NA" }, ...pairs("NA", "")]);
    expect(await outcome(q.single, 's\r\na\r\n\r\n""\r\n\r\n')).toEqual(["a", null, "", null].map((s) => ({ s })));
  });
});

describe("a bad file is refused", () => {
  it.each([
    ['n,s\n1,"a\nb"\nx\x1b[0m\u202e,c\n', 'line 4, column "n": "x\\u{1b}[0m\\u{202e}" is not a number.'],
    [`n,s\n${"é".repeat(99)},c\n`, `: "${"é".repeat(60)}…" is not`],
    ["n,s\n1,a\n2\n", 'line 3: the record "2" has 1 field, but the table has 2 fields'],
    ["n,s\n1,a,b\n", 'line 2: the record "1,a,b" has 3 fields'],
    ["n,s,t\n1,a,\n2,b,c,\n", "line 3: the record"],
    ['n,s\n1,a\n2,"b\n3,c\n', 'line 3: the record "2,\\"b\\n3,c" has a quote that is never closed'],
    ['n,s,t\n1,a,"b\n2,c,"d"\n', 'line 2: the record "1,a,\\"b" has "d\\"" after a closing quote in line 3'],
    ['n,s\n1,"a\\"b"\n', "set the option escape"],
    ["n,s\n,a\n", 'line 2, column "n": it is null, but declared as t.int'],
    ["n,s\nNA,a\n", '"NA" stands for null'],
    ["n,text\n1,a\n", 'column "s": the input has no such column. It has "n", "text".'],
    ["1,a\n", "set the option header"],
    ["\n\n", "it is empty"],
    ["n,s,s\n", "more than one column of this name"],
    [Buffer.from("n,s\n1,\xcc\xe8\xf0\xfb\n", "latin1"), "does not look like Windows-1252. Set the option encoding"],
    [Buffer.from("n,s\n1,\xc3\xa9\n2,\xe9\n", "latin1"), 'line 3, column "s": "\\xe9" is not valid UTF-8'],
    [utf16("\ufeffn,s\n1,a\n").subarray(0, -1), "its last UTF-16 character is not whole"],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x6e, 0, 0, 0]), "UTF-32"],
    [gzipSync("n,s\n1,a\n").subarray(0, -1), "its gzip data is truncated"],
  ])("%j", async (content, message) => {
    expect(await outcome(q.pair, content)).toContain(message);
  });

  it("if a value only looks like its header", async () => {
    expect(await refusal(q.single, "key,value\ns,1\nt,2\n")).toContain("no such column");
  });

  it("if an option is wrong", async () => {
    for (const options of [{ delimiter: ";;" }, { encoding: "shift_jis" }, { dateOrder: "dym" }, { header: [] }])
      expect(await refusal(q.pair, "n,s", options)).toContain(`the option ${Object.keys(options)[0]} must be`);
  });

  it("as soon as a record passes the limit", async () => {
    async function* endless() {
      yield Buffer.from('n,s\n1,a\n2,"');
      for (const bytes = Buffer.alloc(1 << 22, "x"); ;) yield bytes;
    }
    const { message, line } = await failureOf(q.pair.rows({ data: endless() }));
    expect([message, line]).toEqual([expect.stringContaining("is longer than 64 MiB"), 3]);
  });
});

describe("large inputs", () => {
  const COUNT = 300_000;
  const text = Buffer.from(
    `n,s\n${upTo(COUNT)
      .map((n) => `${n},"some text,\nand some more text"\n`)
      .join("")}`,
  );
  const TOTAL = [{ sum: (COUNT * (COUNT + 1)) / 2, count: COUNT }];
  const members = Buffer.concat([text.subarray(0, 99), text.subarray(99)].map((part) => gzipSync(part, { level: 1 })));

  it("are read in less memory than they take", async () => {
    for (const data of [save("large.csv", text), save("large.csv.gz", members), inChunks(members, 5000)])
      expect(await q.total.rows({ data }, { threads: 1, memoryLimit: text.length / 2 })).toEqual(TOTAL);
    expect(await q.total.rows({ data: members }, { threads: 3 })).toEqual(TOTAL);
  });

  it("fail if their compressed data is cut or damaged", async () => {
    const file = save("cut.csv.gz", members.subarray(0, -9));
    expect(await failureOf(q.total.rows({ data: file }))).toMatchObject({
      file,
      message: expect.stringContaining("truncated"),
    });
    expect(await refusal(q.total, Buffer.concat([members, Buffer.from("more")]))).toContain("gzip data is damaged");
  });

  it("keep the order of many files of all forms, and name the one at fault", async () => {
    const forms = [(n) => `n,s\n${n},a`, (n) => gzipSync(`s;n\na;${n}\n`), (n) => `{"s":"a","n":${n}}`];
    const files = upTo(40).map((n) => save(`part${n}`, forms[n % 3](n)));
    expect(await q.pair.rows({ data: files }, { threads: 3 })).toEqual(pairs(...files.map(() => "a")));
    const file = save("part20", "n,s\n1,a\nb,c\n");
    expect(await failureOf(q.pair.rows({ data: files }))).toMatchObject({ file, line: 3, row: 1, column: "n" });
  });
});

it.each([
  ["CSV", (n) => (n === 1 ? "n,s\n1,a\n" : `${n},a\n`)],
  ["gzip", (n) => gzipSync(n === 1 ? "n,s\n1,a\n" : `${n},a\n`)],
  ["NDJSON", (n) => `{"n":${n},"s":"a"}\n`],
])("a slow stream of %s gives each row as it comes", async (_, line) => {
  const data = new PassThrough();
  const batches = q.pair.stream({ data })[Symbol.asyncIterator]();
  for (const n of upTo(3)) {
    data.write(line(n));
    expect(Number((await batches.next()).value.get(0).n)).toBe(n);
  }
  data.end();
  expect((await batches.next()).done).toBe(true);
});

describe("JSON", () => {
  it("learns the spelling of a key that the first object lacks", async () => {
    const rows = await read(q.loose, `{"N":1}\n{"N":2,"S":"b"}\n`);
    expect(rows.map(({ s }) => s)).toEqual([null, "b"]);
  });

  const ROWS = pairs("a", "}\n");
  it.each([
    '{"n":1,"s":"a"}\r\n\r\n \t{ "s" : "}\\n" , "x":[{"n":[]},-0.5e+3,true,null,"\\""], "\\u006e": 2 } ',
    '\ufeff// rows\n{"N":1,"S":"a"},\n{"N":2,"S":"}\\n"}\n',
    '{"n":1,"s":"a"}{"n":0,"n":2.0,"s":"}\\n"}',
    JSON.stringify(ROWS),
    JSON.stringify(ROWS, null, 2).replaceAll("\n", "\r\n"),
    ROWS.map((row) => JSON.stringify(row, null, 2)).join("\n"),
    utf16(JSON.stringify(ROWS)),
  ])("%j", async (content) => {
    expect(await outcome(q.pair, content, {}, [1, 2, 3, 11])).toEqual(ROWS);
  });

  it("takes missing keys as null, and any value as text", async () => {
    const text = String.raw`{}
{"n":"7","s":"\ud83d\ude00\ud83d\u00e9\/\u0000"}
{"s":{"a": [1]},"n":null}`;
    expect(await outcome(q.loose, text)).toEqual([
      { n: null, s: null },
      { n: 7, s: "😀\ufffdé/\0" },
      { n: null, s: '{"a": [1]}' },
    ]);
  });

  const second = (line) => `{"n":1,"s":"a"}\n${line}\n{"n":3,"s":"c"}\n`;
  it.each([
    ...["01", "1.", "-", "1e", "tru", "[1,]", '{"a" 1}', "[1}", '"\\x"', '"\\u12g4"', '"\t"', '"a', "'a'", "1,"].map(
      (value) => [second(`{"n":2,"s":"b","x":${value}}`), "line 2: its JSON is not well formed"],
    ),
    [second('{"n":2,"s":"b"} x'), "expected the end of the line after an object"],
    [second('{"n":2,'), "expected a key in double quotes, but found the end of the line"],
    [second("[2]"), 'line 2: its JSON is not well formed: expected an object for each row, but found "[2]"'],
    [second('{"s":"b"}'), 'line 2, column "n": its object has no such key'],
    [second('{"n":[2],"s":"b"}'), 'line 2, column "n": "[2]" is not a number'],
    [second(`{"x":${"[".repeat(300)}`), "line 2: its JSON nests more than 256 levels deep"],
    ['[{"n":1,"s":"a"},\n{"s":"b",\n"n":"x"}]', 'line 3, column "n"'],
    ['[{"n":1,"s":"a"},\n', "its array of rows is never closed"],
    ['[{"n":1,"s":"a"},\n{"n":2', 'line 2: the object "{\\"n\\":2" is never closed'],
    ['[{"n":1,"s":"a"} 5]', "expected a comma or ]"],
    ['{"rows":[{"n":1,"s":"a"}]}', 'its rows are inside the key "rows"'],
  ])("%j is refused", async (content, message) => {
    expect(await outcome(q.pair, content, {}, [5])).toContain(message);
  });
});
