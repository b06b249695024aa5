import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { beforeAll, describe, expect, it } from "vitest";
import { compile, preludeOf } from "../frames/duckdb.js";
import { KINDS } from "../frames/join-data.js";
import { fileOf } from "../operators/data.js";
import { scratchFolder } from "../support/compile.js";
import { isThorough } from "../support/settings.js";
import { MiB, runSpilled } from "./limited.js";

const SIDE = { id: "i32", k: "i64?", s: "string?", v: "i16?", note: "string" };
const SETTINGS = [
  { memoryLimit: 16 * MiB, threads: 1 },
  { memoryLimit: 16 * MiB, threads: 8 },
  { memoryLimit: 6 * MiB, threads: 1 },
];

/** For each side, its rows, its key in SQL, and the length of its notes. */
const DATASETS = {
  even: [
    [130_000, "CASE WHEN i % 11 > 0 THEN i * 7 % 100003 END", 40],
    [150_000, "CASE WHEN i % 13 > 0 THEN i * 3 % 120011 + 20000 END", 40],
  ],
  "giant key on the left": [
    [130_000, "CASE WHEN i % 9 > 0 THEN 5 ELSE i END", 40],
    [150_000, "i", 40],
  ],
  "giant key on the right": [
    [150_000, "i", 40],
    [130_000, "CASE WHEN i % 9 > 0 THEN 5 ELSE i END", 40],
  ],
  "mostly nulls": [
    [130_000, "CASE WHEN i % 100 = 0 THEN i END", 40],
    [150_000, "CASE WHEN i % 150 = 0 THEN i END", 40],
  ],
  "giant key on both sides": [
    [150_000, "CASE WHEN i % 50 > 0 THEN 5 ELSE i END", 40],
    [150_000, "CASE WHEN i % 70 > 0 THEN 5 ELSE i END", 40],
  ],
  "wide rows with one key": [
    [2000, "CASE WHEN i % 50 > 0 THEN 5 WHEN i % 100 > 0 THEN i END", 5000],
    [2200, "CASE WHEN i % 70 > 0 THEN 5 WHEN i % 140 > 0 THEN i END", 5000],
  ],
  "small left": [
    [500, "i * 400", 40],
    [200_000, "i // 2 * 2", 40],
  ],
};

const CONDITIONS = {
  "an integer": [`on: "k"`, "l.k = r.k"],
  // A side that gives no columns needs a wide key to outgrow memory.
  "two keys": [`on: ["k", "s"]`, "l.k = r.k AND l.s = r.s"],
  "string and condition": [
    `on: "s", where: (l, r) => l.v !== null && r.v !== null && l.v <= r.v`,
    "l.s = r.s AND l.v <= r.v",
  ],
  "two keys with nulls": [
    `leftOn: ["k", "v"], rightOn: ["k", "v"], matchNulls: true, where: (l, r) => l.k !== null || l.id === r.id`,
    "l.k IS NOT DISTINCT FROM r.k AND l.v IS NOT DISTINCT FROM r.v AND coalesce(l.k, l.id) = coalesce(r.k, r.id)",
  ],
  "rare match": [
    `on: "k", where: (l, r) => l.id * 2 === r.id * 3 && l.note.length + r.note.length > 0`,
    "l.k = r.k AND l.id * 2 = r.id * 3",
  ],
  "no keys": [
    `where: (l, r) => Math.abs(l.id * 2 - r.id * 3) < 1 && l.note.length + r.note.length > 0`,
    "l.id * 2 = r.id * 3",
  ],
};

// Each row of a result is one number, made from the ids that end its notes.
const idIn = (note) => `Number(${note}?.slice(-6) ?? 999999)`;
const idOf = (side) => `coalesce(${side}.id, 999999)::DOUBLE`;

function caseOf(how, condition) {
  const [options, on] = CONDITIONS[condition];
  const exists = `EXISTS (FROM rhs r WHERE ${on})`;
  if (how === "flag") {
    return [
      `lhs.withMatchFlag("found", rhs, { ${options} }).select((r) => ({ code: ${idIn("r.note")} * 2 + (r.found ? 1 : 0) }))`,
      `SELECT ${idOf("l")} * 2 + (${exists})::INT FROM lhs l ORDER BY id`,
    ];
  }
  const joined = `lhs.join(rhs, { how: "${how}", ${options} })`;
  if (how === "semi" || how === "anti") {
    return [
      `${joined}.select((r) => ({ code: ${idIn("r.note")} }))`,
      `SELECT ${idOf("l")} FROM lhs l WHERE ${how === "anti" ? "NOT" : ""} ${exists}`,
    ];
  }
  return [
    `${joined}.select((r) => ({ code: (${idIn("r.note")} * 1e6 + ${idIn("r.note_right")}) * 8 + (r.v_right ?? 7) }))`,
    `SELECT (${idOf("l")} * 1e6 + ${idOf("r")}) * 8 + coalesce(r.v, 7) FROM lhs l ${how} JOIN rhs r ON ${on}`,
  ];
}

const frames = {};
const cases = [];

function add(title, [frame, sql], datasets) {
  const name = Object.keys(frames).find((each) => frames[each] === frame) ?? `q${Object.keys(frames).length}`;
  frames[name] = frame;
  for (const dataset of datasets) cases.push({ title: `${title}, ${dataset}`, name, sql, dataset });
}

KINDS.forEach((how, index) => {
  const givesPairs = index < 4;
  const some = (choices) => (isThorough ? choices : [choices[index % choices.length]]);
  const skewed = some(["giant key on the left", "giant key on the right", "mostly nulls"]);
  const keys = givesPairs ? "an integer" : "two keys";
  add(`${how} on ${keys}`, caseOf(how, keys), ["even", ...skewed, ...(givesPairs ? [] : ["giant key on both sides"])]);
  for (const condition of some(["two keys with nulls", "string and condition"]))
    add(`${how} on ${condition}`, caseOf(how, condition), ["even"]);
  for (const condition of some(["no keys", "rare match"]))
    add(`${how} with ${condition}`, caseOf(how, condition), ["wide rows with one key"]);
});
add("flag", caseOf("flag", "two keys"), ["small left"]);
add(
  "a chain of joins",
  [
    `lhs.join(rhs, { on: "k" }).select("id_right", "note").join(rhs, { leftOn: "id_right", rightOn: "k", how: "full" })
      .select((r) => ({ code: ${idIn("r.note")} * 1e6 + ${idIn("r.note_right")} }))`,
    `SELECT ${idOf("l")} * 1e6 + ${idOf("t")} FROM lhs l JOIN rhs r USING (k) FULL JOIN rhs t ON r.id = t.k`,
  ],
  ["even"],
);
add(
  "a scalar subquery of sorted rows",
  [
    `sql<{ id: number; note: string | null }>\`SELECT id, (SELECT max(r.note) FROM \${rhs} r WHERE r.s = l.s) AS note
      FROM (SELECT * FROM \${lhs} ORDER BY id) l\`.select((r) => ({ code: r.id * 1e6 + ${idIn("r.note")} }))`,
    `SELECT ${idOf("l")} * 1e6 + coalesce((SELECT max(r.note) FROM rhs r WHERE r.s = l.s)::INT, 999999) FROM lhs l ORDER BY id`,
  ],
  ["even"],
);

const OTHERS = {
  checked: `lhs.join(rhs, { on: "k", how: "left", where: (l, r) => { if (l.id === 70000) throw new Error("row " + l.id); return l.note < r.note; } })
    .agg((g) => ({ rows: g.count() }))`,
  validated: `lhs.join(rhs, { on: "k", validate: "m:1" }).agg((g) => ({ most: g.max((r) => r.note + r.note_right) }))`,
  filtered: `lhs.filter((r) => r.id % 10 > 0).join(rhs, { on: "k" })
    .agg((g) => ({ rows: g.count(), bytes: g.sum((r) => r.note.length + r.note_right.length) }))`,
};

describe("joins that outgrow memory", () => {
  let artifact, connection;
  const folder = scratchFolder();
  const written = new Set();

  beforeAll(async () => {
    artifact = await compile(
      fileOf({ ...frames, ...OTHERS }, `import { sql } from "fuseq";\n${preludeOf({ lhs: SIDE, rhs: SIDE })}`),
    );
    connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
    return () => connection.closeSync();
  });

  /** The paths of a dataset, whose tables the next SQL reads. */
  async function use(dataset) {
    const inputs = {};
    for (const [index, name] of ["lhs", "rhs"].entries()) {
      const [rows, key, length] = DATASETS[dataset][index];
      const path = (inputs[name] = join(folder, `${dataset} ${name}.parquet`));
      const columns = `i::INT id, (${key})::BIGINT k, CASE WHEN k % 2 = 0 THEN 'k' ELSE 'a key that is a good deal longer than a word ' END || k s,
        nullif(i % 6, 5)::SMALLINT v, lpad(i::TEXT, CASE WHEN i % 7 = 0 THEN 6 ELSE ${length} END, '0') note`;
      const format = `ROW_GROUP_SIZE ${length > 100 ? 2048 : 8192}, DICTIONARY_SIZE_LIMIT 0`;
      // Wide rows go to many files, as a row group has at least 2,048.
      const pieces = length > 100 ? rows / 40 : 1;
      if (pieces > 1) inputs[name] = Array.from({ length: pieces }, (_, piece) => `${path}.${piece}.parquet`);
      const paths = [inputs[name]].flat();
      for (const [piece, each] of written.has(dataset) ? [] : paths.entries()) {
        const range = `range(${(piece * rows) / pieces}, ${((piece + 1) * rows) / pieces})`;
        await connection.run(`COPY (SELECT ${columns} FROM ${range} t(i)) TO '${each}' (${format})`);
      }
      await connection.run(
        `CREATE OR REPLACE VIEW ${name} AS FROM read_parquet(${JSON.stringify(paths).replaceAll('"', "'")})`,
      );
    }
    written.add(dataset);
    return inputs;
  }

  async function codesInSql(sql) {
    const result = await connection.run(sql);
    const codes = [];
    for (let chunk; (chunk = await result.fetchChunk())?.rowCount > 0;) codes.push(...chunk.getColumnValues(0));
    return Float64Array.from(codes);
  }

  const strategiesOf = (profile, kind) =>
    profile.nodes.flatMap((node) => node.strategies).filter((each) => each.kind === kind);

  cases.forEach(({ title, name, sql, dataset }, index) =>
    it(title, async () => {
      const inputs = await use(dataset);
      const arranged = (codes) => (sql.endsWith("ORDER BY id") ? codes : codes.sort());
      const wanted = arranged(await codesInSql(sql));
      for (const options of isThorough ? SETTINGS : [SETTINGS[index % SETTINGS.length]]) {
        const { result, profile } = await runSpilled(artifact[name], inputs, options);
        const actual = arranged(Float64Array.from(result.getChild("code").toArray()));
        const label = JSON.stringify(options);
        expect(actual.length, label).toBe(wanted.length);
        expect(
          actual.findIndex((code, row) => code !== wanted[row]),
          label,
        ).toBe(-1);
        expect(
          strategiesOf(profile, "join").map(({ table }) => table),
          label,
        ).toContain("partitioned");
      }
    }),
  );

  it("fails with the error of a condition", async () => {
    await expect(artifact.checked.rows(await use("even"), SETTINGS[1])).rejects.toThrow("row 70000");
  });

  it("validates keys", async () => {
    const run = artifact.validated.rows(await use("giant key on the right"), SETTINGS[0]);
    await expect(run).rejects.toThrow("its right side has 115555 rows with k = 5");
  });

  it("filters the other side by one that was parked", async () => {
    const { result, profile } = await runSpilled(artifact.filtered, await use("even"), SETTINGS[2]);
    const sql =
      "SELECT count(*), sum(length(l.note) + length(r.note)) FROM lhs l JOIN rhs r USING (k) WHERE l.id % 10 > 0";
    const [wanted] = (await connection.runAndReadAll(sql)).getRows();
    expect(Object.values(result.get(0).toJSON()).map(Number)).toEqual(wanted.map(Number));
    expect(strategiesOf(profile, "filter")[0].dropped).toBeGreaterThan(10_000);
  });
});
