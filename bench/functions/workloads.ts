// Strings, regular expressions, lists and dates. The peers get their built-in expressions.
import type { Table } from "apache-arrow";
import type pl from "nodejs-polars";
import type { LoopAnswer, Workload } from "../workload.js";
import { texts } from "./dataset.js";
import * as lambdas from "./lambdas.js";
import { STOP_WORDS } from "./stop-words.js";

type Value = string | number;

/** What is done with the value of each row, in every engine. */
interface Ending {
  sql(values: string): string;
  polars(polars: typeof pl, values: pl.LazyDataFrame): pl.LazyDataFrame;
  loop(rows: readonly object[], lambda: (row: object) => Value | Value[]): LoopAnswer;
}

const ALL: Ending = {
  sql: (values) => values,
  polars: (_, values) => values,
  loop: (rows, lambda) => ({ value: rows.map((row) => lambda(row) as Value) }),
};

const SUM: Ending = {
  sql: (values) => `SELECT sum(value)::DOUBLE AS value FROM (${values})`,
  polars: (pl, values) => values.select(pl.col("value").sum().cast(pl.Float64)),
  loop(rows, lambda) {
    let total = 0;
    for (const row of rows) total += lambda(row) as number;
    return { value: [total] };
  },
};

const COUNTS: Ending = {
  sql: (values) => `SELECT value, count(*) AS count FROM (${values}) GROUP BY value`,
  polars: (pl, values) => values.groupBy("value").agg(pl.len().alias("count")),
  loop(rows, lambda) {
    const counts = new Map<Value, number>();
    const add = (value: Value): void => void counts.set(value, (counts.get(value) ?? 0) + 1);
    for (const row of rows) {
      const found = lambda(row);
      if (Array.isArray(found)) found.forEach(add);
      else add(found);
    }
    return { value: [...counts.keys()], count: [...counts.values()] };
  },
};

/** Rows as a lambda sees them. */
function objectsOf(table: Table): object[] {
  const columns = table.schema.fields.map(({ name }) => {
    const vector = table.getChild(name)!;
    return [name, Array.from(vector, (value) => (name === "readings" ? [...value.toArray()] : value))] as const;
  });
  return Array.from({ length: table.numRows }, (_, row) =>
    Object.fromEntries(columns.map(([name, all]) => [name, all[row]])),
  );
}

const objects = new WeakMap<Table, object[]>();

function workload(
  name: string,
  query: keyof typeof lambdas,
  ending: Ending,
  sql: string,
  polars: (polars: typeof pl, frame: pl.LazyDataFrame) => pl.Expr | pl.LazyDataFrame,
): Workload {
  const table = name.startsWith("email") ? "emails" : "records";
  const loop: Workload["loop"] = (tables) => {
    const data = tables[table]!;
    if (!objects.has(data)) objects.set(data, objectsOf(data));
    return () => ending.loop(objects.get(data)!, lambdas[query] as (row: object) => Value);
  };
  return {
    name,
    dataset: texts,
    tables: [table],
    fuseq: { file: "functions/functions.query.ts", query },
    sql: ending.sql(sql.startsWith("SELECT") ? sql : `SELECT ${sql} AS value FROM ${table}`),
    polars(pl, frameOf) {
      const made = polars(pl, frameOf(table));
      return ending.polars(pl, "collect" in made ? made : frameOf(table).select(made.alias("value")));
    },
    // The helpers for dates are slow in Node, which would flatter the ratio.
    ...(!name.startsWith("date") && { loop }),
  };
}

const BODY_SQL = "lower(regexp_replace(raw[strpos(raw, chr(10) || chr(10)) + 2:], '<[^>]*>', ' ', 'g'))";
const PATTERN = "\\b(com|pro)[a-z]*ing\\b";
const LOGGED = "%Y-%m-%d %H:%M:%S";

export const FUNCTION_WORKLOADS: readonly Workload[] = [
  workload(
    "email-words",
    "words",
    COUNTS,
    `SELECT value FROM (SELECT unnest(regexp_extract_all(${BODY_SQL}, '[a-z]+')) AS value FROM emails)
     WHERE value NOT IN (${STOP_WORDS.map((word) => `'${word}'`).join(", ")})`,
    (pl, emails) => {
      // Its Node package has no extract_all, so all else becomes a space to split at.
      const body = pl.col("raw").str.replace("(?s)^.*?\\n\\n", "").str.replaceAll("<[^>]*>", " ").str.toLowerCase();
      const tokens = body.str.replaceAll("[^a-z]+", " ").str.split(" ").alias("value");
      const ignored = pl.lit(pl.Series("", ["", ...STOP_WORDS]));
      return emails.select(tokens).explode("value").filter(pl.col("value").isIn(ignored).not());
    },
  ),
  workload(
    "email-heading",
    "heading",
    ALL,
    "regexp_extract(raw, '(?m)^From: (\\S+)', 1) || ': ' || regexp_extract(raw, '(?m)^Subject: (.*)', 1)",
    (pl) =>
      pl.concatString(
        ["(?m)^From: (\\S+)", "(?m)^Subject: (.*)"].map((each) => pl.col("raw").str.extract(each, 1)),
        ": ",
      ),
  ),
  workload("string-upper", "upper", ALL, "upper(title)", (pl) => pl.col("title").str.toUpperCase()),
  workload("string-concat", "label", ALL, "trim(title) || ' (' || amount || ')'", (pl) =>
    pl.concatString([pl.col("title").str.strip(), pl.lit(" ("), pl.col("amount"), pl.lit(")")], ""),
  ),
  workload("string-replace", "slug", ALL, "replace(text, ' ', '-')", (pl) =>
    pl.col("text").str.replaceAll(" ", "-", true),
  ),
  workload(
    "string-split",
    "longWords",
    SUM,
    "len(list_filter(string_split(text, ' '), lambda w: strlen(w) > 5))",
    (pl) => pl.col("text").str.split(" ").lst.eval(pl.element().str.lengths().gt(5)).lst.sum(),
  ),
  workload("string-number", "parsed", SUM, "amount::DOUBLE", (pl) => pl.col("amount").cast(pl.Float64)),
  workload("regex-test", "matches", SUM, `regexp_matches(text, '${PATTERN}')::INT`, (pl) =>
    pl.col("text").str.contains(PATTERN),
  ),
  workload("regex-replace", "digits", ALL, "regexp_replace(phone, '\\D', '', 'g')", (pl) =>
    pl.col("phone").str.replaceAll("[^0-9]", ""),
  ),
  workload("list-map", "squares", SUM, "list_sum(list_transform(readings, lambda x: x * x))", (pl) =>
    pl.col("readings").lst.eval(pl.element().mul(pl.element())).lst.sum(),
  ),
  workload("list-sort", "secondLeast", SUM, "list_sort(readings)[2]", (pl) => pl.col("readings").lst.sort().lst.get(1)),
  workload("list-includes", "hasFifty", SUM, "list_contains(readings, 50::DOUBLE)::INT", (pl) =>
    pl.col("readings").lst.contains(pl.lit(50).cast(pl.Float64)),
  ),
  workload("date-fields", "yearMonth", COUNTS, "year(day) * 100 + month(day)", (pl) =>
    pl.col("day").dt.year().mul(pl.lit(100).cast(pl.Int32)).add(pl.col("day").dt.month()),
  ),
  workload("date-zone", "localHour", COUNTS, `hour(timezone('America/New_York', timezone('UTC', "at")))`, (pl) =>
    pl.col("at").dt.replaceTimeZone("UTC").dt.convertTimeZone("America/New_York").dt.hour(),
  ),
  workload("date-format", "formatted", ALL, "strftime(day, '%d/%m/%Y')", (pl) => pl.col("day").dt.strftime("%d/%m/%Y")),
  workload("date-parse", "loggedMonth", COUNTS, `month(strptime(logged, '${LOGGED}'))`, (pl) =>
    pl.col("logged").str.strptime(pl.Datetime, LOGGED).dt.month(),
  ),
];
