// Runs a plan row by row, so that hundreds can be compared before and after the optimizer without LLVM.
import { loopParts, valueTypeOf } from "../../ir/expr/node.js";
import { operation } from "../../ir/expr/ops/index.js";
import { schemaOf } from "../../ir/plan/traverse.js";

const MOST_TURNS = 1000;
/** What stands in the value of a null. It is one that the data has too. */
const JUNK = { bool: true, int: 2n, float: 2, string: "a" };

function evaluate(expr, row, variables = new Map()) {
  const of = (each) => evaluate(each, row, variables);
  if (expr.kind === "constant") return expr.value;
  if (expr.kind === "variable") return variables.get(expr);
  if (expr.kind === "column") {
    const value = row.get(expr.column);
    return expr.part === "valid" ? value !== null : (value ?? JUNK[valueTypeOf(expr.column.type)]);
  }
  if (expr.kind === "result") return runLoop(loopParts(expr.args[0]), row, variables)[expr.index];
  // Compiled code may evaluate both arms, so this does too.
  const args = expr.args.map(of);
  if (expr.op === "and") return args[0] && args[1];
  if (expr.op === "or") return args[0] || args[1];
  return expr.op === "select" ? args[args[0] ? 1 : 2] : operation(expr.op).fold(...args);
}

function runLoop({ variables, enter, again, initials, nexts }, row, outer) {
  let values = initials.map((each) => evaluate(each, row, outer));
  for (let turn = 0, goesOn = evaluate(enter, row, outer); goesOn; turn++) {
    if (turn === MOST_TURNS) throw new Error("A loop does not end");
    const inner = new Map([...outer, ...variables.map((each, index) => [each, values[index]])]);
    goesOn = evaluate(again, row, inner);
    values = nexts.map((each) => evaluate(each, row, inner));
  }
  return values;
}

/** `String` is the same for -0 and 0, and for every NaN, as keys are. */
const keyOf = (row, columns) => columns.map((column) => String(row.get(column))).join();
const normal = (value) => (value === 0 ? 0 : value);

function groupsOf(rows, keys) {
  const groups = new Map(keys.length === 0 ? [["", []]] : []);
  for (const row of rows) groups.set(keyOf(row, keys), [...(groups.get(keyOf(row, keys)) ?? []), row]);
  return [...groups.values()];
}

function compareBy(keys) {
  const rank = (value) => (Number.isNaN(value) ? Infinity : value);
  return (first, second) => {
    for (const { column, descending } of keys) {
      const [a, b] = [rank(first.get(column)), rank(second.get(column))];
      if (a !== b) return a === null ? 1 : b === null ? -1 : a < b !== descending ? -1 : 1;
    }
    return 0;
  };
}

function measure({ name, argument }, rows) {
  const values = rows.map((row) => (argument ? row.get(argument) : 0)).filter((value) => value !== null);
  if (name === "count") return BigInt(values.length);
  if (name === "sumOfCounts") return values.reduce((sum, count) => sum + count, 0n);
  if (name !== "max") throw new Error(`The interpreter has no ${name}`);
  return values.reduce((a, b) => (a === null || b > a ? b : a), null);
}

/** `unordered` rearranges the rows whose order a plan leaves open. */
export function interpret({ shared = [], plan, outputs }, tables, unordered = (rows) => rows) {
  /** For each check, how many rows reached it and how many would have failed. */
  const checked = {};
  const stored = new Map();

  function check(checks, row) {
    for (const { when, message } of checks) {
      const counts = (checked[message[0].value.value] ??= [0, 0]);
      counts[0]++;
      if (evaluate(when, row)) counts[1]++;
    }
  }

  function join({ how, left, right, keys, matchNulls, condition, checks, padded, mark, ordered }) {
    const [lefts, rights] = [run(left), run(right)];
    const matched = new Set();
    const pad = (pair) => new Map([...pair, ...padded.map(({ column, source }) => [column, pair.get(source) ?? null])]);
    const rows = lefts.flatMap((row) => {
      const pairs = rights.flatMap((other) => {
        const areEqual = keys.every(
          (key) => keyOf(row, [key.left]) === keyOf(other, [key.right]) && (matchNulls || row.get(key.left) !== null),
        );
        if (!areEqual) return [];
        const pair = new Map([...row, ...other]);
        check(checks, pair);
        if (!evaluate(condition, pair)) return [];
        matched.add(other);
        return [pair];
      });
      if (how === "mark") return [new Map(row).set(mark, pairs.length > 0)];
      if (how === "semi" || how === "anti") return pairs.length > 0 === (how === "semi") ? [row] : [];
      return (how === "inner" || pairs.length > 0 ? pairs : [row]).map(pad);
    });
    if (how === "full") rows.push(...rights.filter((other) => !matched.has(other)).map(pad));
    return ordered ? rows : unordered(rows);
  }

  const withValues = (row, items, valueOf) => new Map([...row, ...items.map((each) => [each.column, valueOf(each)])]);
  const OPERATORS = {
    join,
    scan: ({ table, columns }) =>
      tables[table.name].map((row) => new Map(columns.map((each) => [each, row[each.name]]))),
    filter: ({ input, predicate }) => run(input).filter((row) => evaluate(predicate, row)),
    guard: ({ input, checks }) => run(input).map((row) => (check(checks, row), row)),
    project: ({ input, define }) =>
      run(input).map((row) =>
        withValues(row, define, ({ value, valid }) => (evaluate(valid, row) ? evaluate(value, row) : null)),
      ),
    sort: ({ input, keys, limit }) => run(input).toSorted(compareBy(keys)).slice(0, limit),
    limit: ({ input, count }) => run(input).slice(0, count),
    number: ({ input, column }) => run(input).map((row, index) => new Map(row).set(column, BigInt(index))),
    aggregate: ({ input, keys, measures }) =>
      unordered(
        groupsOf(run(input), keys).map((rows) =>
          withValues(
            keys.map((key) => [key, normal(rows[0].get(key))]),
            measures,
            (each) => measure(each, rows),
          ),
        ),
      ),
    window({ input, partitionBy, orderBy, functions, limit = Infinity }) {
      const rows = run(input);
      const partitions = groupsOf(rows, partitionBy).map((each) => each.toSorted(compareBy(orderBy)));
      return rows.flatMap((row) => {
        const partition = partitions.find((each) => each.includes(row));
        const rank = partition.indexOf(row) + 1;
        const valueOf = (each) => (each.name === "rowNumber" ? BigInt(rank) : measure(each, partition));
        return rank <= limit ? [withValues(row, functions, valueOf)] : [];
      });
    },
    concat: ({ parts, columns }) =>
      parts.flatMap((part) =>
        run(part.input).map((row) => new Map(columns.map((each, index) => [each, row.get(part.columns[index])]))),
      ),
    reuse({ index, copies }) {
      if (!stored.has(index)) stored.set(index, run(shared[index]));
      return stored.get(index).map((row) => withValues([], copies, ({ source }) => row.get(source)));
    },
  };

  function run(node) {
    const columns = schemaOf(node);
    return OPERATORS[node.kind](node).map((row) => new Map(columns.map((column) => [column, row.get(column)])));
  }

  const print = (value) => (Object.is(value, -0) ? "-0" : String(value));
  return { rows: run(plan).map((row) => outputs.map(({ column }) => print(row.get(column))).join()), checked };
}
