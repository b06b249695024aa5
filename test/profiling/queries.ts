import { dirname } from "node:path";
import { tableFromArrays, Table, Utf8, vectorFromArray } from "apache-arrow";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

export const SOURCE = `import { desc, query, t, table } from "fuseq";
const sales = table("sales", { id: t.i32, shop: t.i32, x: t.f64 });
const shops = table("shops", { shop: t.i32, size: t.i32 }, { rows: 50 });
const notes = table("notes", { text: t.string, "a\\u001b[2J\\u009b": t.f64 });
export const top = query({ least: t.f64 }, (p) =>
  sales
    .filter((r) => r.x > p.least && r.x !== 987654)
    .join(shops.filter((r) => r.size < 3), { on: "shop" })
    .groupBy("shop")
    .agg((g) => ({ count: g.count() }))
    .sort(desc("count"), "shop")
    .limit(3),
);
export const groups = query(() => sales.groupBy("id").agg((g) => ({ count: g.count() })));
export const late = query({ first: t.i32 }, (p) => sales.filter((r) => r.id >= p.first));
export const twice = query(() => sales.select("id").concat(sales.select("id")));
export const checked = query(() =>
  notes.withColumns((r) => {
    if (r["a\\u001b[2J\\u009b"] < 0) throw new RangeError(r.text);
    return { y: 1 };
  }),
);
`;

export const ROWS = 20_000;
const column = (Type, value, length = ROWS) => Type.from({ length }, (_, row) => value(row));

export const salesOf = (id = (row) => row, shop = (row) => (row * 7) % 100) =>
  tableFromArrays({
    id: column(Int32Array, id),
    shop: column(Int32Array, shop),
    x: column(Float64Array, (row) => row % 11),
  });
export const shopsOf = (shop = (row) => row, length = 100) =>
  tableFromArrays({ shop: column(Int32Array, shop, length), size: column(Int32Array, (row) => row % 10, length) });
export const notesOf = (texts, number = 1) =>
  new Table({ text: vectorFromArray(texts, new Utf8()) }).assign(
    tableFromArrays({ "a\u001b[2J\u009b": column(Float64Array, () => number, texts.length) }),
  );

export const sales = salesOf();
export const shops = shopsOf();

export const file = writeSource(SOURCE);
export const folder = dirname(file);
export const plans = await planFiles([file]);
export const widest = instructionSets.slice(-1);
export const out = await buildPlans(plans, { instructionSets: widest, cuda: false });
export const queries = await loadArtifact(out);

export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** The slices of a Chrome trace, of which none may overlap another on its track. */
export function slicesOf(events) {
  const slices = events.filter(({ ph }) => ph === "X");
  const ends = new Map();
  for (const { pid, tid, ts, dur, name } of slices) {
    const isNamed = events.some((each) => each.name === "thread_name" && each.pid === pid && each.tid === tid);
    if (!isNamed || !(dur >= 0) || !(ts >= (ends.get(`${pid} ${tid}`) ?? 0))) throw new Error(`${name} is misplaced`);
    ends.set(`${pid} ${tid}`, ts + dur);
  }
  return slices;
}
