import type { Workload } from "../workload.js";

export type Question = Pick<Workload, "name" | "tables" | "fuseq" | "sql" | "sortedBy">;

const file = "large/spilling.query.ts";

/** Run-time filters leave TPC-H little to hold. Each of these must hold several times the limit, and gives one row. */
export const SPILLING_QUESTIONS: readonly Question[] = [
  {
    name: "large-sort",
    tables: ["lineitem"],
    fuseq: { file, query: "sortedLines" },
    sql: `
      SELECT sum(index * l_quantity) AS weighted FROM (
        SELECT l_quantity, row_number() OVER () - 1 AS index
        FROM (SELECT l_quantity FROM lineitem ORDER BY l_extendedprice, l_orderkey, l_linenumber))`,
  },
  {
    name: "large-group-by",
    tables: ["lineitem"],
    fuseq: { file, query: "partsOfOrders" },
    sql: `
      SELECT count(*) AS pairs, max(quantity) AS most
      FROM (SELECT sum(l_quantity) AS quantity FROM lineitem GROUP BY l_orderkey, l_partkey)`,
  },
  {
    name: "large-join",
    tables: ["lineitem", "orders"],
    fuseq: { file, query: "commentsCompared" },
    sql: "SELECT count_if(l_comment < o_comment)::DOUBLE AS earlier FROM lineitem JOIN orders ON l_orderkey = o_orderkey",
  },
  {
    name: "large-window",
    tables: ["lineitem"],
    fuseq: { file, query: "rankedLines" },
    sql: `
      SELECT sum(rank * l_quantity) AS weighted
      FROM (SELECT l_quantity, rank() OVER (PARTITION BY l_partkey ORDER BY l_extendedprice) AS rank FROM lineitem)`,
  },
];
