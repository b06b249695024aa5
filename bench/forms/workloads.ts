import type { Workload } from "../workload.js";
import { datasetOf, FORMS } from "./dataset.js";

type Question = Pick<Workload, "name" | "tables" | "sql" | "polars"> & { readonly query: string };

const totalsBy = (key: string, name: string, query: string): Question => ({
  name,
  query,
  tables: ["visits"],
  sql: `SELECT ${key}, count(*) AS visits, max(seconds) AS longest FROM visits GROUP BY ${key}`,
  polars: (pl, table) =>
    table("visits").groupBy(key).agg(pl.len().alias("visits"), pl.col("seconds").max().alias("longest")),
});

const QUESTIONS: readonly Question[] = [
  {
    name: "filter",
    query: "filter",
    tables: ["visits"],
    sql: "SELECT count(*) AS visits FROM visits WHERE seconds > 300 AND contains(page, '/12')",
    polars: (pl, table) =>
      table("visits")
        .filter(pl.col("seconds").gt(300))
        .filter(pl.col("page").str.contains("/12", true))
        .select(pl.len().alias("visits")),
  },
  totalsBy("visitor", "group-by-key", "groupByKey"),
  totalsBy("page", "group-by-string", "groupByString"),
  {
    name: "join",
    query: "join",
    tables: ["visits", "users"],
    sql: "SELECT region, sum(seconds) AS seconds FROM visits JOIN users USING (visitor) GROUP BY region",
    polars: (pl, table) =>
      table("visits").join(table("users"), { on: "visitor" }).groupBy("region").agg(pl.col("seconds").sum()),
  },
];

export const FORM_WORKLOADS: readonly Workload[] = FORMS.flatMap((form) => {
  const dataset = datasetOf(form);
  return QUESTIONS.map(({ name, query, ...question }) => ({
    ...question,
    name: `${form}-${name}`,
    dataset,
    fuseq: { file: "forms/forms.query.ts", query: form === "nulls" ? `${query}Nulls` : query },
  }));
});
