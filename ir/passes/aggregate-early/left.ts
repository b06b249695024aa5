import { int, readColumn, select, TRUE } from "../../expr/build.js";
import { newColumn, type Column } from "../../expr/node.js";
import { columnsOf } from "../../expr/traverse.js";
import type { Definition, Join } from "../../plan/nodes.js";
import type { Aggregate, Measure } from "../../plan/operators/aggregate.js";
import { exprsOfDefinitions } from "../../plan/parts.js";
import { schemaOf } from "../../plan/traverse.js";
import { canThrow } from "../effects.js";
import { extended, sourceOf } from "../predicates.js";
import { carriesFilter, splitMeasure, type Rewrite } from "./partials.js";

/** Groups the right side by the join's keys. Each measure must be of one of its columns, which are null without a match. */
export function belowLeftJoin(whole: Aggregate, above: readonly Definition[], join: Join): Rewrite | undefined {
  if (join.condition !== TRUE || canThrow(join) || join.ordered || join.matchNulls) return undefined;
  const original = (column: Column): Column | undefined => {
    const definition = above.find((each) => each.column === column);
    return definition ? sourceOf(definition) : column;
  };
  const rightColumnOf = (argument: Column): Column | undefined =>
    join.padded.find(({ column }) => column === original(argument))?.source;
  const computedKeys = above.filter(({ column }) => whole.keys.includes(column));
  const keyReads = [
    ...whole.keys.filter((key) => !computedKeys.some(({ column }) => column === key)),
    ...columnsOf(exprsOfDefinitions(computedKeys)),
  ];
  const applies =
    join.keys.length > 0 &&
    join.keys.every(({ left }) => carriesFilter(left) && whole.keys.map(original).includes(left)) &&
    keyReads.every((column) => schemaOf(join.left).includes(column)) &&
    whole.measures.every(({ argument }) => !argument || rightColumnOf(argument));
  if (!applies) return undefined;

  const splits = whole.measures.map((each) => splitMeasure(each, each.argument && rightColumnOf(each.argument)));
  const partial: Aggregate = {
    ...whole,
    input: join.right,
    keys: [...new Set(join.keys.map(({ right }) => right))],
    measures: splits.map((each) => each.partial),
  };
  const padded = partial.measures.map(({ column: source }) => ({
    column: newColumn(source.name, { ...source.type, nullable: true }),
    source,
  }));
  const rowCounts: Definition[] = [];
  const measures = splits.map(({ partial: { argument }, total }, index): Measure => {
    const { column, source } = padded[index]!;
    if (argument) return { ...total, argument: column };
    // A left row without a match is still a row.
    const value = select(readColumn(column, "valid"), readColumn(column), int(1));
    rowCounts.push({ column: newColumn(source.name, source.type), value, valid: TRUE });
    return { ...total, argument: rowCounts.at(-1)!.column };
  });
  const input = extended({ ...join, right: partial, padded }, [...computedKeys, ...rowCounts]);
  return { partial, total: { ...whole, input, measures } };
}
