import { beforeAll, describe, expect, it } from "vitest";
import { withStatistics } from "../../ir/statistics/attach.js";
import { Estimator } from "../../ir/statistics/estimate.js";
import { neededColumns } from "../../ir/statistics/needs.js";
import { loadProject } from "../frontend/project.js";
import { plansOfFrames } from "./outline.js";

const PRELUDE = `
const sales = table("sales", { shop: t.i32, day: t.i32, note: t.string.nullable(), amount: t.f64 }, {
  rows: 10000,
  columns: { shop: { distinct: 50 }, day: { min: 1, max: 100 }, note: { nulls: 2500, bytes: 9 } },
});
const shops = table("shops", { shop: t.i32, town: t.string }, { rows: 50, columns: { town: { distinct: 5 } } });
const unknown = table("unknown", { shop: t.i32 });
const count = (g) => ({ n: g.count() });
const local = shops.filter((r) => r.town === "x");
`;
const ROWS = [
  [`sales.filter((r) => r.shop === 3)`, 200],
  [`sales.filter((r) => r.day > 10 && r.day <= 30)`, 2000],
  [`sales.filter((r) => r.note === null)`, 2500],
  [`sales.withColumns((r) => ({ d: r.day })).sort("d").filter((r) => r.d <= 50 || r.shop === 1)`, 5100],
  [`sales.groupBy("shop", "day").agg(count)`, 5000],
  [`sales.groupBy("shop").topK(2, desc("day"))`, 100],
  [`sales.join(local, { on: "shop" })`, 2000],
  [`sales.join(local, { on: "shop", how: "semi" })`, 2000],
  [`sales.join(local, { on: "shop", how: "anti" })`, 8000],
  [`sales.join(local, { on: "shop", how: "left" })`, 10000],
  [`sales.concat(sales.limit(7))`, 10007],
  [`unknown.limit(7)`, 7],
  [`unknown.join(sales, { on: "shop" })`, undefined],
];
const OTHERS = [
  `unknown.agg(count).concat(sales.agg(count))`,
  `sales.select((r) => ({ key: r.day + 1, amount: r.amount })).join(local, { leftOn: "key", rightOn: "shop" })`,
];

describe("estimates", () => {
  let plans;
  beforeAll(async () => {
    plans = await plansOfFrames(PRELUDE, [...ROWS.map(([frame]) => frame), ...OTHERS]);
  });

  it.each(ROWS.map((each, index) => [...each, index]))("%s has %s rows", (_, rows, index) => {
    const expected = rows && { value: expect.closeTo(rows), exact: false };
    expect(new Estimator().of(plans[index].plan).rows).toEqual(expected);
  });

  it("carry a column's figures through a filter", () => {
    const estimate = new Estimator().of(plans[1].plan);
    const [shop, day, note] = plans[1].outputs.map(({ column }) => estimate.columns.get(column));
    expect(shop.nulls).toEqual({ value: 0, exact: true });
    expect(day).toMatchObject({ distinct: { value: expect.closeTo(20) }, range: { value: { min: 11, max: 30 } } });
    expect(note).toMatchObject({ nulls: { value: expect.closeTo(500) }, bytes: { value: 9 } });
  });

  it("are exact where the plan proves them", () => {
    expect(new Estimator().of(plans.at(-2).plan).rows).toEqual({ value: 2, exact: true });
  });

  it("take a hint over a gathered figure", () => {
    const figure = (value) => ({ value, exact: false });
    const gathered = (distinct) => ({ rows: figure(1), columns: new Map([["shop", { distinct: figure(distinct) }]]) });
    const statistics = new Map(Object.entries({ sales: gathered(1), unknown: gathered(1) }));
    expect(new Estimator().of(withStatistics(plans[ROWS.length - 1], statistics).plan).rows.value).toBe(200);
  });

  it("need only the columns that keys and predicates come from", () => {
    const names = neededColumns([plans.at(-1)]).map(({ name, columns }) => [name, columns.map((each) => each.name)]);
    expect(Object.fromEntries(names)).toEqual({ sales: ["day"], shops: ["shop", "town"] });
  });
});

it("reports bad hints, clashing tables and foreign parameters", async () => {
  const hinted = (hints) => `table("a", { k: t.i32, s: t.string }, ${hints})`;
  const MISTAKES = [
    [hinted(`{ rows: -1 }`), "FQ201 The hint rows must be a finite number that is not negative, not -1."],
    [hinted(`{ row: 1 }`), `FQ201 The hints of a table cannot have "row".`],
    [hinted(`{ columns: { x: {} } }`), `FQ201 The hint columns cannot have "x".`],
    [hinted(`{ columns: { s: { min: 1 } } }`), `FQ201 The hints of column "s" cannot have "min".`],
    [
      hinted(`{ columns: { k: { min: 2, max: 1 } } }`),
      `FQ201 The hints of column "k" need both a finite min and a max that is no less.`,
    ],
    [
      `data.concat(table("data", { k: t.f64 }))`,
      `FQ201 This query has two declarations of the table "data": "k" is t.i32 in one and t.f64 in the other.`,
    ],
    [`data.groupBy("k").topK(leaked, desc("k"))`, "FQ205 This query uses the parameter n of another query."],
    [
      `data.join(data, { on: "k", how: "anti", where: (l) => l.k > leaked })`,
      "FQ205 This query uses the parameter n of another query.",
    ],
  ];
  const source = `import { desc, query, t, table } from "fuseq";
const data = table("data", { k: t.i32 });
let leaked;
export const fine = query({ n: t.i32 }, (p) => ((leaked = p.n), data.concat(table("data", { k: t.i32 }))));
${MISTAKES.map(([frame], index) => `export const q${index} = query(() => ${frame});`).join("\n")}`;
  const { diagnostics } = await loadProject({ "main.js": source }, ["main.js"]);
  expect(diagnostics.map(({ code, message }) => `${code} ${message}`)).toEqual(MISTAKES.map(([, message]) => message));
});
