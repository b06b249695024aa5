import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { MiB, runSpilled } from "./limited.js";
import { expectColumns, LIMITS, prepare, streamSpilled } from "./ordered.js";

const [X, S] = ["(r) => r.x", "(r) => r.s"];
const rows = (start, end) => `{ frame: { rows: [${start}, ${end}] } }`;
const between = (start, end) => `(ordered ROWS BETWEEN ${start} AND ${end})`;
const SO_FAR = between("UNBOUNDED PRECEDING", "CURRENT ROW");

/** Each function, and the same in SQL. The window `ordered` has no ties, and `whole` no order. */
const FUNCTIONS = {
  walked: [
    ["w.rowNumber()", "row_number() OVER ordered"],
    ["w.denseRank()", "dense_rank() OVER peers"],
    ["w.cumeDist()", "cume_dist() OVER peers"],
    [`w.lag(${S}, 3)`, "lag(s, 3) OVER ordered"],
    ["w.lead((r) => r.note, 700)?.slice(-5)", "right(lead(note, 700) OVER ordered, 5)"],
    [`w.forwardFill(${X})`, `last_value(x IGNORE NULLS) OVER ${SO_FAR}`],
    [`w.sum(${X})`, "coalesce(sum(x) OVER whole, 0)"],
    [`w.sum(${X}, ${rows(-Infinity, 0)})`, `coalesce(sum(x) OVER ${SO_FAR}, 0)`],
    [`w.mean(${X}, ${rows(-9000, 2)})`, `avg(x) OVER ${between("9000 PRECEDING", "2 FOLLOWING")}`],
    [`w.max(${X}, { frame: { range: [-3, 0] } })`, "max(x) OVER (peers RANGE BETWEEN 3 PRECEDING AND CURRENT ROW)"],
    [
      `w.fold({ init: () => "", step: (most, r) => (r.s + "!" > most ? r.s + "!" : most), merge: (a, b) => (a > b ? a : b) })`,
      "max(coalesce(s, 'null') || '!') OVER whole",
    ],
  ],
  ranked: [
    [`w.quantile(${X}, 0.3)`, "quantile_cont(x, 0.3) OVER whole"],
    [`w.countDistinct(${S})`, "count(DISTINCT s) OVER whole"],
    [`w.mode(${S})`, "(SELECT s FROM modes m WHERE m.part IS NOT DISTINCT FROM t.part)"],
    [`w.median(${X}, ${rows(-20, 5)})`, `median(x) OVER ${between("20 PRECEDING", "5 FOLLOWING")}`],
    ["w.row.note.slice(-5)", "right(note, 5)"],
  ],
};

const objectOf = (functions) => `({ ${functions.map(([text], index) => `c${index}: ${text}`).join(", ")} })`;
const windowOf = (options, functions) =>
  `all.window({ ${options} }, (w) => ${objectOf(functions)}).drop("part", "at", "x", "s", "note")`;
const sqlOf = (functions) => `
  WITH modes AS (SELECT part, first(s ORDER BY n DESC, s) s FROM (SELECT part, s, count(s) n FROM t GROUP BY ALL) GROUP BY part)
  SELECT id, ${functions.map(([, sql]) => sql).join(", ")} FROM t
  WINDOW whole AS (PARTITION BY part), peers AS (PARTITION BY part ORDER BY "at"), ordered AS (PARTITION BY part ORDER BY "at", id)
  ORDER BY id`;

const DATASETS = {
  "small partitions": {},
  "a giant partition among others": { part: "CASE WHEN i % 4 > 0 THEN 150 ELSE hash(i) % 300 END" },
  "partitions of every size, in order": { part: "log2(i + 1) * 2", at: "i // 50" },
};

const SHOWN = `.select((r) => ({ id: r.id, end: r.note.slice(-8) }))`;
const NUMBERED = `(SELECT *, row_number() OVER (PARTITION BY s ORDER BY "at" DESC, id) n FROM t)`;
const LAGGED = [["w.lag((r) => r.note)?.slice(-5)"], [`w.sum(${X})`]];

const OTHERS = {
  noPartitions: [
    windowOf(`orderBy: desc("x")`, LAGGED),
    "SELECT id, right(lag(note) OVER (ORDER BY x DESC NULLS LAST, id), 5), sum(x) OVER () FROM t ORDER BY id",
  ],
  noKeys: [
    windowOf("", LAGGED),
    "SELECT id, right(lag(note) OVER (ORDER BY id), 5), sum(x) OVER () FROM t ORDER BY id",
  ],
  firstOfGroups: [
    `all.groupBy("s").topK(12, desc("at")).sort("id")${SHOWN}`,
    `SELECT id, right(note, 8) FROM ${NUMBERED} WHERE n <= 12 ORDER BY id`,
  ],
  asOf: [
    `all.select("id", "part", "at").joinAsof(all.select((r) => ({ part: r.part, at: r.id, note: r.note })), { on: "at", by: "part" })
      .select((r) => ({ id: r.id, end: r.note?.slice(-8) }))`,
    `SELECT l.id, right(r.note, 8) FROM t l ASOF LEFT JOIN t r ON l.part = r.part AND l."at" >= r.id ORDER BY l.id`,
  ],
};

const RUNNING = [
  ["w.rowNumber()", "row_number() OVER running"],
  [`w.sum(${X}, ${rows(-Infinity, 0)})`, "coalesce(sum(x) OVER running, 0)"],
  [`w.min(${X}, ${rows(-Infinity, 0)})`, "min(x) OVER running"],
  [`w.last((r) => r.at, ${rows(-Infinity, 0)})`, `"at"`],
  [`w.first((r) => r.at, ${rows(-Infinity, 0)})`, `first("at") OVER running`],
  [
    `w.fold({ init: () => 0, step: (sum, r) => sum + r.note.length, merge: (a, b) => a + b }, ${rows(-Infinity, 0)})`,
    "sum(len(note)) OVER running",
  ],
  ["w.row.note.slice(-5)", "right(note, 5)"],
];

let artifact, load, columnsOf;
beforeAll(async () => {
  const options = `partitionBy: "part", orderBy: "at"`;
  ({ artifact, load, columnsOf } = await prepare({
    ...Object.fromEntries(Object.entries(FUNCTIONS).map(([name, each]) => [name, windowOf(options, each)])),
    ...Object.fromEntries(Object.entries(OTHERS).map(([name, [text]]) => [name, text])),
    ...Object.fromEntries(
      Object.entries({ summed: "sum", lastOne: "last" }).map(([name, measure]) => [
        name,
        `all.window({ partitionBy: "s", orderBy: desc("at") }, (w) => ({ n: w.rowNumber() }))
          .agg((g) => ({ total: g.${measure}((r) => r.n * r.note.length) }))`,
      ]),
    ),
    running: windowOf("", RUNNING).replace("all", "all.filter((r) => r.id % 9000 > 2500 && r.at > 500)"),
    runningMedian: windowOf(`orderBy: "at"`, [[`w.median(${X}, ${rows(-Infinity, 0)})`]]),
  }));
});

describe("a window that does not fit", () => {
  it.each(Object.keys(DATASETS))("gives the same rows in the same order on %s", async (dataset) => {
    const inputs = await load(DATASETS[dataset]);
    for (const [name, functions] of Object.entries(FUNCTIONS)) {
      const wanted = await columnsOf(sqlOf(functions));
      // Short morsels make threads share the partitions that are in memory too.
      for (const options of [...LIMITS, { memoryLimit: 8 * MiB, threads: 2, tuning: { morselRows: 100 } }])
        expectColumns(await streamSpilled(artifact[name], inputs, options), wanted, { name, ...options });
    }
  });

  it.each(Object.keys(OTHERS))("works as %s", async (name) => {
    const inputs = await load({});
    const wanted = await columnsOf(OTHERS[name][1]);
    for (const options of LIMITS) expectColumns(await streamSpilled(artifact[name], inputs, options), wanted, options);
  });

  it("restores the order only if something sees it", async () => {
    const inputs = await load({});
    const [summed, last] = await columnsOf(
      `SELECT sum(n * len(note)), last(n * len(note) ORDER BY id) FROM ${NUMBERED}`,
    );
    const unordered = await runSpilled(artifact.summed, inputs, LIMITS[1]);
    const ordered = await runSpilled(artifact.lastOne, inputs, LIMITS[1]);
    expectColumns([[unordered.result.get(0).total], [ordered.result.get(0).total]], [summed, last], "totals");
    expect(unordered.spilledBytes).toBeLessThan(0.7 * ordered.spilledBytes);
  });

  it("fails if the values of a running median do not fit", async () => {
    const inputs = await load({});
    await expect(streamSpilled(artifact.runningMedian, inputs, LIMITS[0])).rejects.toMatchObject({
      code: "FUSEQ_MEMORY",
      message: expect.stringMatching(/window/),
    });
  });
});

describe("a window without keys that only looks back", () => {
  it("needs no disk for rows that do not fit, however its waves fall", async () => {
    const inputs = await load({});
    const wanted = await columnsOf(`
      SELECT id, ${RUNNING.map(([, sql]) => sql).join(", ")} FROM t WHERE id % 9000 > 2500 AND "at" > 500
      WINDOW running AS (ORDER BY id ROWS UNBOUNDED PRECEDING) ORDER BY id`);
    const short = [1, 2, 3].map((threads) => ({ threads, tuning: { morselRows: 100 * threads ** 2 } }));
    for (const options of [{}, ...LIMITS, ...short]) {
      const batches = [];
      // To spill there would fail.
      const spillDirectory = join(scratchFolder(), "absent");
      for await (const batch of artifact.running.stream(inputs, { ...options, spillDirectory }))
        batches.push(wanted.map((_, index) => [...batch.getChildAt(index)]));
      const columns = wanted.map((_, index) => batches.flatMap((batch) => batch[index]));
      expectColumns(columns, wanted, options);
    }
  });
});
