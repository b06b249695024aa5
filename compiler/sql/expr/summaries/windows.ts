import { int, not, TRUE } from "../../../../ir/expr/build.js";
import { holdsOwnRow, type OrderedName, type WindowFrame } from "../../../../ir/plan/operators/window.js";
import type { Binder } from "../binder.js";
import type { WrittenCall } from "../calls.js";
import { castTo } from "../cast.js";
import { chosen } from "../choices.js";
import { byName, requireCount } from "../functions/function.js";
import { constantCount, wholeNumber } from "../literals.js";
import { subscripted } from "../nested.js";
import type { Summary, WindowSummary } from "../scope.js";
import { booleanOf, sqlValueOf, type SqlValue } from "../value.js";
import { AGGREGATES, bindAggregate } from "./aggregates.js";
import { frameOfWindow } from "./frames.js";
import { GroupCall } from "./group.js";

type WindowEntry = (b: Binder, written: WrittenCall, window: WindowSummary) => SqlValue;

function inFrame(window: WindowSummary, frame: WindowFrame | undefined): Summary {
  return { rows: window.rows, hasRows: holdsOwnRow(frame), add: (call) => window.add({ ...call, frame }) };
}

const ranking =
  (name: OrderedName): WindowEntry =>
  (b, written, window) => {
    requireCount(b, written.name, written.args.length, name === "ntile" ? 1 : 0);
    const constant = written.args[0] && constantCount(b, window.rows.bind(written.args[0]), "The number of buckets", 1);
    return sqlValueOf(window.add({ name, constant, position: b.position }));
  };

const shifting =
  (direction: 1 | -1): WindowEntry =>
  (b, written, window) => {
    const { name, args, ignoresNulls } = written;
    const { rows } = window;
    requireCount(b, name, args.length, 1, 3);
    const offset = direction * (args[1] ? constantCount(b, rows.bind(args[1]), "The offset", -Infinity) : 1) + 0;
    const shift = (a: SqlValue): SqlValue =>
      sqlValueOf(window.add({ name: "shift", argument: rows.store(name, a), constant: offset, position: b.position }));
    const nearest = (): SqlValue => {
      if (Math.abs(offset) !== 1)
        b.refuse(`With IGNORE NULLS, ${name} moves by one row.`, "Filter out the nulls first.", "invalidAggregate");
      const frame: WindowFrame =
        offset < 0 ? { unit: "rows", start: -Infinity, end: -1 } : { unit: "rows", start: 1, end: Infinity };
      const g = new GroupCall(b, written, inFrame(window, frame));
      return g.end(offset < 0 ? "last" : "first", g.argument(0), true);
    };
    const a = rows.bind(args[0]!);
    const moved = ignoresNulls ? nearest() : shift(a);
    if (!args[2]) return moved;
    const isThere = ignoresNulls || a.valid === TRUE ? moved.valid : shift(booleanOf(TRUE)).valid;
    // As in DuckDB, the default takes the type of the value.
    return chosen(
      isThere,
      moved,
      b.within(not(isThere), () => castTo(b, b.bind(args[2]!), moved.type)),
    );
  };

const framed =
  (count: number, compute: (g: GroupCall) => SqlValue): WindowEntry =>
  (b, written, window) => {
    requireCount(b, written.name, written.args.length, count);
    return compute(new GroupCall(b, written, inFrame(window, frameOfWindow(b, window))));
  };

export const WINDOW_FUNCTIONS = byName<WindowEntry>({
  row_number: ranking("rowNumber"),
  rank: ranking("rank"),
  "dense_rank rank_dense": ranking("denseRank"),
  percent_rank: ranking("percentRank"),
  cume_dist: ranking("cumeDist"),
  ntile: ranking("ntile"),
  lag: shifting(-1),
  lead: shifting(1),
  first_value: framed(1, (g) => g.end("first", g.argument(0), g.written.ignoresNulls)),
  last_value: framed(1, (g) => g.end("last", g.argument(0), g.written.ignoresNulls)),
  nth_value: framed(2, (g) => {
    const [a, position] = [g.argument(0), constantCount(g.b, g.argument(1), "The position", 1)];
    const values = g.written.ignoresNulls
      ? g.measure({ name: "bottomK", constant: position }, a, booleanOf(TRUE))
      : g.leading(a, position);
    return subscripted(g.b, values, wholeNumber(int(position)));
  }),
});

export function bindWindow(b: Binder, written: WrittenCall, window: WindowSummary): SqlValue {
  const { name } = written;
  if (AGGREGATES.has(name)) return bindAggregate(b, written, inFrame(window, frameOfWindow(b, window)));
  const compute =
    WINDOW_FUNCTIONS.get(name) ??
    b.refuse(`There is no window function ${name}.`, "See docs/sql-functions.md.", "unsupportedFunction");
  if (written.isDistinct || written.filter || written.orderBy.length > 0)
    b.refuse(`${name} takes no DISTINCT, ORDER BY or FILTER.`, "Order the rows in OVER (…).", "invalidAggregate");
  return window.rows.at(b.site, () => compute(b, written, window));
}
