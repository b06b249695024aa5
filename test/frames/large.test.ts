// Enough rows for tables to grow, to be built by several threads, and to send filters to the scans.
import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const schema = { id: "i32", k: "i32?", s: "string" };
const { below } = randomOf(9);

function sideOf(count, spacing) {
  return tableOf(schema, count, (id) => {
    const key = below(50_000);
    return { id, k: below(20) ? key * spacing : null, s: `${key % 3 ? "" : "a long key number "}${key}` };
  });
}

const datasets = {
  dense: { facts: sideOf(60_000, 1), other: sideOf(30_000, 1) },
  sparse: { facts: sideOf(20_000, 40_009), other: sideOf(50_000, 40_009) },
};

/** Sums that change if any pair of rows is wrong. */
function checksum(frame, first, second, from) {
  return [
    `${frame}.agg((g) => ({ rows: g.count(), mixed: g.sum((r) => ((r.${first} ?? 7) % 1009) * ((r.${second} ?? 3) % 997)) }))`,
    `SELECT count(*), sum((coalesce(a, 7) % 1009) * (coalesce(b, 3) % 997)) FROM (${from}) pairs(a, b)`,
  ];
}

describe("large inputs", () => {
  const cases = {
    "a chain of joins with a filter at its end": checksum(
      `facts.join(other, { on: "k" }).join(other, { on: "s", suffix: "2" }).filter((r) => r.id2 % 16 === 0)`,
      "id_right",
      "id2",
      "SELECT b.id, c.id FROM facts a JOIN other b USING (k) JOIN other c ON a.s = c.s WHERE c.id % 16 = 0",
    ),
    "a full join on two keys": checksum(
      `facts.join(other, { on: ["s", "k"], how: "full" })`,
      "id",
      "id_right",
      "SELECT a.id, b.id FROM facts a FULL JOIN other b USING (s, k)",
    ),
    "an anti join of distinct rows": checksum(
      `facts.distinct("s", { keep: "last" }).join(other.filter((r) => r.id % 2 === 0), { on: "k", how: "anti" })`,
      "id",
      "k",
      `SELECT id, k FROM (FROM facts QUALIFY id = max(id) OVER (PARTITION BY s)) a
       WHERE NOT EXISTS (FROM other b WHERE a.k = b.k AND b.id % 2 = 0)`,
    ),
    "an as-of join": checksum(
      `facts.joinAsof(other, { on: "k" })`,
      "id",
      "id_right",
      `SELECT a.id, CASE WHEN a.k IS NOT NULL THEN b.id END
       FROM facts a ASOF LEFT JOIN (SELECT k, max(id) id FROM other WHERE k IS NOT NULL GROUP BY k) b ON a.k >= b.k`,
    ),
  };
  itMatchesDuckDb({ schemas: { facts: schema, other: schema }, datasets, cases });
});
