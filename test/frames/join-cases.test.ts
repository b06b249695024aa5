import { beforeAll, describe, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { compile, preludeOf, settingsFor, tableOf } from "./duckdb.js";

const schema = { x: "f64?", y: "i32?", s: "string" };
const PRELUDE = preludeOf({ a: schema, b: schema });
const QUERIES = {
  zeros: `a.join(b, { on: "x" }).select("y", "y_right")`,
  itself: `a.join(a, { on: ["x", "y"] }).select("x", "y")`,
  twice: `a.concat(a).withScalars(a.agg((g) => ({ total: g.sum((r) => r.y) }))).select("y", "total")`,
  oneToOne: `a.join(b, { on: ["s", "y"], validate: "1:1" }).select("s")`,
  manyToOne: `a.join(b, { on: "y", how: "left", validate: "m:1", matchNulls: true }).filter((r) => r.y === 1).select("s").limit(1)`,
  throwing: `a.join(b, { on: "y", how: "anti", where: (l, r) => { if (r.x === null) throw new TypeError(\`no x for \${l.s}\`); return r.x > 0; } })`,
  blowUp: `a.join(b, { on: "s" }).select("y", "y_right")`,
  blowUpTotal: `a.join(b, { on: "s" }).agg((g) => ({ rows: g.count(), below: g.sum((r) => Number(r.y! < r.y_right!)) }))`,
};
const rowsOf = (...rows) => rows.map(([x, y, s = ""]) => ({ x, y, s }));

describe.each([true, false])("with optimize %s", (optimize) => {
  let queries;
  beforeAll(async () => {
    queries = await compile(fileOf(QUERIES, PRELUDE), { optimize });
  });

  it("joins 0 to -0", async () => {
    expect(await queries.zeros.rows({ a: rowsOf([0, 1]), b: rowsOf([-0, 2]) })).toEqual([{ y: 1, y_right: 2 }]);
  });

  it("matches no key that has a null", async () => {
    expect(await queries.itself.rows({ a: rowsOf([null, null], [1, null], [1, 2]) })).toEqual([{ x: 1, y: 2 }]);
  });

  it("reads a one-shot iterator in several places", async () => {
    async function* once() {
      for (const y of [1, 2]) yield* tableOf(schema, 1, () => ({ x: 0, y, s: "" })).batches;
    }
    expect(await queries.itself.rows({ a: once() })).toHaveLength(2);
    expect(await queries.twice.rows({ a: once() })).toEqual([1, 2, 1, 2].map((y) => ({ y, total: 3 })));
  });

  describe("validate", () => {
    const unique = rowsOf([0, 1, "p"], [0, 2, "p"], [0, null, "p"], [0, null, "p"]);
    const repeated = [...unique, ...rowsOf([0, 7, "q"], [1, 7, "q"], [2, 7, "q"])];

    it("accepts unique keys, and repeats of one that cannot match", async () => {
      expect(await queries.oneToOne.rows({ a: unique, b: unique })).toEqual([{ s: "p" }, { s: "p" }]);
      expect(await queries.oneToOne.rows({ a: [], b: unique })).toEqual([]);
      expect(await queries.manyToOne.rows({ a: repeated, b: unique.slice(0, 3) })).toEqual([{ s: "p" }]);
    });

    it("names the side and the key, even one that matches nothing", async () => {
      for (const options of settingsFor()) {
        await expect(queries.oneToOne.rows({ a: repeated, b: unique }, options)).rejects.toThrow(
          'The join is declared 1:1, but its left side has 3 rows with s = "q", y = 7',
        );
        await expect(queries.oneToOne.rows({ a: unique, b: repeated }, options)).rejects.toThrow("its right side");
      }
    });

    it("checks a side when the other is empty", async () => {
      await expect(queries.oneToOne.rows({ a: [], b: repeated })).rejects.toThrow("its right side");
      await expect(queries.oneToOne.rows({ a: repeated, b: [] })).rejects.toThrow("its left side");
    });

    it("checks rows that later steps drop, and nulls that can match", async () => {
      await expect(queries.manyToOne.rows({ a: unique, b: unique })).rejects.toThrow("2 rows with y = null");
    });
  });

  it("fails with what the condition throws, only for a pair with equal keys", async () => {
    const a = rowsOf([0, 1, "first"], [0, 2, "second"]);
    expect(await queries.throwing.rows({ a, b: rowsOf([5, 1], [null, 3]) })).toEqual([a[1]]);
    await expect(queries.throwing.rows({ a, b: rowsOf([5, 1], [null, 2]) })).rejects.toThrow("no x for second");
  });

  it("streams a many-to-many join that is far larger than the memory limit", async () => {
    const count = 4000;
    const side = tableOf(schema, count, (y) => ({ x: 0, y, s: "hot" }));
    const [inputs, options] = [
      { a: side, b: side },
      { memoryLimit: 24 << 20, threads: 2 },
    ];
    let rows = 0;
    for await (const batch of queries.blowUp.stream(inputs, options)) rows += batch.numRows;
    expect(rows).toBe(count ** 2);
    expect(await queries.blowUpTotal.rows(inputs, options)).toEqual([{ rows, below: (rows - count) / 2 }]);
  });
});
