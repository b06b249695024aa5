// Visits of users to pages, in several forms that each differ from the plain one in one way.
import type { Table } from "apache-arrow";
import { column } from "../data/column-writer.js";
import { Random } from "../data/random.js";
import { TableWriter } from "../data/table-writer.js";
import { benchPath } from "../paths.js";
import type { Dataset } from "../workload.js";
import { scatter } from "./scatter.js";

export const FORMS = ["plain", "sparse", "skewed", "nulls", "long"] as const;
export type Form = (typeof FORMS)[number];

const VISITS = 5_000_000;
const VISITS_PER_USER = 10;
const VISITS_PER_PAGE = 100;
const REGIONS = 25;
const NULL_PERCENT = 20;
const LONG_START = "https://пример.example/каталог/商品一覧/ausgewählte-größen";

const keyOf = (form: Form, user: number): bigint => (form === "sparse" ? scatter(user) : BigInt(user));
const textOf = (form: Form, text: string): string => (form === "long" ? `${LONG_START}/${text}/überblick` : text);

function visits(form: Form, rows: number): Table {
  const random = new Random(1, "visits");
  // Under Zipf's law, the value of rank r comes in proportion to 1 / r.
  const draw = (count: number): number =>
    form === "skewed" ? Math.floor(count ** (random.between(0, 1e9) / 1e9)) - 1 : random.between(0, count - 1);
  const isNull = (): boolean => form === "nulls" && random.between(1, 100) <= NULL_PERCENT;
  const pages = Array.from({ length: Math.ceil(rows / VISITS_PER_PAGE) }, (_, page) => textOf(form, `page/${page}`));
  const [visitor, page, seconds] = [column.i64(), column.string(), column.f64()];
  const table = new TableWriter({ visitor, page, seconds }, { nullable: form === "nulls" });
  for (let row = 0; row < rows; row++) {
    if (isNull()) visitor.pushNull();
    else visitor.push(keyOf(form, draw(Math.ceil(rows / VISITS_PER_USER))));
    if (isNull()) page.pushNull();
    else page.push(pages[draw(pages.length)]!);
    if (isNull()) seconds.pushNull();
    else seconds.push(random.between(1, 600));
    table.endRow();
  }
  return table.finish();
}

function users(form: Form, rows: number): Table {
  const random = new Random(1, "users");
  const table = new TableWriter({ visitor: column.i64(), region: column.string() });
  for (let user = 0; user < rows; user++) {
    table.columns.visitor.push(keyOf(form, user));
    table.columns.region.push(textOf(form, `region-${random.between(1, REGIONS)}`));
    table.endRow();
  }
  return table.finish();
}

export function datasetOf(form: Form): Dataset {
  return {
    name: `visits-${form}`,
    hasFactors: false,
    sources: () => [benchPath("forms/dataset.ts"), benchPath("forms/scatter.ts")],
    async load(names, { scale }) {
      const rows = Math.ceil(scale * VISITS);
      const make = (name: string): Table =>
        name === "visits" ? visits(form, rows) : users(form, Math.ceil(rows / VISITS_PER_USER));
      return Object.fromEntries(names.map((name) => [name, make(name)]));
    },
  };
}
