// The DSL as plain JavaScript over arrays of rows: the oracle for whole queries.
import ts from "typescript";

const isNull = (value) => value === null || value === undefined;
const stored = (row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value ?? null]));

function compareValues(a, b) {
  if (typeof a === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a < b ? -1 : Number(a > b);
}

function extreme(values, sign) {
  const numbers = values.filter((value) => !Number.isNaN(value));
  if (numbers.length === 0) return values[0] ?? null;
  const pick = sign < 0 ? Math.min : Math.max;
  return numbers.reduce((a, b) => (typeof a === "number" ? pick(a, b) : compareValues(b, a) * sign > 0 ? b : a));
}

function groupOf(rows) {
  const valuesOf = (read) => rows.map(read).filter((value) => !isNull(value));
  const total = (values) => values.reduce((a, b) => a + b, typeof values[0] === "bigint" ? 0n : 0);
  return {
    count: (read = () => 1) => valuesOf(read).length,
    sum: (read) => total(valuesOf(read)),
    mean: (read) => (valuesOf(read).length > 0 ? Number(total(valuesOf(read))) / valuesOf(read).length : null),
    min: (read) => extreme(valuesOf(read), -1),
    max: (read) => extreme(valuesOf(read), 1),
  };
}

const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));
const order =
  (sign) =>
  (name, { nulls = "last" } = {}) => ({ name, sign, nullSign: nulls === "last" ? 1 : -1 });

function frame(rows) {
  const map = (change) => frame(rows.map(change));
  const self = {
    rows,
    filter: (test) => frame(rows.filter(test)),
    withColumns: (compute) => map((row) => ({ ...row, ...stored(compute(row)) })),
    select: (...names) => map((row) => (typeof names[0] === "function" ? stored(names[0](row)) : pick(row, names))),
    drop: (...names) =>
      map((row) =>
        pick(
          row,
          Object.keys(row).filter((name) => !names.includes(name)),
        ),
      ),
    rename: (names) =>
      map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [names[name] ?? name, value]))),
    limit: (count) => frame(rows.slice(0, count)),
    pipe: (step, ...args) => step(self, ...args),
    agg: (summarize) => frame([stored(summarize(groupOf(rows)))]),
    groupBy: (...keys) => ({
      agg(summarize) {
        const groups = new Map();
        for (const row of rows) {
          const id = JSON.stringify(keys.map((key) => (row[key] === null ? null : String(row[key]))));
          if (!groups.has(id)) groups.set(id, []);
          groups.get(id).push(row);
        }
        const keysOf = ([row]) => Object.fromEntries(keys.map((key) => [key, row[key] === 0 ? 0 : row[key]]));
        return frame(
          [...groups.values()].map((members) => ({ ...keysOf(members), ...stored(summarize(groupOf(members))) })),
        );
      },
    }),
    sort(...keys) {
      const orders = keys.map((key) => (typeof key === "string" ? order(1)(key) : key));
      const compare = (a, b, { name, sign, nullSign }) =>
        a[name] === null || b[name] === null
          ? nullSign * (Number(a[name] === null) - Number(b[name] === null))
          : sign * compareValues(a[name], b[name]);
      return frame(rows.toSorted((a, b) => orders.reduce((result, each) => result || compare(a, b, each), 0)));
    },
  };
  return self;
}

/** Runs a query file's text in Node. It gives each export as a function from parameters to rows. Dates are day numbers. */
export function runInNode(source, inputs) {
  const anyType = { nullable: () => anyType };
  const dsl = {
    t: new Proxy({}, { get: () => anyType }),
    table: (name) => frame(inputs[name]),
    query:
      (...args) =>
      (params) =>
        args.at(-1)(params).rows,
    asc: order(1),
    desc: order(-1),
  };
  const exports = {};
  const { outputText } = ts.transpileModule(source, { compilerOptions: { module: "commonjs", target: "es2022" } });
  new Function("exports", "require", outputText)(exports, () => dsl);
  return exports;
}

/** Result rows as `runInNode` gives them. It cannot know that a sum of no values is a bigint, so 0n becomes 0 in both. */
export function comparable(rows) {
  const plain = (value) => (value instanceof Date ? value.getTime() / 86_400_000 : value === 0n ? 0 : value);
  return rows.map((row) => Object.entries(row).map(([name, value]) => [name, plain(value)]));
}
