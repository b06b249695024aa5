import type { DuckDBConnection } from "@duckdb/node-api";
import { DataType, type Table, tableToIPC } from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { tpch } from "../../bench/tpch/dataset.js";
import { generateTpch, TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import type { Tables } from "../../bench/workload.js";
import { DBGEN_DIRECTORY, duckDbWith } from "./tpch-data.js";
import { VIOLATIONS } from "./tpch-rules.js";

const scale = 0.01;
const generated = generateTpch(TPCH_TABLES, { scale });

async function rows(database: DuckDBConnection, sql: string): Promise<unknown[][]> {
  return (await database.runAndReadAll(sql)).getRowsJS();
}

async function count(database: DuckDBConnection, from: string): Promise<number> {
  return Number((await rows(database, `SELECT count(*) FROM ${from}`))[0]![0]);
}

async function brokenRules(database: DuckDBConnection): Promise<string[]> {
  const broken: string[] = [];
  for (const [rule, from] of Object.entries(VIOLATIONS)) if ((await count(database, from)) > 0) broken.push(rule);
  return broken;
}

const sameBytes = (a: Table, b: Table): boolean => Buffer.compare(tableToIPC(a), tableToIPC(b)) === 0;

describe("the TPC-H generator", () => {
  it("gives the same table for a seed, whichever others are generated", () => {
    for (const name of TPCH_TABLES) {
      expect(sameBytes(generateTpch([name], { scale })[name], generated[name]), name).toBe(true);
    }
  });

  it("gives other tables for another seed", () => {
    const others = generateTpch(TPCH_TABLES, { scale, seed: 2 });
    expect(TPCH_TABLES.filter((name) => sameBytes(others[name], generated[name]))).toEqual([]);
  });

  it("sizes the tables by the scale", () => {
    const { lineitem, ...fixed } = Object.fromEntries(TPCH_TABLES.map((name) => [name, generated[name].numRows]));
    expect(fixed).toEqual({
      region: 5,
      nation: 25,
      supplier: 100,
      customer: 1500,
      part: 2000,
      partsupp: 8000,
      orders: 15_000,
    });
    expect(lineitem! / fixed["orders"]!).toBeCloseTo(4, 1);
  });

  // 0.0012 has 12 suppliers, where the specification's formula repeats them; 0.02 takes several batches.
  it.each([1e-7, 0.0012, 0.02])("keeps the specification's rules at scale %d", async (scale) => {
    expect(await brokenRules(await duckDbWith(generateTpch(TPCH_TABLES, { scale })))).toEqual([]);
  });

  it("has five complaints and five recommendations per unit of scale", async () => {
    const database = await duckDbWith(generateTpch(["supplier"], { scale: 2 }));
    expect(await count(database, "supplier WHERE s_comment LIKE '%Customer%Complaints%'")).toBe(10);
    expect(await count(database, "supplier WHERE s_comment LIKE '%Customer%Recommends%'")).toBe(10);
    expect(await count(database, "supplier WHERE len(s_comment) NOT BETWEEN 25 AND 100")).toBe(0);
  });

  it.each([0, -1, NaN, 1000])("refuses the scale %d", (scale) => {
    expect(() => generateTpch(["region"], { scale })).toThrow(/The scale must be/);
  });
});

describe.skipIf(!DBGEN_DIRECTORY)("the TPC-H generator beside dbgen", () => {
  let real: Tables;
  let ours: DuckDBConnection;
  let theirs: DuckDBConnection;

  beforeAll(async () => {
    real = await tpch.load(TPCH_TABLES, { scale, dataDirectory: DBGEN_DIRECTORY });
    [ours, theirs] = [await duckDbWith(generated), await duckDbWith(real)];
  });

  const onBoth = (sql: string): Promise<[unknown[][], unknown[][]]> =>
    Promise.all([rows(ours, sql), rows(theirs, sql)]);

  it("is held to rules that dbgen keeps too", async () => {
    expect(await brokenRules(theirs)).toEqual([]);
  });

  it.each(TPCH_TABLES)("gives %s the same columns and types", (name) => {
    expect(generated[name].schema.fields.map(String)).toEqual(real[name]!.schema.fields.map(String));
  });

  it.each([
    "r_regionkey, r_name FROM region",
    "n_nationkey, n_name, n_regionkey FROM nation",
    "s_suppkey, s_name FROM supplier",
    "c_custkey, c_name FROM customer",
    "p_partkey, p_retailprice FROM part",
    "ps_partkey, ps_suppkey FROM partsupp",
    "o_orderkey FROM orders",
    ...["p_brand", "p_type", "p_container", "unnest(string_split(p_name, ' '))"].map((x) => `DISTINCT ${x} FROM part`),
    ...["o_orderpriority", "o_clerk"].map((x) => `DISTINCT ${x} FROM orders`),
    "DISTINCT c_mktsegment FROM customer",
    "DISTINCT unnest(string_split(c_address, '')) FROM customer",
    "DISTINCT l_shipmode, l_shipinstruct, l_discount, l_tax FROM lineitem",
  ])("has the same %s", async (selection) => {
    const [actual, expected] = await onBoth(`SELECT ${selection} ORDER BY ALL`);
    expect(actual).toEqual(expected);
  });

  it.each(TPCH_TABLES)("draws every column of %s from the same distribution", async (table) => {
    // The two-sample Kolmogorov-Smirnov bound for p = 0.00001.
    const bound = 2.47 * Math.sqrt(2 / generated[table].numRows);
    for (const { name, type } of generated[table].schema.fields) {
      for (const measure of DataType.isUtf8(type) ? [name, `len(${name})`] : [name]) {
        const [actual, expected] = await onBoth(`SELECT ${measure} FROM ${table} ORDER BY 1`);
        expect(largestGap(actual.flat() as number[], expected.flat() as number[]), measure).toBeLessThan(bound);
      }
    }
  });

  it.each([
    "lineitem WHERE year(l_shipdate) = 1994 AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24",
    "lineitem WHERE l_shipdate < l_commitdate AND l_commitdate < l_receiptdate",
    "lineitem WHERE l_returnflag = 'N' AND l_linestatus = 'F'",
    "orders WHERE o_comment LIKE '%special%requests%'",
    "orders WHERE o_orderstatus = 'P'",
    "part WHERE p_name LIKE '%green%'",
    "customer ANTI JOIN orders ON o_custkey = c_custkey",
    ...["furiously", "pinto beans", "according to the", "have to", "Tiresias", ", ", "--"].map(
      (text) => `partsupp WHERE ps_comment LIKE '%${text}%'`,
    ),
  ])("has about as many rows in %s", async (from) => {
    const [actual, expected] = [await count(ours, from), await count(theirs, from)];
    expect(expected).toBeGreaterThan(50);
    // Four standard deviations of the difference between two Poisson counts.
    expect(Math.abs(actual - expected)).toBeLessThan(4 * Math.sqrt(2 * expected));
  });
});

/** The largest distance between the cumulative distributions of two sorted samples. */
function largestGap<T>(a: readonly T[], b: readonly T[]): number {
  let gap = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const least = a[i]! < b[j]! ? a[i]! : b[j]!;
    while (i < a.length && a[i]! <= least) i++;
    while (j < b.length && b[j]! <= least) j++;
    gap = Math.max(gap, Math.abs(i / a.length - j / b.length));
  }
  return gap;
}
