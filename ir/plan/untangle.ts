import { nameColumn, userNameOf } from "../expr/names.js";
import { newColumn, type Column } from "../expr/node.js";
import { likenessFinder, withColumns } from "./likeness.js";
import type { Plan, Query } from "./nodes.js";
import { operatorOf } from "./operators/index.js";
import { inputsOf, nodesOf, schemaOf } from "./traverse.js";

/** A copy of a plan, and what each of the original's columns became, by position. */
interface Copy {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

/** After this many nodes were copied for a second reader, cheap ones are shared too, which bounds a plan's size. */
const MOST_REPEATED_NODES = 1000;

const fresh = (old: Column): Column => nameColumn(newColumn(old.name, old.type), userNameOf(old));

/** Reading a table again costs less than storing it, and each reader can then have its own filters. */
function isCheap(plan: Plan): boolean {
  let node = plan;
  while (node.kind === "filter" || node.kind === "project" || node.kind === "guard") node = node.input;
  return node.kind === "scan";
}

/** One node over copied inputs, with fresh columns for those that it defines. */
function copyNode(plan: Plan, inputs: readonly Copy[]): Copy {
  const copied = inputs.flatMap((input) => input.columns);
  const incoming = inputsOf(plan).flatMap(schemaOf);
  const columns = new Map(incoming.map((old, index) => [old, copied[index]!]));
  const column = (old: Column): Column => columns.get(old) ?? columns.set(old, fresh(old)).get(old)!;
  const copy = operatorOf(plan).withInputs(
    withColumns(plan, column),
    inputs.map((input) => input.plan),
  );
  return { plan: copy, columns: schemaOf(plan).map(column) };
}

/** A copy of a tree, in which every column is new. */
export function freshCopy(plan: Plan): Copy {
  return copyNode(plan, inputsOf(plan).map(freshCopy));
}

/** How many places read each plan, where those that are alike count as one. */
function countReaders(root: Plan, likenessOf: (plan: Plan) => Plan): Map<Plan, number> {
  const readers = new Map<Plan, number>();
  for (const node of new Set(nodesOf(root).map(likenessOf)))
    for (const input of inputsOf(node).map(likenessOf)) readers.set(input, (readers.get(input) ?? 0) + 1);
  return readers;
}

/**
 * Turns a plan that uses some nodes in several places into trees. A costly node becomes a shared
 * plan. That is no mere optimization: two runs of a float sum or a sample of groups could differ.
 * With `mergeAlike`, so do costly nodes that were built apart but do the same.
 */
export function untangle(query: Query, { mergeAlike = false } = {}): Query {
  const likenessOf = mergeAlike ? likenessFinder() : (plan: Plan): Plan => plan;
  const readers = countReaders(query.plan, likenessOf);
  if ([...readers.values()].every((count) => count === 1)) return query;

  const shared: Plan[] = [];
  const sharedCopies = new Map<Plan, Copy & { readonly index: number }>();
  const visited = new Set<Plan>();
  let repeats = 0;

  function copyTree(plan: Plan): Copy {
    if (visited.has(plan)) repeats++;
    visited.add(plan);
    return copyNode(plan, inputsOf(plan).map(visit));
  }

  function visit(plan: Plan): Copy {
    const likeness = likenessOf(plan);
    const mayRepeat = plan.kind === "scan" || (repeats < MOST_REPEATED_NODES && isCheap(plan));
    if (readers.get(likeness) === 1 || mayRepeat) return copyTree(plan);
    if (!sharedCopies.has(likeness)) {
      const copy = copyTree(plan);
      sharedCopies.set(likeness, { ...copy, index: shared.push(copy.plan) - 1 });
    }
    const { index, columns } = sharedCopies.get(likeness)!;
    const copies = schemaOf(plan).map((old, at) => ({ column: fresh(old), source: columns[at]! }));
    return { plan: { kind: "reuse", index, copies }, columns: copies.map(({ column }) => column) };
  }

  const { plan, columns } = copyTree(query.plan);
  const copies = new Map(schemaOf(query.plan).map((old, index) => [old, columns[index]!]));
  const outputs = query.outputs.map(({ name, column }) => ({ name, column: copies.get(column)! }));
  return { ...query, shared, plan, outputs };
}
