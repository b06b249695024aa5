import { floorDiv, greatest, minus, plus, times } from "../../../../ir/expr/arithmetic.js";
import { and, call, FALSE, float, select, string, TRUE } from "../../../../ir/expr/build.js";
import { partTypesOf } from "../../../../ir/expr/types.js";
import type { AggregateName } from "../../../../ir/plan/operators/aggregate.js";
import { roundedFloat } from "../../../frontend/numeric/scaling.js";
import { arithmetic } from "../arithmetic.js";
import type { Binder } from "../binder.js";
import type { WrittenCall } from "../calls.js";
import { castTo } from "../cast.js";
import { isNotANumber } from "../compare.js";
import { byName, requireCount } from "../functions/function.js";
import { joinedList, meanOfList, totalOfList } from "../functions/lists.js";
import { constantDouble, constantText } from "../literals.js";
import { itemAt, mapList, sizeOfList } from "../nested.js";
import type { Summary } from "../scope.js";
import { slotOf } from "../store.js";
import { BIGINT, DOUBLE, INTEGER, isOfFamily, NUMBERS, timestampType } from "../types.js";
import { booleanOf, onlyWhere, typed, type SqlValue } from "../value.js";
import { GroupCall } from "./group.js";

interface AggregateEntry {
  readonly counts: readonly [min: number, max: number];
  readonly compute: (g: GroupCall) => SqlValue;
  /** Whether DISTINCT is computed, or changes nothing. */
  readonly takesDistinct: boolean;
}

const of = (
  count: number | [number, number],
  compute: AggregateEntry["compute"],
  takesDistinct = false,
): AggregateEntry => ({
  counts: typeof count === "number" ? [count, count] : count,
  compute,
  takesDistinct,
});

function summand(g: GroupCall): SqlValue {
  const a = g.argument(0);
  return isOfFamily(a, "boolean") || a.literal === "null" ? castTo(g.rows, a, INTEGER) : a;
}

function sum(g: GroupCall, a: SqlValue): SqlValue {
  if (!g.written.isDistinct) return onlyWhere(g.measure("sum", a), g.hasAny(a));
  const values = g.sorted(a);
  return totalOfList(g.b, values, g.picks(values))[0];
}

function average(g: GroupCall): SqlValue {
  const a = summand(g);
  if (isOfFamily(a, "interval")) {
    const mean = arithmetic(g.b, "/", sum(g, a), g.count(a));
    return { ...mean, valid: g.hasAny(a) };
  }
  if (!g.written.isDistinct) return g.measure("mean", a);
  const values = g.sorted(a);
  return meanOfList(g.b, values, g.picks(values));
}

function maximum(g: GroupCall): SqlValue {
  const a = g.argument(0);
  const most = g.measure("max", a);
  if (!isOfFamily(a, "float") || isNotANumber(a.value) === FALSE) return most;
  const hasNaN = g.measure("any", booleanOf(isNotANumber(a.value), a.valid));
  return typed(most.type, select(hasNaN.value, float(NaN), most.value), most.valid);
}

/** The fraction of a quantile. WITHIN GROUP may count it from the greatest. */
function fractionOf(g: GroupCall): number {
  const fraction = constantDouble(g.b, g.argument(1), "The fraction");
  if (!(fraction >= 0 && fraction <= 1))
    g.b.refuse(`The fraction cannot be ${fraction}.`, "Give a number from 0 to 1.", "invalidAggregate");
  return fraction;
}

const countsDown = ({ written }: GroupCall): boolean =>
  written.name.startsWith("percentile") && written.orderBy[0]?.options.sort === "Desc";

function discreteQuantile(g: GroupCall, a: SqlValue, fraction: number): SqlValue {
  const values = g.sorted(a);
  const size = sizeOfList(values);
  // In billionths, so that 0.3 of 10 values is exactly 3.
  const rank = greatest(floorDiv(plus(times(size, Math.round(fraction * 1e9)), 1e9 - 1), 1e9), 1);
  return onlyWhere(itemAt(values, countsDown(g) ? minus(size, rank) : minus(rank, 1)), values.valid);
}

function continuousQuantile(g: GroupCall, a: SqlValue, fraction: number): SqlValue {
  const constant = countsDown(g) ? 1 - fraction : fraction;
  if (!isOfFamily(a, "date", "timestamp", "interval")) return g.measure({ name: "quantile", constant }, a);
  const moment = isOfFamily(a, "date") ? castTo(g.rows, a, timestampType("ms")) : a;
  const { value, valid } = g.measure(
    { name: "quantile", constant },
    typed(BIGINT, slotOf(g.rows, moment).value, a.valid),
  );
  return typed(moment.type, call("toInt", roundedFloat(value, "halfExpand")), valid);
}

function median(g: GroupCall): SqlValue {
  const a = g.argument(0);
  return (isOfFamily(a, ...NUMBERS, "date", "timestamp", "interval") ? continuousQuantile : discreteQuantile)(
    g,
    a,
    0.5,
  );
}

function correlation(g: GroupCall): SqlValue {
  const [x, y] = [g.argument(0, "number"), g.argument(1, "number")];
  const { value, valid } = g.measure({ name: "correlation" }, x, y);
  return typed(DOUBLE, select(valid, value, float(NaN)), g.hasAny(booleanOf(TRUE, and(x.valid, y.valid))));
}

/** The values in the call's order. With DISTINCT, equal ones must come to lie together. */
function collected(g: GroupCall, a: SqlValue): SqlValue {
  const { isDistinct, orderBy } = g.written;
  if (
    isDistinct &&
    orderBy.length > 0 &&
    g.rows.within(g.counts, () => g.rows.bind(orderBy[0]!.expr)).value !== a.value
  )
    g.b.refuse(
      "With DISTINCT, an aggregate is ordered by its argument.",
      "Write list(DISTINCT x ORDER BY x).",
      "invalidAggregate",
    );
  return g.leading(a);
}

function list(g: GroupCall): SqlValue {
  const values = collected(g, g.argument(0));
  if (!g.written.isDistinct) return values;
  return mapList(g.b, values, partTypesOf(values.type)[0]!, (item, index) => [item, g.picks(values)(index)]);
}

function stringAgg(g: GroupCall): SqlValue {
  const a = g.argument(0);
  const separator = g.written.args[1] ? constantText(g.b, g.argument(1), "The separator") : ",";
  const values = collected(g, a);
  const text = joinedList(g.b, values, string(separator), g.picks(values));
  return a.valid === TRUE ? { ...text, valid: values.valid } : text;
}

const statistic = (name: AggregateName, constant?: number): AggregateEntry =>
  of(1, (g) => g.measure({ name, constant }, g.argument(0, "number")));

function spread(name: AggregateName, count: 1 | 2, constant: 0 | 1): AggregateEntry {
  return of(count, (g) =>
    g.measure({ name, constant }, g.argument(0, "number"), count === 2 ? g.argument(1, "number") : undefined),
  );
}

export const AGGREGATES = byName<AggregateEntry>({
  "count count_star": of(
    [0, 1],
    (g) => {
      if (g.written.args.length === 0) return g.measure("count");
      return g.written.isDistinct ? g.measure("countDistinct", g.argument(0)) : g.count(g.argument(0));
    },
    true,
  ),
  "count_if countif": of(1, (g) => sum(g, castTo(g.rows, g.argument(0, "boolean"), INTEGER))),
  approx_count_distinct: of(1, (g) => g.measure("approxCountDistinct", g.argument(0)), true),
  sum: of(1, (g) => sum(g, summand(g)), true),
  "avg mean": of(1, average, true),
  product: of(1, (g) => g.measure("product", g.argument(0, "double"))),
  min: of(1, (g) => g.measure("min", g.argument(0)), true),
  max: of(1, maximum, true),
  bool_and: of(1, (g) => g.measure("all", g.argument(0, "boolean")), true),
  bool_or: of(1, (g) => g.measure("any", g.argument(0, "boolean")), true),
  "arg_min argmin min_by": of(2, (g) => g.measure("argMin", g.argument(0), g.keyOf(g.argument(1))), true),
  "arg_max argmax max_by": of(2, (g) => g.measure("argMax", g.argument(0), g.keyOf(g.argument(1))), true),
  "first arbitrary": of(1, (g) => g.end("first", g.argument(0), g.written.ignoresNulls), true),
  last: of(1, (g) => g.end("last", g.argument(0), g.written.ignoresNulls)),
  any_value: of(1, (g) => g.end("first", g.argument(0), true), true),
  "var_samp variance": spread("variance", 1, 1),
  var_pop: spread("variance", 1, 0),
  "stddev_samp stddev": spread("stddev", 1, 1),
  stddev_pop: spread("stddev", 1, 0),
  covar_samp: spread("covariance", 2, 1),
  covar_pop: spread("covariance", 2, 0),
  corr: of(2, correlation),
  skewness: statistic("skew"),
  kurtosis: statistic("kurtosis"),
  median: of(1, median),
  "quantile_cont percentile_cont": of(2, (g) => continuousQuantile(g, g.argument(0), fractionOf(g))),
  "quantile_disc quantile percentile_disc": of(2, (g) => discreteQuantile(g, g.argument(0), fractionOf(g))),
  mode: of(1, (g) => g.measure("mode", g.argument(0))),
  "list array_agg": of(1, list, true),
  "string_agg group_concat listagg": of([1, 2], stringAgg, true),
});

const SKIPPING = ["first", "arbitrary", "last", "any_value"];

export function bindAggregate(b: Binder, written: WrittenCall, summary: Summary): SqlValue {
  const { name, args, isDistinct } = written;
  const { counts, compute, takesDistinct } = AGGREGATES.get(name)!;
  requireCount(b, name, args.length, ...counts);
  if (isDistinct && (!takesDistinct || args.length === 0))
    b.refuse(`${name} cannot take DISTINCT here.`, "Take the distinct rows in a subquery first.", "invalidAggregate");
  if (written.ignoresNulls && !SKIPPING.includes(name))
    b.refuse(`${name} cannot take IGNORE NULLS.`, "Write FILTER (WHERE x IS NOT NULL).", "invalidAggregate");
  // An order that changes nothing must still be one.
  for (const { expr } of written.orderBy) summary.rows.within(FALSE, () => summary.rows.bind(expr));
  return summary.rows.at(b.site, () => compute(new GroupCall(b, written, summary)));
}
