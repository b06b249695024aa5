// Single operators over the TPC-H lineitem table.
import { tpch } from "../tpch/dataset.js";
import type { Workload } from "../workload.js";
import { commission } from "./commission.js";

const file = "operators/operators.query.ts";
const onLineitem = { dataset: tpch, tables: ["lineitem"] };
const PRICE_COLUMNS = ["l_orderkey", "l_linenumber", "l_extendedprice"];
const BARGAIN_COLUMNS = [...PRICE_COLUMNS, "l_shipdate", "l_comment"];
const AMOUNT_COLUMNS = ["l_orderkey", "l_linenumber", "l_quantity", "l_extendedprice"];
const BARGAIN = { quantity: 48, discount: 0.09 };
const PHRASE = "special requests";

function sumCommissions(prices: Float64Array): number {
  let total = 0;
  for (let row = 0; row < prices.length; row++) total += commission(prices[row]!);
  return total;
}

function totalsBy(key: string, query: string): Workload {
  return {
    ...onLineitem,
    name: `group-by-${key.replace("l_", "")}`,
    fuseq: { file, query },
    sql: `SELECT ${key}, sum(l_quantity) AS quantity, count(*) AS lines FROM lineitem GROUP BY ${key}`,
    polars: (pl, table) =>
      table("lineitem").groupBy(key).agg(pl.col("l_quantity").sum().alias("quantity"), pl.len().alias("lines")),
  };
}

export const OPERATOR_WORKLOADS: readonly Workload[] = [
  {
    ...onLineitem,
    name: "function-sum",
    targets: { "V8 loop": 10 },
    fuseq: { file, query: "totalCommission" },
    // The peers get the function in their own expressions, as a JavaScript callback would slow them many times over.
    sql: `
      SELECT sum(CASE
        WHEN l_extendedprice < 20000 THEN l_extendedprice * 0.05
        WHEN l_extendedprice < 50000 THEN 1000 + (l_extendedprice - 20000) * 0.03
        ELSE 1900 + (l_extendedprice - 50000) * 0.01 END) AS total
      FROM lineitem`,
    polars(pl, table) {
      const price = pl.col("l_extendedprice");
      const tiers = pl
        .when(price.lt(20_000))
        .then(price.mul(0.05))
        .when(price.lt(50_000))
        .then(price.sub(20_000).mul(0.03).add(1000))
        .otherwise(price.sub(50_000).mul(0.01).add(1900));
      return table("lineitem").select(tiers.sum().alias("total"));
    },
    loop(tables) {
      const prices = tables["lineitem"]!.getChild("l_extendedprice")!.toArray() as Float64Array;
      return () => ({ total: [sumCommissions(prices)] });
    },
  },
  // Rows arrive in the order of the first key, and in no order of the second.
  totalsBy("l_orderkey", "totalsByOrder"),
  totalsBy("l_partkey", "totalsByPart"),
  {
    ...onLineitem,
    name: "string-filter",
    fuseq: { file, query: "mentions", params: { phrase: PHRASE } },
    sql: `SELECT count(*) AS lines FROM lineitem WHERE contains(l_comment, '${PHRASE}')`,
    polars: (pl, table) =>
      table("lineitem").filter(pl.col("l_comment").str.contains(PHRASE, true)).select(pl.len().alias("lines")),
  },
  {
    ...onLineitem,
    name: "selective-filter",
    fuseq: { file, query: "bulkBargains", params: BARGAIN },
    sql: `
      SELECT ${BARGAIN_COLUMNS.join(", ")} FROM lineitem
      WHERE l_quantity >= ${BARGAIN.quantity} AND l_discount >= ${BARGAIN.discount}`,
    polars: (pl, table) =>
      table("lineitem")
        .filter(pl.col("l_quantity").gtEq(BARGAIN.quantity).and(pl.col("l_discount").gtEq(BARGAIN.discount)))
        .select(...BARGAIN_COLUMNS),
  },
  {
    ...onLineitem,
    name: "top-10",
    fuseq: { file, query: "dearestLines" },
    sortedBy: ["l_extendedprice", "l_orderkey", "l_linenumber"],
    sql: `
      SELECT ${PRICE_COLUMNS.join(", ")} FROM lineitem
      ORDER BY l_extendedprice DESC, l_orderkey, l_linenumber LIMIT 10`,
    polars: (_, table) =>
      table("lineitem")
        .select(...PRICE_COLUMNS)
        .sort(["l_extendedprice", "l_orderkey", "l_linenumber"], [true, false, false])
        .limit(10),
  },
  {
    ...onLineitem,
    name: "sort",
    fuseq: { file, query: "linesByPrice" },
    sortedBy: ["l_extendedprice"],
    sql: `SELECT ${PRICE_COLUMNS.join(", ")} FROM lineitem ORDER BY l_extendedprice`,
    polars: (_, table) =>
      table("lineitem")
        .select(...PRICE_COLUMNS)
        .sort("l_extendedprice"),
  },
  {
    ...onLineitem,
    name: "running-sum",
    fuseq: { file, query: "runningQuantity" },
    sql: `SELECT ${AMOUNT_COLUMNS.join(", ")}, sum(l_quantity) OVER (ROWS UNBOUNDED PRECEDING) AS running FROM lineitem`,
    polars: (pl, table) => table("lineitem").select(...AMOUNT_COLUMNS, pl.col("l_quantity").cumSum().alias("running")),
  },
  {
    ...onLineitem,
    name: "rolling-mean",
    fuseq: { file, query: "rollingQuantity" },
    sql: `
      SELECT ${AMOUNT_COLUMNS.join(", ")},
        avg(l_quantity) OVER (ORDER BY l_extendedprice, l_orderkey, l_linenumber ROWS 999 PRECEDING) AS rolling
      FROM lineitem`,
    polars: (pl, table) =>
      table("lineitem")
        .select(...AMOUNT_COLUMNS)
        .sort(["l_extendedprice", "l_orderkey", "l_linenumber"])
        .withColumns(pl.col("l_quantity").rollingMean({ windowSize: 1000, minPeriods: 1 }).alias("rolling")),
  },
  {
    ...onLineitem,
    name: "median",
    fuseq: { file, query: "medianPrice" },
    sql: "SELECT median(l_extendedprice) AS median FROM lineitem",
    polars: (pl, table) => table("lineitem").select(pl.col("l_extendedprice").median().alias("median")),
  },
];
