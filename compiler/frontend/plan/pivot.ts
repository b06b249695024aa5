import { FALSE } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import type { Definition } from "../../../ir/plan/nodes.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { equals } from "../lambda/compare.js";
import { fromHost } from "../lambda/host.js";
import { valueOfColumn } from "../lambda/value.js";
import { summarized } from "./aggregate.js";
import { checkName, describeArgument, findColumn, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { Options } from "./options.js";
import { rejectParameter } from "./parameters.js";
import type { Lambda, Relation } from "./steps.js";
import { storeValue } from "./store.js";

interface Pivot {
  readonly on: unknown;
  readonly values: unknown;
  readonly options: unknown;
}

const isPrimitive = (value: unknown): boolean =>
  value === null || ["string", "number", "bigint", "boolean"].includes(typeof value);

/** Each value behind the name of its column. A parameter can be a value, but cannot give a name. */
function namedValuesOf(build: Build, values: unknown): [string, unknown][] {
  const suggestion = 'List them, as in ["q1", "q2"], or name them, as in { first: 1, second: 2 }.';
  const isObject = typeof rejectParameter(build, values) === "object" && values !== null;
  if (!isObject || Object.keys(values as object).length === 0) {
    const message = `pivot needs the values that become columns, but got ${describeArgument(build, values)}.`;
    throw build.error("invalidArgument", message, suggestion);
  }
  if (!Array.isArray(values)) return Object.entries(values as object);
  return values.map((value) => {
    if (isPrimitive(value)) return [String(value), value];
    throw build.error(
      "invalidArgument",
      `${describeArgument(build, value)} cannot name a column of pivot.`,
      suggestion,
    );
  });
}

/** Each new column is the lambda's result for the rows of a group that have one of the values. */
export function pivotStep(
  input: Relation,
  keys: NamedColumns,
  { on, values, options }: Pivot,
  lambda: Lambda,
): Relation | undefined {
  const { build } = lambda;
  const prefix = new Options(build, "pivot", ["prefix"], options).text("prefix") ?? "";
  const source = findColumn(build, input.columns, on);
  const named = namedValuesOf(build, values).map(
    ([name, value]) => [checkName(build, prefix + name, "column"), value] as const,
  );
  const hint = lambda.hints.ofValue(lambda.node);

  return summarized(input, keys, lambda, (m, summarize) => {
    const columns: [string, Column][] = [];
    const define: Definition[] = [];
    for (const [name, value] of named) {
      const matches = equals(m, valueOfColumn(source), fromHost(m, value), "sameValueZero");
      if (matches === FALSE) {
        const message = `${JSON.stringify(on)} is ${formatType(source.type)}, so it is never ${describeArgument(build, value)}.`;
        throw build.error("invalidArgument", message, "Give pivot values of the column's type.");
      }
      const stored = storeValue(m, name, `column ${JSON.stringify(name)}`, summarize(matches), hint);
      if (!stored) return undefined;
      columns.push([name, stored.column]);
      if (stored.definition) define.push(stored.definition);
    }
    return { columns: withoutDuplicates(build, columns), define };
  });
}
