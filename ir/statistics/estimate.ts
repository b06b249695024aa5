import { BLOCK_WIDTHS, INTEGER_RANGES } from "../../runtime/contract/column-type.js";
import { readColumn, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { columnsOf } from "../expr/traverse.js";
import type { Concat, Count, Definition, Join, Plan, Scan } from "../plan/nodes.js";
import { schemaOf } from "../plan/traverse.js";
import { columnIn, domainOf, jointDomainOf, passing } from "./selectivity.js";
import { guess, type ColumnEstimate, type Estimate, type Figure } from "./types.js";

/** Stands for a limit that is a parameter. */
const USUAL_LIMIT = 100;
/** The rows in a group when nothing is known of its keys. */
const USUAL_GROUP = 10;
/** The copies of a row, such as the elements of its list, when their number depends on the row. */
const USUAL_COPIES = 10;

export function columnOf({ columns }: Estimate, column: Column): ColumnEstimate {
  return columns.get(column) ?? {};
}

/** The bytes that a value takes when it is stored between two steps. */
export function widthOf(column: Column, { bytes }: ColumnEstimate): number {
  return BLOCK_WIDTHS[column.type.kind] + (bytes?.value ?? 0);
}

function withColumns(input: Estimate, added: readonly (readonly [Column, ColumnEstimate])[]): Estimate {
  return { rows: input.rows, columns: new Map([...input.columns, ...added]) };
}

/** The estimate for a random choice of the rows, or for some of them several times. */
function resized(input: Estimate, count: number | undefined): Estimate {
  const factor = count === undefined || !input.rows?.value ? undefined : count / input.rows.value;
  const resize = (column: ColumnEstimate): ColumnEstimate => ({
    ...column,
    distinct: column.distinct && guess(Math.min(column.distinct.value, count ?? Infinity)),
    nulls: column.nulls?.value === 0 ? column.nulls : column.nulls && guess(column.nulls.value * (factor ?? 1)),
    range: column.range && guess(column.range.value),
    bytes: column.bytes && guess(column.bytes.value),
  });
  return {
    rows: count === undefined ? undefined : guess(Math.min(count, Number.MAX_VALUE)),
    columns: new Map([...input.columns].map(([column, each]) => [column, resize(each)])),
  };
}

function ofScan({ table: { statistics }, columns }: Scan): Estimate {
  const rows = statistics?.rows;
  const ofColumn = ({ name, type }: Column): ColumnEstimate => {
    const given = statistics?.columns.get(name) ?? {};
    const span = INTEGER_RANGES[type.kind] && given.range && given.range.value.max - given.range.value.min + 1;
    const distinct = given.distinct ?? (span ? guess(Math.min(span, rows?.value ?? Infinity)) : undefined);
    const nulls = type.nullable ? given.nulls : { value: 0, exact: true };
    return { ...given, distinct, nulls, domain: distinct?.value, population: rows?.value };
  };
  return { rows, columns: new Map(columns.map((column) => [column, ofColumn(column)])) };
}

function ofFilter(input: Estimate, predicate: Expr): Estimate {
  if (predicate === TRUE) return input;
  const { share, columns } = passing(predicate, input);
  return resized({ rows: input.rows, columns }, input.rows && input.rows.value * share);
}

function ofDefinition(input: Estimate, { value, valid }: Definition): ColumnEstimate {
  const source = columnIn(value);
  if (source && valid === readColumn(source, "valid")) return columnOf(input, source);
  // A function has no more values than its arguments, or than its range holds.
  const read = [...columnsOf([value])].map((column) => columnOf(input, column));
  const span = value.type === "bool" ? 2 : value.range ? Number(value.range.max - value.range.min) + 1 : Infinity;
  const most = Math.min(
    span < 2 ** 31 ? span : Infinity,
    read.reduce((product, { distinct }) => product * (distinct?.value ?? Infinity), 1),
  );
  const domain = Number.isFinite(most) ? Math.min(most, input.rows?.value ?? Infinity) : undefined;
  return {
    distinct: domain === undefined ? undefined : guess(domain),
    nulls: valid === TRUE ? { value: 0, exact: true } : undefined,
    domain,
    population: read[0]?.population,
  };
}

function groupCount(input: Estimate, keys: readonly Column[]): number | undefined {
  const counts = keys.map((key) => columnOf(input, key).distinct?.value);
  if (counts.includes(undefined)) return input.rows && input.rows.value / USUAL_GROUP;
  const product = counts.reduce<number>((total, count) => total * Math.max(1, count!), 1);
  return Math.min(product, input.rows?.value ?? Infinity);
}

function ofGroups(input: Estimate, keys: readonly Column[]): Estimate {
  if (keys.length === 0) return { rows: { value: 1, exact: true }, columns: new Map() };
  const columns = new Map(keys.map((key) => [key, columnOf(input, key)]));
  return resized({ rows: input.rows, columns }, groupCount(input, keys));
}

function limited(input: Estimate, limit: Count | undefined, times: number | undefined = 1): Estimate {
  if (limit === undefined) return input;
  const most = (typeof limit === "number" ? limit : USUAL_LIMIT) * times;
  return resized(input, Math.min(most, input.rows?.value ?? Infinity));
}

/** The share of all pairs of rows that match. */
function matchShare({ keys, condition }: Join, both: Estimate): number {
  const pairs = keys.map(({ left, right }) => [columnOf(both, left), columnOf(both, right)]);
  return passing(condition, both).share / jointDomainOf(pairs.map(domainOf), pairs.flat());
}

function ofJoin(join: Join, left: Estimate, right: Estimate): Estimate {
  const both: Estimate = { columns: new Map([...left.columns, ...right.columns]) };
  let count = join.how === "mark" ? left.rows?.value : undefined;
  if (left.rows && right.rows) {
    const [leftRows, rightRows] = [left.rows.value, right.rows.value];
    const share = matchShare(join, both);
    const pairs = leftRows * rightRows * share;
    const unmatched = (rows: number, others: number): number => rows * Math.max(0, 1 - others * share);
    const alone = unmatched(leftRows, rightRows);
    count = {
      inner: pairs,
      left: pairs + alone,
      full: pairs + alone + unmatched(rightRows, leftRows),
      semi: leftRows - alone,
      // Nobody asks for the rows without a match where there are sure to be none.
      anti: Math.max(alone, leftRows / 10),
      mark: leftRows,
    }[join.how];
  }
  const joined = { rows: count === undefined ? undefined : guess(Math.min(count, Number.MAX_VALUE)) };
  const columns = new Map([...resized(left, count).columns, ...resized(right, count).columns]);
  for (const { column, source } of join.padded) columns.set(column, { ...columns.get(source), nulls: undefined });
  return { ...joined, columns };
}

function sumOf(figures: readonly (Figure | undefined)[]): Figure | undefined {
  if (!figures.every((each) => each !== undefined)) return undefined;
  return { value: figures.reduce((sum, { value }) => sum + value, 0), exact: figures.every(({ exact }) => exact) };
}

function ofConcat({ parts, columns }: Concat, inputs: readonly Estimate[]): Estimate {
  const rows = sumOf(inputs.map((input) => input.rows));
  const ofColumn = (index: number): ColumnEstimate => {
    const each = parts.map((part, at) => columnOf(inputs[at]!, part.columns[index]!));
    const distinct = sumOf(each.map((part) => part.distinct))?.value;
    const bytes = sumOf(each.map((part) => part.bytes))?.value;
    const ranges = each.flatMap(({ range }) => range?.value ?? []);
    const range = { min: Math.min(...ranges.map(({ min }) => min)), max: Math.max(...ranges.map(({ max }) => max)) };
    return {
      distinct: distinct === undefined ? undefined : guess(distinct),
      nulls: sumOf(each.map((part) => part.nulls)),
      range:
        ranges.length === each.length ? { value: range, exact: each.every((part) => part.range!.exact) } : undefined,
      bytes: bytes === undefined ? undefined : guess(bytes / each.length),
      domain: distinct,
      population: rows?.value,
    };
  };
  return { rows, columns: new Map(columns.map((column, index) => [column, ofColumn(index)])) };
}

/** Carries the statistics of tables through the plans of one query. What does not follow from them stays unknown. */
export class Estimator {
  private readonly known = new WeakMap<Plan, Estimate>();

  constructor(private readonly shared: readonly Plan[] = []) {}

  of(plan: Plan): Estimate {
    if (!this.known.has(plan)) {
      const estimate = this.derive(plan);
      const columns = new Map(schemaOf(plan).map((column) => [column, columnOf(estimate, column)]));
      this.known.set(plan, { rows: estimate.rows, columns });
    }
    return this.known.get(plan)!;
  }

  private derive(plan: Plan): Estimate {
    switch (plan.kind) {
      case "scan":
        return ofScan(plan);
      case "join":
        return ofJoin(plan, this.of(plan.left), this.of(plan.right));
      case "concat":
        return ofConcat(
          plan,
          plan.parts.map(({ input }) => this.of(input)),
        );
      case "reuse": {
        const stored = this.of(this.shared[plan.index]!);
        return withColumns(
          stored,
          plan.copies.map(({ column, source }) => [column, columnOf(stored, source)]),
        );
      }
      default:
        return this.deriveFrom(this.of(plan.input), plan);
    }
  }

  private deriveFrom(input: Estimate, plan: Extract<Plan, { input: Plan }>): Estimate {
    switch (plan.kind) {
      case "mapBatches":
        return { rows: input.rows && guess(input.rows.value), columns: new Map() };
      case "guard":
        return input;
      case "filter":
        return ofFilter(input, plan.predicate);
      case "project":
        return withColumns(
          input,
          plan.define.map((each) => [each.column, ofDefinition(input, each)]),
        );
      case "aggregate":
        return ofGroups(input, plan.keys);
      case "window": {
        const partitions = groupCount(input, plan.partitionBy);
        return partitions === undefined ? input : limited(input, plan.limit, partitions);
      }
      case "number":
        return withColumns(input, [[plan.column, { distinct: input.rows, domain: input.rows?.value }]]);
      case "repeat": {
        const copies = Math.max(
          0,
          Math.min(Number(plan.count.range!.max), plan.count.kind === "constant" ? Infinity : USUAL_COPIES),
        );
        const indexed = withColumns(input, [[plan.index, { distinct: guess(copies), domain: copies }]]);
        return resized(indexed, input.rows && input.rows.value * copies);
      }
      case "sort":
        return limited(input, plan.limit);
      case "limit":
        return limited(input, plan.count);
    }
  }
}
