import { readColumn } from "../expr/build.js";
import { newColumn, type Column, type Expr } from "../expr/node.js";
import { columnsOf, substituter } from "../expr/traverse.js";
import type { Plan, Query } from "./nodes.js";
import { operatorOf } from "./operators/index.js";
import { exprsOfPlan, inputsOf, nodesOf, schemaOf } from "./traverse.js";

/** A copy of a plan, and what each of the original's columns became. */
interface Copy {
  readonly plan: Plan;
  readonly columns: ReadonlyMap<Column, Column>;
}

const fresh = ({ name, type }: Column): Column => newColumn(name, type);

/** Reading a table again costs less than storing it, and each reader can then have its own filters. */
function isCheap(plan: Plan): boolean {
  return nodesOf(plan).every(
    ({ kind }) => kind === "scan" || kind === "filter" || kind === "project" || kind === "guard",
  );
}

/** One node over copied inputs, with fresh columns for those that it defines. */
function copyNode(plan: Plan, inputs: readonly Copy[]): Copy {
  const columns = new Map(inputs.flatMap((input) => [...input.columns]));
  const column = (old: Column): Column => columns.get(old) ?? columns.set(old, fresh(old)).get(old)!;
  const reads = new Map<Expr, Expr>();
  for (const old of columnsOf(exprsOfPlan(plan))) {
    reads.set(readColumn(old), readColumn(column(old)));
    if (old.type.nullable) reads.set(readColumn(old, "valid"), readColumn(column(old), "valid"));
  }
  const operator = operatorOf(plan);
  const copy = operator.withInputs(
    operator.rewrite(plan, { column, expr: substituter(reads) }),
    inputs.map((input) => input.plan),
  );
  return { plan: copy, columns: new Map(schemaOf(plan).map((old) => [old, column(old)])) };
}

/**
 * Turns a plan that uses some nodes in several places into trees. A costly node becomes a shared
 * plan. That is no mere optimization: two runs of a float sum or a sample of groups could differ.
 */
export function untangle(query: Query): Query {
  const readers = new Map<Plan, number>();
  for (const input of nodesOf(query.plan).flatMap(inputsOf)) readers.set(input, (readers.get(input) ?? 0) + 1);
  if ([...readers.values()].every((count) => count === 1)) return query;

  const shared: Plan[] = [];
  const sharedCopies = new Map<Plan, Copy & { readonly index: number }>();
  const copyTree = (plan: Plan): Copy => copyNode(plan, inputsOf(plan).map(visit));

  function visit(plan: Plan): Copy {
    if (readers.get(plan) === 1 || isCheap(plan)) return copyTree(plan);
    if (!sharedCopies.has(plan)) {
      const copy = copyTree(plan);
      sharedCopies.set(plan, { ...copy, index: shared.push(copy.plan) - 1 });
    }
    const { index, columns } = sharedCopies.get(plan)!;
    const copies = [...columns].map(([old, source]) => ({ old, column: fresh(source), source }));
    return {
      plan: { kind: "reuse", index, copies: copies.map(({ column, source }) => ({ column, source })) },
      columns: new Map(copies.map(({ old, column }) => [old, column])),
    };
  }

  const { plan, columns } = copyTree(query.plan);
  return {
    ...query,
    shared,
    plan,
    outputs: query.outputs.map(({ name, column }) => ({ name, column: columns.get(column)! })),
  };
}
