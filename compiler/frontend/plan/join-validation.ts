import { and, call, int, not, readColumn, string, TRUE } from "../../../ir/expr/build.js";
import type { Column, Expr } from "../../../ir/expr/node.js";
import type { MessagePart, Plan } from "../../../ir/plan/nodes.js";
import type { Build } from "../build.js";
import { validOf } from "./columns.js";
import { aggregated, callPosition, measureOf } from "./measures.js";
import { withOneRow } from "./scalars.js";
import { filtered, guarded } from "./steps.js";

const text = (value: string, when: Expr = TRUE): MessagePart => ({ when, value: string(value) });

function describeKey(name: string, column: Column): MessagePart[] {
  const { kind, nullable } = column.type;
  const when = validOf(column);
  const value = kind === "u64" ? call("widenUnsigned", readColumn(column)) : readColumn(column);
  const quote = kind === "string" ? [text('"', when)] : [];
  const unit = kind === "date" ? [text("day ", when)] : [];
  return [
    text(`${name} = `),
    ...unit,
    ...quote,
    { when, value },
    ...quote,
    ...(nullable ? [text("null", not(when))] : []),
  ];
}

/** The rows of `side`, once it is known that no two have the same keys. `claim` starts the error's message. */
export function withUniqueKeys(
  build: Build,
  side: Plan,
  keys: ReadonlyMap<string, Column>,
  { claim, matchNulls }: { claim: string; matchNulls: boolean },
): Plan {
  const count = measureOf(build, "count");
  const canMatch = matchNulls ? TRUE : and(...[...keys.values()].map(validOf));
  const described = [...keys].flatMap(([name, column], at) => [
    text(at ? ", " : " rows with "),
    ...describeKey(name, column),
  ]);
  const checked = guarded(aggregated(side, keys.values(), [count]), [
    {
      when: and(call("lt", int(1), readColumn(count.column)), canMatch),
      name: "Error",
      message: [text(`${claim} has `), { when: TRUE, value: readColumn(count.column) }, ...described],
      position: callPosition(build),
    },
  ]);
  // The filter always holds. It makes every row depend on the check, so that nothing can drop the check as unused.
  const groups = measureOf(build, "count", undefined, false);
  return filtered(withOneRow(side, aggregated(checked, [], [groups])), call("lt", int(0), readColumn(groups.column)));
}
