import { and } from "../../expr/build.js";
import type { Column, Expr } from "../../expr/node.js";
import { columnsOf, hasLoop } from "../../expr/traverse.js";
import { inliner } from "../../pipeline/flow.js";
import type { Definition, Join, JoinKey, Plan } from "../../plan/nodes.js";
import { mapDefinition } from "../../plan/parts.js";
import { exprsOfPlan, schemaOf } from "../../plan/traverse.js";
import { canThrow } from "../effects.js";
import { extended, partition, sourceOf, split } from "../predicates.js";

/** Some of a graph's inputs, a bit for each. */
export type InputSet = bigint;

/** A tree of joins over a set of inputs. */
export interface Shape {
  readonly set: InputSet;
  readonly sides?: readonly [Shape, Shape];
}

/** Inner joins, which can run in any order, and the filters and projections between them. */
export interface JoinGraph {
  readonly inputs: readonly Plan[];
  /** Each holds columns that must all be equal, and the inputs that they are of. */
  readonly classes: readonly { readonly set: InputSet; readonly members: readonly Member[] }[];
  readonly conditions: readonly { readonly set: InputSet; readonly condition: Expr }[];
  /** The columns that were computed between the joins, in terms of the inputs. */
  readonly computed: readonly Definition[];
  readonly written: Shape;
  /** How many of the joins were written without keys. */
  readonly products: number;
}

export interface Member {
  readonly column: Column;
  readonly input: number;
}

export const setOf = (input: number): InputSet => 1n << BigInt(input);
export const meets = (a: InputSet, b: InputSet): boolean => (a & b) !== 0n;
export const holds = (whole: InputSet, part: InputSet): boolean => (whole & part) === part;
export const paired = (left: Shape, right: Shape): Shape => ({ set: left.set | right.set, sides: [left, right] });

export function isReorderable(plan: Plan): plan is Join {
  if (plan.kind !== "join" || plan.how !== "inner") return false;
  return !plan.ordered && !plan.matchNulls && !canThrow(plan) && !hasLoop([plan.condition]);
}

export function leadsToJoin(plan: Plan): boolean {
  if (plan.kind !== "filter" && plan.kind !== "project") return isReorderable(plan);
  return !hasLoop(exprsOfPlan(plan)) && leadsToJoin(plan.input);
}

/** Gives nothing if a key is computed from several inputs, as it then ties the order down. */
export function graphOf(root: Join): JoinGraph | undefined {
  const inputs: Plan[] = [];
  const owners = new Map<Column, number>();
  const computed = new Map<Column, Definition>();
  const conditions: Expr[] = [];
  let classes: Column[][] = [];
  let isTied = false;
  let products = 0;

  const inline = (expr: Expr): Expr => inliner(computed.values())(expr);
  const inputsReadBy = (...exprs: Expr[]): Set<number> =>
    new Set([...columnsOf(exprs)].map((column) => owners.get(column)!));

  /** The key as a column of one input. */
  function keyOf(column: Column): Column {
    const definition = computed.get(column);
    const source = definition ? sourceOf(definition) : column;
    if (source) return source;
    const [input, ...others] = inputsReadBy(definition!.value, definition!.valid);
    if (input === undefined || others.length > 0) {
      isTied = true;
    } else {
      inputs[input] = extended(inputs[input]!, [definition!]);
      owners.set(column, input);
      computed.delete(column);
    }
    return column;
  }

  function equate(...columns: Column[]): void {
    const [touched, others] = partition(classes, (each) => columns.some((column) => each.includes(column)));
    classes = [...others, [...new Set([...touched.flat(), ...columns])]];
  }

  function visit(plan: Plan): Shape {
    if (isReorderable(plan)) {
      const shape = paired(visit(plan.left), visit(plan.right));
      for (const { left, right } of plan.keys) equate(keyOf(left), keyOf(right));
      if (plan.keys.length === 0) products++;
      conditions.push(inline(plan.condition));
      return shape;
    }
    if ((plan.kind === "filter" || plan.kind === "project") && leadsToJoin(plan)) {
      const shape = visit(plan.input);
      if (plan.kind === "filter") conditions.push(inline(plan.predicate));
      else for (const each of plan.define) computed.set(each.column, mapDefinition(each, inline));
      return shape;
    }
    for (const column of schemaOf(plan)) owners.set(column, inputs.length);
    return { set: setOf(inputs.push(plan) - 1) };
  }

  const written = visit(root);
  if (isTied) return undefined;
  const unionOf = (each: Iterable<number>): InputSet => [...each].reduce((set, input) => set | setOf(input), 0n);
  return {
    inputs,
    classes: classes.map((columns) => {
      const members = columns.map((column) => ({ column, input: owners.get(column)! }));
      return { set: unionOf(members.map(({ input }) => input)), members };
    }),
    conditions: split(...conditions).map((condition) => ({ set: unionOf(inputsReadBy(condition)) || 1n, condition })),
    computed: [...computed.values()],
    written,
    products,
  };
}

export function shareKeys({ classes }: JoinGraph, left: InputSet, right: InputSet): boolean {
  return classes.some(({ set }) => meets(set, left) && meets(set, right));
}

function keysBetween({ classes }: JoinGraph, left: InputSet, right: InputSet): JoinKey[] {
  return classes.flatMap(({ members }) => {
    const [lefts, rights] = [left, right].map((side) => {
      const within = members.filter(({ input }) => holds(side, setOf(input)));
      // Where they are of several inputs, a join below has made them equal.
      const areEqual = within.some(({ input }) => input !== within[0]!.input);
      return (areEqual ? within.slice(0, 1) : within).map(({ column }) => column);
    }) as [Column[], Column[]];
    if (lefts.length === 0 || rights.length === 0) return [];
    return [
      ...lefts.map((column) => ({ left: column, right: rights[0]! })),
      ...rights.slice(1).map((column) => ({ left: lefts[0]!, right: column })),
    ];
  });
}

/** The joins of a graph in a shape. Each key and condition is tested by the first join that can. */
export function planOf(graph: JoinGraph, shape: Shape): Plan {
  if (!shape.sides) return graph.inputs.find((_, input) => setOf(input) === shape.set)!;
  const [left, right] = shape.sides;
  const due = graph.conditions.filter(
    ({ set }) => holds(shape.set, set) && ![left, right].some((side) => side.sides && holds(side.set, set)),
  );
  return {
    kind: "join",
    how: "inner",
    left: planOf(graph, left),
    right: planOf(graph, right),
    keys: keysBetween(graph, left.set, right.set),
    matchNulls: false,
    condition: and(...due.map(({ condition }) => condition)),
    checks: [],
    padded: [],
    ordered: false,
  };
}
