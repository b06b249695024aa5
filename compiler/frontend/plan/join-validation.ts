import { and, call, int, not, readColumn, string, TRUE } from "../../../ir/expr/build.js";
import { digitsOf } from "../../../ir/expr/decimals.js";
import type { Column, Expr } from "../../../ir/expr/node.js";
import type { MessagePart, Plan } from "../../../ir/plan/nodes.js";
import type { Build } from "../build.js";
import { validOf } from "./columns.js";
import { aggregated, callPosition, measureOf } from "./measures.js";
import { withOneRow } from "./scalars.js";
import { filtered, guarded } from "./steps.js";

const text = (value: string, when: Expr = TRUE): MessagePart => ({ when, value: string(value) });

/** A key's value as an expression, and the texts that go before and after it. */
function shownKey(column: Column): [before: string, value: Expr, after: string] {
  const { kind, logical } = column.type;
  const value = readColumn(column);
  if (logical?.name === "decimal") return ["", digitsOf(column.type, value), logical.scale ? `e-${logical.scale}` : ""];
  if (logical && kind === "string") return ["", string(`one ${logical.name} value`), ""];
  if (logical) return ["", value, ` ${"unit" in logical ? logical.unit : "ns"}`];
  if (kind === "string") return ['"', value, '"'];
  return [kind === "date" ? "day " : "", kind === "u64" ? call("widenUnsigned", value) : value, ""];
}

function describeKey(name: string, column: Column): MessagePart[] {
  const when = validOf(column);
  const [before, value, after] = shownKey(column);
  const around = (part: string): MessagePart[] => (part ? [text(part, when)] : []);
  const missing = column.type.nullable ? [text("null", not(when))] : [];
  return [text(`${name} = `), ...around(before), { when, value }, ...around(after), ...missing];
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
