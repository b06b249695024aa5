import { and, readColumn } from "../../../ir/expr/build.js";
import type { NamedColumns } from "./arguments.js";
import { define, redefined, validOf } from "./columns.js";
import { filtered, type Relation } from "./steps.js";

export function dropNullsStep(input: Relation, required: NamedColumns): Relation {
  const nullable = new Set([...required.values()].filter(({ type }) => type.nullable));
  if (nullable.size === 0) return input;
  const plan = filtered(input.plan, and(...[...nullable].map(validOf)));
  return redefined(
    { ...input, plan },
    (column) => nullable.has(column) && define(column.name, column.type, readColumn(column)),
  );
}
