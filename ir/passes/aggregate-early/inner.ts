import type { Column } from "../../expr/node.js";
import { columnsOf } from "../../expr/traverse.js";
import { inliner } from "../../pipeline/flow.js";
import type { Definition, Join, Plan } from "../../plan/nodes.js";
import type { Aggregate } from "../../plan/operators/aggregate.js";
import { exprsOfDefinitions, mapDefinition } from "../../plan/parts.js";
import { columnsUsedBy, schemaOf } from "../../plan/traverse.js";
import { graphOf, holds, meets, paired, planOf, setOf } from "../join-order/graph.js";
import type { InputSet, JoinGraph, Shape } from "../join-order/graph.js";
import { linkedShape, productsIn } from "../join-order/search.js";
import { extended, isCheap, partition, sourceOf } from "../predicates.js";
import { carriesFilter, splitMeasure, type Rewrite } from "./partials.js";

function restricted(shape: Shape, set: InputSet): Shape | undefined {
  if (!shape.sides) return meets(shape.set, set) ? shape : undefined;
  const [left, right] = shape.sides.map((side) => restricted(side, set));
  return left && right ? paired(left, right) : (left ?? right);
}

/** Adds inputs until only the group's keys link them to the rest, so that they have no more groups than the whole. */
function closed(graph: JoinGraph, start: InputSet, keys: readonly Column[]): InputSet {
  const isKeyed = ({ members }: JoinGraph["classes"][number]): boolean =>
    members.some(({ column }) => keys.includes(column)) && members.every(({ column }) => carriesFilter(column));
  const ties = [...graph.classes.filter((each) => !isKeyed(each)), ...graph.conditions];
  const grown = ties.reduce((set, tie) => (meets(set, tie.set) ? set | tie.set : set), start);
  return grown === start ? start : closed(graph, grown, keys);
}

/** `above` are the columns that are computed between the joins and the aggregate. */
export function belowInnerJoins(whole: Aggregate, above: readonly Definition[], root: Join): Rewrite | undefined {
  const graph = graphOf(root);
  if (!graph || graph.products > 0) return undefined;
  const used = columnsUsedBy(whole);
  const computed = [...graph.computed, ...above.map((each) => mapDefinition(each, inliner(graph.computed)))].filter(
    ({ column }) => used.includes(column),
  );
  const definitionOf = (column: Column): Definition | undefined => computed.find((each) => each.column === column);
  function inputsReadBy(...columns: readonly Column[]): InputSet {
    const read = columns.flatMap((column) => {
      const definition = definitionOf(column);
      return definition ? [...columnsOf(exprsOfDefinitions([definition]))] : [column];
    });
    const isRead = (input: Plan): boolean => read.some((column) => schemaOf(input).includes(column));
    return graph!.inputs.reduce((set, input, index) => (isRead(input) ? set | setOf(index) : set), 0n);
  }

  const measured = whole.measures.flatMap(({ argument }) => argument ?? []);
  const keySources = whole.keys.map((key) => (definitionOf(key) && sourceOf(definitionOf(key)!)) ?? key);
  // It is empty if rows are only counted, as nothing then says which side repeats its keys.
  const early = closed(graph, inputsReadBy(...measured), keySources);
  const inner = restricted(graph.written, early);
  const isEarly = (column: Column): boolean => holds(early, inputsReadBy(column));
  const isMixed = (column: Column): boolean => meets(early, inputsReadBy(column)) && !isEarly(column);
  if (!inner || early === graph.written.set || productsIn(graph, inner) > 0 || used.some(isMixed)) return undefined;
  // A lone input's condition is tested by the join above it, so it would see groups, in which -0 and 0 are one.
  if (!inner.sides && graph.conditions.some(({ set }) => meets(set, early))) return undefined;
  const [before, after] = partition(computed, ({ column }) => isEarly(column));
  if (!isCheap(...exprsOfDefinitions(before))) return undefined;

  const splits = whole.measures.map((measure) => splitMeasure(measure, measure.argument));
  let partial: Aggregate | undefined;
  function withPartial(plan: Plan, shape: Shape, needed: readonly Column[]): Plan {
    if (shape !== inner && plan.kind === "join")
      return { ...plan, left: withPartial(plan.left, shape.sides![0], [...needed, ...columnsUsedBy(plan)]) };
    const input = extended(plan, before);
    const keys = schemaOf(input).filter((column) => needed.includes(column));
    return (partial = { ...whole, input, keys, measures: splits.map((each) => each.partial) });
  }
  const shape = linkedShape(graph, inner);
  const input = extended(withPartial(planOf(graph, shape), shape, whole.keys), after);
  return { partial: partial!, total: { ...whole, input, measures: splits.map(({ total }) => total) } };
}
