// Batches that native threads read: compressed ones, and large ones of files.
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as arrow from "apache-arrow";
import pl from "nodejs-polars";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { declareTable } from "../inputs/declare.js";
import { mutate, seeded } from "../fuzz/mutate.js";
import { failureOf } from "../runtime/support/read.js";
import { listOf, tableFrom } from "../types/arrow-values.js";
import { compileFrames, SAMPLE_TABLE, sampleData, SCHEDULES } from "../types/samples.js";

const folder = mkdtempSync(join(tmpdir(), "fuseq-ipc-"));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

const MIXED = {
  n: "f64",
  s: "string?",
  c: "string?",
  l: "list(t.f64.nullable())?",
  o: "struct({ s: t.string.nullable() })",
};

let queries;
beforeAll(async () => {
  queries = await compileFrames({
    all: SAMPLE_TABLE,
    sparse: `${SAMPLE_TABLE}.filter((r) => r.n % 97 === 0)`,
    mixed: declareTable(MIXED),
    numbers: declareTable({ n: "f64" }),
    strict: declareTable({ s: "string" }),
    counted: `${declareTable({ s: "string" })}.agg((g) => ({ rows: g.count() }))`,
    ints: declareTable({ x: "list(t.i32)" }),
  });
});

/** What Polars writes, and the rows that it holds. */
function polarsFrame(length) {
  const rows = Array.from({ length }, (_, n) => {
    const s = n % 5 === 3 ? null : `a text of some length ${n % 9}`;
    return { n, s, c: s, l: [n, n + 0.5].slice(n % 2), o: { s } };
  });
  const [n, s, l] = ["n", "s", "l"].map((name) => rows.map((row) => row[name]));
  const frame = pl
    .DataFrame([pl.Series("n", n, pl.Float64), pl.Series("s", s, pl.String), pl.Series("l", l, pl.List(pl.Float64))])
    .withColumns(pl.col("s").cast(pl.Categorical).alias("c"), pl.struct([pl.col("s")]).alias("o"));
  return { frame, rows };
}

describe.each(["lz4", "zstd"])("compressed with %s by Polars", (compression) => {
  const { frame, rows } = polarsFrame(700);
  const bytes = frame.writeIPC({ compression });

  test("files, streams and bytes give their rows", async () => {
    expect(bytes.length).toBeLessThan(frame.writeIPC().length / 2);
    for (const written of [bytes, frame.writeIPCStream({ compression })]) {
      const path = save("polars", written);
      for (const options of SCHEDULES) {
        for (const data of [path, written, createReadStream(path)])
          expect(await queries.mixed.rows({ data }, options)).toEqual(rows);
      }
    }
  });

  test("a null where none is declared is refused, read or not", async () => {
    const data = save("nulls.arrow", bytes);
    for (const options of SCHEDULES)
      expect(await failureOf(queries.strict.run({ data }, options))).toMatchObject({ file: data, column: "s", row: 3 });
    expect((await failureOf(queries.counted.run({ data }))).message).toContain("it is null");
  });

  test("a false size is refused before memory is taken, but only in a column that is read", async () => {
    const prefix = Buffer.from(BigInt64Array.of(16n * 700n).buffer);
    const magic = Buffer.from(compression === "lz4" ? "04224d18" : "28b52ffd", "hex");
    const at = bytes.indexOf(Buffer.concat([prefix, magic]));
    const claims = [
      [2n ** 30n, "claims to hold"],
      [-2n, "claims to hold"],
      [16n * 700n + 1n, "is damaged"],
    ];
    for (const [size, cause] of claims) {
      const data = Buffer.from(bytes);
      data.writeBigInt64LE(size, at);
      for (const options of SCHEDULES) {
        const error = await failureOf(queries.mixed.run({ data }, { ...options, memoryLimit: 1 << 24 }));
        expect(error).toMatchObject({ column: "s", message: expect.stringContaining(cause) });
      }
      expect((await queries.numbers.run({ data })).numRows).toBe(700);
    }
  });

  test("seeded mutants give an error or every row", async () => {
    const small = polarsFrame(30).frame.writeIPC({ compression });
    expect(await outcomesOf(queries.mixed, 300, (random) => mutate(small, random))).toEqual(
      new Set(["InputError", 30]),
    );
  });
});

async function outcomesOf(query, count, make) {
  const random = seeded(Number(process.env.FUSEQ_SEED ?? 1));
  const outcomes = new Set();
  for (let i = 0; i < count; i++) {
    const result = query.run({ data: make(random) }, SCHEDULES[i % 2]);
    outcomes.add(
      await result.then(
        ({ numRows }) => numRows,
        ({ name }) => name,
      ),
    );
  }
  return outcomes;
}

describe.each(["file", "stream"])("large batches of a %s", (format) => {
  test("give every type, in any size of task", async () => {
    const { table, rows } = sampleData(9000);
    const data = save(`large.${format}`, arrow.tableToIPC(table.concat(table), format));
    const wanted = rows.filter(({ n }) => n % 97 === 0);
    for (const options of SCHEDULES)
      expect(await queries.sparse.rows({ data }, options)).toEqual([...wanted, ...wanted]);
  });

  test("name the row of a fault", async () => {
    const lists = (last) =>
      tableFrom({ x: [[...Array(9000).fill([1, 2, 3, 4, 5, 6, 7, 8]), last], listOf(new arrow.Int32())] });
    const data = save(`fault.${format}`, arrow.tableToIPC(lists([]).concat(lists([1, null])), format));
    for (const options of SCHEDULES)
      expect((await failureOf(queries.ints.run({ data }, options))).message).toContain("row 18001: at [1], it is null");
  });

  test("give an error or every row when they are damaged", async () => {
    // A column that is not read makes the batch large, and only what comes before it is damaged.
    const padding = tableFrom({ padding: [Array(20).fill("\x7f".repeat(14_000)), new arrow.Utf8()] });
    const bytes = Buffer.from(arrow.tableToIPC(sampleData(20).table.assign(padding), format));
    const end = bytes.indexOf("\x7f".repeat(4000));
    const make = (random) =>
      save("mutant", Buffer.concat([mutate(bytes.subarray(0, end), random), bytes.subarray(end)]));
    expect(await outcomesOf(queries.all, 200, make)).toEqual(new Set(["InputError", 20]));
  });
});
