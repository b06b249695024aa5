import { readColumn, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import type { Definition } from "../plan/nodes.js";
import type { Reducer, Transition } from "../plan/operators/aggregate.js";
import { exprsOfDefinitions, mapCheck } from "../plan/parts.js";
import { inliner } from "./flow.js";
import type { FoldSet } from "./fold-set.js";
import type { Update } from "./sinks/folds.js";
import { newField, valueOrZero } from "./words.js";

/** The value of each column, and after it the validity of one that is nullable. */
function partsOf(columns: readonly Column[], definitions: readonly Omit<Definition, "column">[]): Expr[] {
  return definitions.flatMap(({ value, valid }, index) => {
    const column = columns[index]!;
    return column.type.nullable ? [valueOrZero({ column, value, valid }), valid] : [value];
  });
}

function fieldsFor(columns: readonly Column[]): Column[] {
  return columns.flatMap(({ name, type }) => [
    newField(name, type.kind),
    ...(type.nullable ? [newField("valid", "bool")] : []),
  ]);
}

/** Undoes `partsOf`. */
function definitionsOf(columns: readonly Column[], parts: readonly Expr[]): Definition[] {
  const rest = [...parts];
  return columns.map((column) => ({
    column,
    value: rest.shift()!,
    valid: column.type.nullable ? rest.shift()! : TRUE,
  }));
}

/** Each part of the final state of a user's aggregate. */
export function reduceRows(set: FoldSet, reducer: Reducer, when: Expr, inputs: readonly Definition[]): Definition[] {
  const { state, other, row, init, step, merge } = reducer;
  const parts = set.state(`fold${state[0]!.id}`, [when, ...exprsOfDefinitions(inputs)], () => {
    const [fields, otherFields, rowFields] = [fieldsFor(state), fieldsFor(other), fieldsFor(row)];
    const read = (column: Column): Expr => readColumn(column);
    const inline = inliner(
      definitionsOf([...state, ...other, ...row], [...fields, ...otherFields, ...rowFields].map(read)),
    );
    const updateOf = ({ next, checks }: Transition): Update => ({
      next: partsOf(state, next).map(inline),
      checks: checks.map((check) => mapCheck(check, inline)),
    });
    set.checks.push(...init.checks);
    return {
      op: "state",
      when,
      fields,
      other: otherFields,
      inputs: partsOf(row, inputs).map((value, index) => ({ field: rowFields[index]!, value })),
      initial: partsOf(state, init.next),
      step: updateOf(step),
      merge: updateOf(merge),
    };
  });
  return definitionsOf(state, parts);
}
