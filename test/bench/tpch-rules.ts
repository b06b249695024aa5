/** Rules of the TPC-H specification, clause 4.2.3, each as the FROM clause of the rows that break it. */
export const VIOLATIONS: Readonly<Record<string, string>> = {
  "order keys use the first 8 of every 32": "orders WHERE o_orderkey % 32 >= 8",
  "order keys are unique": "(SELECT 1 FROM orders GROUP BY o_orderkey HAVING count(*) > 1)",
  "every third customer has no order": "orders WHERE o_custkey % 3 = 0",
  "orders belong to customers": "orders ANTI JOIN customer ON o_custkey = c_custkey",
  "lines belong to orders": "lineitem ANTI JOIN orders ON l_orderkey = o_orderkey",
  "a line's supplier offers its part":
    "lineitem ANTI JOIN partsupp ON (l_partkey, l_suppkey) = (ps_partkey, ps_suppkey)",
  "a part has four different suppliers": `(
    SELECT 1 FROM part LEFT JOIN partsupp ON p_partkey = ps_partkey LEFT JOIN supplier ON ps_suppkey = s_suppkey
    GROUP BY p_partkey HAVING count(*) <> 4 OR count(DISTINCT s_suppkey) <> 4)`,
  "an order has lines 1 to n, and n is at most 7": `(
    SELECT 1 FROM orders LEFT JOIN lineitem ON l_orderkey = o_orderkey GROUP BY o_orderkey
    HAVING count(*) > 7 OR list_sort(list(l_linenumber)) <> generate_series(1, count(*)))`,
  "a line costs its quantity times the retail price": `lineitem JOIN part ON l_partkey = p_partkey
    WHERE abs(l_extendedprice - l_quantity * p_retailprice) > 0.001`,
  "an order's total is that of its lines, less the cents cut off": `(
    SELECT 1 FROM orders JOIN lineitem ON l_orderkey = o_orderkey GROUP BY o_orderkey, o_totalprice
    HAVING sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)) - o_totalprice NOT BETWEEN -0.001 AND 0.021 * count(*))`,
  "an order's status sums up those of its lines": `(
    SELECT 1 FROM orders JOIN lineitem ON l_orderkey = o_orderkey GROUP BY o_orderkey, o_orderstatus
    HAVING o_orderstatus <> if(count(DISTINCT l_linestatus) = 1, min(l_linestatus), 'P'))`,
  "orders fall between the start and 151 days before the end":
    "orders WHERE o_orderdate NOT BETWEEN DATE '1992-01-01' AND DATE '1998-12-31' - 151",
  "a line's dates follow its order's": `lineitem JOIN orders ON l_orderkey = o_orderkey
    WHERE l_shipdate - o_orderdate NOT BETWEEN 1 AND 121 OR l_commitdate - o_orderdate NOT BETWEEN 30 AND 90
      OR l_receiptdate - l_shipdate NOT BETWEEN 1 AND 30`,
  "flags follow the current date": `lineitem
    WHERE (l_linestatus = 'O') <> (l_shipdate > DATE '1995-06-17')
      OR (l_returnflag = 'N') <> (l_receiptdate > DATE '1995-06-17')`,
  "a phone number starts with its nation's code": `(
    SELECT c_phone, c_nationkey FROM customer UNION ALL SELECT s_phone, s_nationkey FROM supplier)
    WHERE NOT regexp_full_match(c_phone, (c_nationkey + 10) || '-[1-9]\\d\\d-[1-9]\\d\\d-[1-9]\\d{3}')`,
  "a part's name is five different colors": "part WHERE len(list_distinct(string_split(p_name, ' '))) <> 5",
  "a brand starts with its manufacturer's number": "part WHERE p_brand[7] <> p_mfgr[14]",
};
