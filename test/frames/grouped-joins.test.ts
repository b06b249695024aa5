// The shapes that `aggregate-early` and `share-matching-rows` rewrite, on keys that repeat, lack a match or are null.
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const schemas = {
  owners: { owner: "i32?", name: "string", kind: "i8", size: "i8" },
  orders: { id: "i64", buyer: "i32?", note: "string?", price: "f64?" },
  lines: { parent: "i64?", amount: "f64", isLate: "bool?" },
};

function dataOf(owners, orders, lines) {
  const { below, pick } = randomOf(7);
  const orNull = (value) => (below(8) === 0 ? null : value);
  return {
    owners: tableOf(schemas.owners, owners, () => ({
      owner: orNull(below(60)),
      name: pick(["ann", "a name that is long"]),
      kind: below(2),
      size: below(2),
    })),
    orders: tableOf(schemas.orders, orders, () => ({
      id: BigInt(below(900)),
      buyer: orNull(below(70) + 10),
      note: orNull(`a note on ${below(5)}`),
      price: orNull(below(400) / 4),
    })),
    lines: tableOf(schemas.lines, lines, () => ({
      parent: orNull(BigInt(below(1000))),
      amount: below(100) / 4,
      isLate: orNull(below(9) === 0),
    })),
  };
}

const on = `leftOn: "owner", rightOn: "buyer"`;
const ofOrders = `agg((g) => ({ n: g.count(), notes: g.count((r) => r.note), total: g.sum((r) => r.price), least: g.min((r) => r.note) }))`;
const OF_ORDERS = "count(*), count(note), coalesce(sum(price), 0), min(note)";

itMatchesDuckDb({
  schemas,
  datasets: { full: dataOf(80, 1200, 3000), "no orders": dataOf(20, 0, 10) },
  cases: {
    "groups an inner join, also by a key that is computed from the measured side": [
      `owners.join(orders, { ${on} }).withColumns((r) => ({ dear: (r.price ?? 0) > 50 })).groupBy("owner", "name", "dear").${ofOrders}`,
      `SELECT owner, name, coalesce(price, 0) > 50, ${OF_ORDERS} FROM owners JOIN orders ON owner = buyer GROUP BY ALL`,
    ],
    "groups a left join": [
      `owners.join(orders, { ${on}, how: "left" }).groupBy("owner", "kind").${ofOrders}`,
      `SELECT owner, kind, ${OF_ORDERS} FROM owners LEFT JOIN orders ON owner = buyer GROUP BY ALL`,
    ],
    "groups two joins, with a measure of both later inputs": [
      `owners.join(orders, { ${on} }).join(lines, { leftOn: "id", rightOn: "parent" }).groupBy("owner", "name")
        .agg((g) => ({ total: g.sum((r) => r.amount * (r.price ?? 1)), late: g.any((r) => r.isLate) }))`,
      `SELECT owner, name, sum(amount * coalesce(price, 1)), bool_or(isLate)
        FROM owners JOIN orders ON owner = buyer JOIN lines ON id = parent GROUP BY ALL`,
    ],
    "keeps -0 apart from 0 for a condition between the joins": [
      `owners.join(orders.withColumns((r) => ({ zero: ((r.price ?? 0) - 50) * 0 })), { ${on} })
        .withColumns((r) => ({ angle: Math.atan2(r.zero, -1) })).filter((r) => r.angle > 0)
        .join(owners.select("owner"), { on: "owner" }).groupBy("owner").${ofOrders}`,
      `SELECT owner, ${OF_ORDERS} FROM owners JOIN orders ON owner = buyer JOIN (SELECT owner FROM owners) USING (owner)
        WHERE price >= 50 GROUP BY ALL`,
    ],
    "compares rows with their group, whose first row stays the same": [
      `orders.join(owners.filter((r) => r.kind === 1 && r.size === 0), { leftOn: "buyer", rightOn: "owner" })
        .join(orders.groupBy("buyer").agg((g) => ({ top: g.max((r) => r.price), first: g.first((r) => r.id) })), { on: "buyer" })
        .filter((r) => r.price !== r.top).select("id", "name", "top", "first")`,
      `SELECT id, name, top, head FROM orders JOIN owners ON owner = buyer
        JOIN (SELECT buyer, max(price) AS top, arg_min(id, rowid) AS head FROM orders GROUP BY buyer) USING (buyer)
        WHERE kind = 1 AND size = 0 AND price IS DISTINCT FROM top`,
    ],
    "counts the different values of groups with a wide key": [
      `owners.join(orders, { ${on} }).groupBy("name", "note").agg((g) => ({ n: g.countDistinct((r) => r.price) }))`,
      `SELECT name, note, count(DISTINCT price) FROM owners JOIN orders ON owner = buyer GROUP BY ALL`,
    ],
  },
});
