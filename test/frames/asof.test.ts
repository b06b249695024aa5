import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const SHARED = { id: "i32", at: "i32?", f: "f64?", big: "i64", day: "date", name: "string?" };
const schemas = { trades: { ...SHARED, venue: "u8" }, quotes: { ...SHARED, venue: "f64", note: "string?" } };

function sideOf(name, count) {
  const { below, pick } = randomOf(count + name.length);
  const sometimes = (odd, usual) => (below(8) === 0 ? pick(odd) : usual);
  return tableOf(schemas[name], count, (id) => ({
    id,
    at: sometimes([null, -(2 ** 31), 2 ** 31 - 1], below(200)),
    f: sometimes([null, NaN, -0, 0, Infinity, -Infinity], below(200) / 4 - 20),
    big: pick([-(2n ** 63n), 0n, 2n ** 63n - 100n]) + BigInt(below(100)),
    day: below(300) - 100,
    name: pick([null, "a", "b", "a name that is longer than a word", name]),
    venue: below(2),
    note: pick([null, `note number ${id}`]),
  }));
}

const dataset = (left, right) => ({ trades: sideOf("trades", left), quotes: sideOf("quotes", right) });
const datasets = {
  "larger left": dataset(600, 60),
  "larger right": dataset(70, 700),
  tiny: dataset(9, 2),
  "empty left": dataset(0, 5),
  "empty right": dataset(5, 0),
};

/** DuckDB's own as-of join leaves ties open, so this ranks all the candidates of each row. */
function asofCase({ on, rightOn = on, by = [], direction = "backward", tolerance }) {
  const number = (column) =>
    on === "f" ? column : on === "day" ? `(${column} - DATE '1970-01-01')` : `${column}::HUGEINT`;
  const [left, right] = [number(`l.${on}`), number(`r.${rightOn}`)];
  const distance = `(CASE WHEN ${left} = ${right} THEN 0 ELSE abs(${left} - ${right}) END)`;
  const conditions = [
    `NOT isnan(${left}::DOUBLE) AND NOT isnan(${right}::DOUBLE)`,
    { backward: `${right} <= ${left}`, forward: `${right} >= ${left}`, nearest: "true" }[direction],
    ...by.map((key) => `l.${key} = r.${key}`),
    ...(tolerance === undefined ? [] : [`${distance} <= ${String(tolerance).replace("n", "")}`]),
  ];
  const isAfter = direction === "forward" ? "true" : `${right} > ${left}`;
  const ranking = `${distance}, (${isAfter})::INT, CASE WHEN ${isAfter} THEN ${right} ELSE -${right} END, CASE WHEN ${isAfter} THEN r.id ELSE -r.id END`;
  const keys = on === rightOn ? `on: "${on}"` : `leftOn: "${on}", rightOn: "${rightOn}"`;
  return [
    `trades.joinAsof(quotes, { ${keys}, by: ${JSON.stringify(by)}, direction: "${direction}", tolerance: ${tolerance} })
      .select("id", "${on}", "name", "id_right", "note")`,
    `SELECT l.id, l.${on}, l.name, r.id, r.note FROM trades l LEFT JOIN quotes r ON ${conditions.join(" AND ")}
     QUALIFY row_number() OVER (PARTITION BY l.id ORDER BY ${ranking}) = 1 ORDER BY l.id`,
  ];
}

describe("joinAsof", () => {
  const cases = [
    { on: "at" },
    { on: "at", direction: "forward", by: ["name", "venue"], tolerance: 7.5 },
    { on: "at", direction: "nearest", by: ["name"] },
    { on: "f", direction: "forward" },
    { on: "f", tolerance: 0 },
    { on: "f", rightOn: "at", direction: "nearest", tolerance: 3 },
    { on: "big", direction: "nearest", by: ["name"], tolerance: "9223372036854775807n" },
    { on: "day", by: ["venue"], tolerance: 2 },
  ];
  itMatchesDuckDb({
    schemas,
    datasets,
    cases: Object.fromEntries(cases.map((each) => [JSON.stringify(each), asofCase(each)])),
  });
});
