// The DSL as plain JavaScript over arrays of rows: the oracle for whole queries.
import ts from "typescript";
import { aggregatesOf, comparerOf, grouped, order, windowsOf } from "./reference-summaries.js";

const stored = (row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value ?? null]));

const groupOf = (rows) => aggregatesOf(() => rows);
const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));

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
        const groups = grouped(rows, (row) => keys.map((key) => row[key]));
        const keysOf = ([row]) => Object.fromEntries(keys.map((key) => [key, row[key] === 0 ? 0 : row[key]]));
        return frame(groups.map((members) => ({ ...keysOf(members), ...stored(summarize(groupOf(members))) })));
      },
    }),
    window(options, compute) {
      const windows = windowsOf(rows, options);
      return map((row, index) => ({ ...row, ...stored(compute(windows[index]())) }));
    },
    sort: (...keys) => frame(rows.toSorted(comparerOf(keys))),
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
