// Turns a plan that reads the columns of an outer row into one that serves all outer rows at once.
//
// Conditions on the outer row rise until they become those of a join. An aggregate, a window or a limit lets
// equalities pass, by working apart for each value of their inner sides. Where nothing else works, the plan is joined
// with the distinct outer values, and reads those from there on.
import { and, call, int, readColumn, select, TRUE, zeroOf } from "../../../ir/expr/build.js";
import { newColumn, valueTypeOf, type Column, type Expr } from "../../../ir/expr/node.js";
import { columnsOf, hasLoop } from "../../../ir/expr/traverse.js";
import { filtered, partition, renamer, split } from "../../../ir/passes/predicates.js";
import { typeOfCall } from "../../../ir/plan/aggregate-type.js";
import type { Concat, Definition, Join, Limit, Numbering, Plan, Project } from "../../../ir/plan/nodes.js";
import type { Aggregate } from "../../../ir/plan/operators/aggregate.js";
import { mapCheck } from "../../../ir/plan/parts.js";
import { exprsOfPlan, mapInputs, mapPlanExprs, schemaOf } from "../../../ir/plan/traverse.js";
import type { Build } from "../../frontend/build.js";
import { copyOf, define, extended, paddedOf, validOf } from "../../frontend/plan/columns.js";
import { productOf } from "../../frontend/plan/join-keys.js";
import { aggregated, callPosition } from "../../frontend/plan/measures.js";
import { sorted } from "../../frontend/plan/row-order.js";
import { withConditions, withSameValues } from "../matching.js";
import { asKeys } from "./equalities.js";
import { freeColumnsOf, outerColumnsOf } from "./free-columns.js";

/** For one outer row, the original gives the rows of `plan` that meet `conditions`, or whose `copies` equal that row. */
interface Lifted {
  readonly plan: Plan;
  readonly conditions: readonly Expr[];
  readonly copies?: readonly Column[] | undefined;
}

type Bound = Lifted & { readonly copies: readonly Column[] };

/** Lifts the parts of one subquery. */
class Lifter {
  private readonly lifted = new Map<Plan, Lifted>();
  private readonly distinct: Plan;

  constructor(
    private readonly build: Build,
    outer: Plan,
    readonly columns: readonly Column[],
  ) {
    this.distinct = aggregated(outer, columns, []);
  }

  lift(plan: Plan): Lifted {
    if (!this.columns.some((column) => freeColumnsOf(plan).has(column))) return { plan, conditions: [] };
    if (!this.lifted.has(plan)) this.lifted.set(plan, this.liftNode(plan));
    return this.lifted.get(plan)!;
  }

  /** `join` with a lifted right side. On its left, `stand` are the columns of the outer row. */
  matched(join: Join, right: Lifted, stand: readonly Column[]): Join {
    const rename = renamer(this.columns, stand);
    const own = { ...join, right: right.plan, condition: rename(join.condition) };
    const renamed = { ...own, checks: join.checks.map((check) => mapCheck(check, rename)) };
    return right.copies
      ? withSameValues(this.build, renamed, stand, right.copies)
      : withConditions(renamed, right.conditions.map(rename));
  }

  /** Gives each row of `left` the one row of an aggregate without keys, which has one even where no row matches. */
  withTotals(left: Plan, node: Aggregate, stand: readonly Column[], ordered: boolean): Plan {
    const { keys, ...input } = this.keyed(node.input);
    const measures = node.measures.map((each) => ({
      ...each,
      column: newColumn(each.column.name, typeOfCall(each, keys.length > 0)!),
    }));
    const padded = measures.map(({ column }) => paddedOf(column));
    const groups = { ...input, plan: aggregated(input.plan, keys, measures) };
    const join = this.matched({ ...productOf(left, groups.plan), how: "left", padded, ordered }, groups, stand);
    const definitions = node.measures.map(({ column }, at): Definition => {
      const [value, valid] = [readColumn(padded[at]!.column), validOf(padded[at]!.column)];
      if (column.type.nullable) return { column, value, valid };
      return { column, value: select(valid, value, zeroOf(valueTypeOf(column.type))), valid: TRUE };
    });
    return { kind: "project", input: join, keep: schemaOf(left), define: definitions };
  }

  private readsOuter(...exprs: readonly Expr[]): boolean {
    return [...columnsOf(exprs)].some((column) => this.columns.includes(column));
  }

  /** The distinct outer rows. */
  private domain(): Bound {
    const define = this.columns.map((column) => copyOf(column));
    const plan: Plan = { kind: "project", input: this.distinct, keep: [], define };
    return { plan, conditions: [], copies: define.map(({ column }) => column) };
  }

  private bound(input: Lifted): Bound {
    if (input.copies) return input as Bound;
    const domain = this.domain();
    return { ...domain, plan: this.matched(productOf(domain.plan, input.plan), input, domain.copies) };
  }

  /** Lifts a plan so that an outer row gets all or none of the rows with one value of `keys`. */
  private keyed(plan: Plan): Lifted & { readonly keys: readonly Column[] } {
    const input = this.lift(plan);
    const found = input.copies ? undefined : asKeys(input.conditions, schemaOf(input.plan), this.columns);
    if (found) return { ...found, plan: extended(input.plan, found.definitions) };
    const bound = this.bound(input);
    return { ...bound, keys: bound.copies };
  }

  /** A node with one input, over that input. */
  private over<Node extends Plan>(node: Node, input: Lifted): Lifted & { readonly plan: Node } {
    const renamed = input.copies ? mapPlanExprs(node, renamer(this.columns, input.copies)) : node;
    return { ...input, plan: mapInputs(renamed, () => input.plan) };
  }

  private liftNode(node: Plan): Lifted {
    switch (node.kind) {
      case "filter": {
        const input = this.lift(node.input);
        if (input.copies || hasLoop([node.predicate])) return this.over(node, this.bound(input));
        const [outer, own] = partition(split(node.predicate), (each) => this.readsOuter(each));
        return { plan: filtered(input.plan, own), conditions: [...input.conditions, ...outer] };
      }
      case "project":
        return this.liftProject(node);
      case "join":
        return this.liftJoin(node);
      case "concat":
        return this.liftConcat(node);
      case "limit":
        return this.liftLimit(node);
      case "number":
        return this.liftNumbering(node);
      case "sort":
        return this.over(node, this.keyed(node.input));
      case "aggregate": {
        if (node.keys.length === 0) {
          const domain = this.domain();
          return { ...domain, plan: this.withTotals(domain.plan, node, domain.copies, false) };
        }
        const input = this.keyed(node.input);
        return { ...input, plan: aggregated(input.plan, [...node.keys, ...input.keys], node.measures) };
      }
      case "window": {
        const input = this.keyed(node.input);
        return this.over({ ...node, partitionBy: [...new Set([...input.keys, ...node.partitionBy])] }, input);
      }
      case "repeat": {
        const input = this.bound(this.lift(node.input));
        return this.over({ ...node, keep: [...node.keep, ...input.copies] }, input);
      }
      case "guard":
        // It must not see rows that no outer row asks for.
        return this.over(node, this.bound(this.lift(node.input)));
      default:
        throw new Error(`internal: a ${node.kind} reads an outer row`);
    }
  }

  /** What the conditions read is carried on in fresh columns, as the input may be used twice. */
  private liftProject(node: Project): Lifted {
    const exprs = exprsOfPlan(node);
    const below = this.lift(node.input);
    const { plan, conditions, copies } = this.over(
      node,
      this.readsOuter(...exprs) || hasLoop(exprs) ? this.bound(below) : below,
    );
    const read = columnsOf(conditions);
    const carried = copies ?? schemaOf(plan.input).filter((column) => read.has(column) && !node.keep.includes(column));
    const definitions = carried.map((column) => copyOf(column));
    const fresh = definitions.map(({ column }) => column);
    return {
      plan: { ...plan, define: [...plan.define, ...definitions] },
      conditions: conditions.map(renamer(carried, fresh)),
      copies: copies && fresh,
    };
  }

  private liftJoin(node: Join): Lifted {
    const [left, right] = [this.lift(node.left), this.lift(node.right)];
    const isPlain = node.checks.length === 0 && !hasLoop([node.condition]) && node.how !== "full";
    if (isPlain && right.plan === node.right && right.conditions.length === 0 && !this.readsOuter(node.condition))
      return { ...left, plan: { ...node, left: left.plan } };
    const join = { ...node, ordered: node.ordered && node.how === "mark" };
    if (isPlain && node.how === "inner" && !left.copies && !right.copies) {
      const [outer, own] = partition(split(node.condition), (each) => this.readsOuter(each));
      const plan = { ...join, left: left.plan, right: right.plan, condition: and(...own) };
      return { plan, conditions: [...left.conditions, ...right.conditions, ...outer] };
    }
    const first = this.bound(left);
    if (node.how !== "full")
      return { ...first, plan: this.matched({ ...join, left: first.plan }, right, first.copies) };

    const second = this.bound(right);
    const padded = [...first.copies, ...second.copies].map(paddedOf);
    const input = this.matched(
      { ...join, left: first.plan, padded: [...node.padded, ...padded] },
      second,
      first.copies,
    );
    const definitions = this.columns.map(({ name, type }, at) => {
      const [a, b] = [padded[at]!.column, padded[at + this.columns.length]!.column];
      const valid = type.nullable ? call("or", validOf(a), validOf(b)) : TRUE;
      return define(name, type, select(validOf(a), readColumn(a), readColumn(b)), valid);
    });
    return { plan: extended(input, definitions), conditions: [], copies: definitions.map(({ column }) => column) };
  }

  private liftConcat(node: Concat): Lifted {
    const parts = node.parts.map(({ input, columns }) => {
      const { plan, copies } = this.bound(this.lift(input));
      return { input: plan, columns: [...columns, ...copies] };
    });
    const copies = this.columns.map(({ name, type }) => newColumn(name, type));
    return { plan: { kind: "concat", parts, columns: [...node.columns, ...copies] }, conditions: [], copies };
  }

  private liftLimit({ input: below, count }: Limit): Lifted {
    const [source, orderBy] = below.kind === "sort" ? [below.input, below.keys] : [below, []];
    const input = this.keyed(source);
    const first: Plan = {
      kind: "window",
      input: input.plan,
      partitionBy: input.keys,
      orderBy,
      functions: [],
      limit: count,
    };
    return { ...input, plan: sorted(first, orderBy) };
  }

  private liftNumbering(node: Numbering): Lifted {
    const input = this.keyed(node.input);
    const column = newColumn("number", node.column.type);
    const functions = [{ name: "rowNumber", column, position: callPosition(this.build) } as const];
    const numbered: Plan = { kind: "window", input: input.plan, partitionBy: input.keys, orderBy: [], functions };
    const position = { column: node.column, value: call("sub", readColumn(column), int(1)), valid: TRUE };
    return { ...input, plan: extended(numbered, [position]) };
  }
}

/** A join whose right side may read the columns of its left, as one whose sides stand alone. */
export function decorrelated(build: Build, join: Join): Join {
  const columns = outerColumnsOf(join.right, join.left);
  if (columns.length === 0) return join;
  const lifter = new Lifter(build, join.left, columns);
  return lifter.matched(join, lifter.lift(join.right), columns);
}

/** Gives each row of `outer` the measures of an aggregate without keys that reads it. */
export function withTotals(build: Build, outer: Plan, totals: Aggregate, ordered: boolean): Plan {
  const columns = outerColumnsOf(totals, outer);
  return new Lifter(build, outer, columns).withTotals(outer, totals, columns, ordered);
}
