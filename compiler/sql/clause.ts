import type { Column, Expr } from "../../ir/expr/node.js";
import { columnsOf } from "../../ir/expr/traverse.js";
import type { Plan } from "../../ir/plan/nodes.js";
import { exprsOfChecks } from "../../ir/plan/parts.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { extended } from "../frontend/plan/columns.js";
import { guarded, type Lambda } from "../frontend/plan/steps.js";
import type { Grouping } from "./clauses/grouping.js";
import type { Item } from "./clauses/items.js";
import type { Windows } from "./clauses/windows.js";
import { Binder, isAggregateCall } from "./expr/index.js";
import type { Identifier, Scope, SqlNode, SqlValue, Summary, WindowSummary } from "./expr/index.js";
import { bindInterpolated, interpolatedFunction } from "./interpolated.js";
import { findField, refuseUnknown, seenFromInside } from "./names.js";
import { valueOfField, type Context, type Field, type Found, type Rows } from "./rows.js";
import { bindSubquery } from "./subqueries/bind.js";
import { contains, isQuery, isSameName, namesOf, type QueryNode } from "./text/ast.js";

/** What a clause's expressions may use. */
export interface Sight {
  /** Where they are, for messages: "WHERE". */
  readonly place: string;
  readonly fields: readonly Field[];
  /** The items of SELECT, whose aliases stand for their expressions. */
  readonly items?: readonly Item[] | undefined;
  /** Set where the rows are groups. */
  readonly grouping?: Grouping | undefined;
  readonly windows?: Windows | undefined;
}

/** A step that gives each row what it needs of a subquery. */
export interface Lookup {
  readonly reads: readonly Column[];
  readonly gives: readonly Column[];
  attach(plan: Plan): Plan;
}

/** Expressions over the same rows. They are bound first, and the steps that they need are added to a plan later. */
export class Clause implements Scope {
  readonly b: Binder;
  readonly lookups: Lookup[] = [];
  private readonly bound = new Map<Item, Map<Expr, SqlValue>>();
  /** An item sees only the aliases before it. */
  private visibleItems: readonly Item[];

  constructor(
    readonly context: Context,
    readonly sight: Sight,
    site: SqlNode,
  ) {
    this.b = new Binder(this, site);
    this.visibleItems = sight.items ?? [];
  }

  spanOf(node: SqlNode): Span {
    return this.context.source.spanOf(node);
  }

  intercept(node: SqlNode): SqlValue | undefined {
    const known = this.sight.grouping?.keyOf(node) ?? this.outerAggregate(node);
    return known ?? bindInterpolated(this, node) ?? bindSubquery(this, node);
  }

  column(names: readonly Identifier[], node: SqlNode): Found {
    const { source, outer } = this.context;
    const aliases = this.visibleItems.flatMap(({ name, isAlias }) => (isAlias ? [name] : []));
    const fields = [...this.sight.fields, ...(outer?.fields ?? [])];
    return this.find(names, node) ?? refuseUnknown(source, fields, names, aliases);
  }

  aggregate(node: SqlNode): Summary {
    return this.sight.grouping?.summaryAt(node) ?? this.refuseCall(node, "An aggregate", "HAVING");
  }

  window(over: SqlNode, node: SqlNode): WindowSummary {
    return this.sight.windows?.summaryOf(over) ?? this.refuseCall(node, "A window function", "QUALIFY");
  }

  userFunction(_: string, node: SqlNode): Lambda | undefined {
    return interpolatedFunction(this.context, node);
  }

  valueOfItem(item: Item): SqlValue {
    if (item.field) return this.valueOfField(item.field, item.node);
    const byPath = this.bound.get(item) ?? this.bound.set(item, new Map()).get(item)!;
    if (!byPath.has(this.b.path)) {
      const all = this.visibleItems;
      this.visibleItems = all.slice(0, all.indexOf(item));
      byPath.set(this.b.path, this.b.bind(item.node));
      this.visibleItems = all;
    }
    return byPath.get(this.b.path)!;
  }

  /** A column for an item, or for any expression. */
  columnOf(given: Item | { readonly node: SqlNode }): Column {
    const [name, value] = "name" in given ? [given.name, this.valueOfItem(given)] : ["key", this.b.bind(given.node)];
    return this.b.at(given.node, () => this.b.store(name, value));
  }

  subquery(query: QueryNode): Rows {
    const fields = [...this.sight.fields, ...(this.context.outer?.fields ?? [])];
    const find = (names: readonly Identifier[], node: SqlNode): Found | undefined =>
      seenFromInside(this.find(names, node));
    const summarize =
      this.sight.grouping && ((call: SqlNode): SqlValue => ({ ...this.b.bind(call), column: undefined }));
    const outer = { fields, find, summarize, checks: this.b.checks };
    return this.context.lowerQuery({ ...this.context, implied: undefined, outer }, query);
  }

  /** The lookups that an expression or a check needs. */
  lookupsFor(expr: Expr): Lookup[] {
    const needed = columnsOf([expr, ...exprsOfChecks(this.b.checks)]);
    const isNeeded = ({ gives, reads }: Lookup): boolean => {
      if (!gives.some((column) => needed.has(column))) return false;
      for (const column of reads) needed.add(column);
      return true;
    };
    return this.lookups.toReversed().filter(isNeeded).reverse();
  }

  /** The plan with every column that this clause has stored. */
  appliedTo(plan: Plan): Plan {
    return extended(guarded(withLookups(plan, this.lookups), this.b.checks), this.b.definitions);
  }

  /** In a subquery of HAVING, `WHERE budget > sum(e.pay)` means the sum of the group. */
  private outerAggregate(node: SqlNode): SqlValue | undefined {
    const { source, outer } = this.context;
    if (this.sight.grouping || !outer?.summarize || !isAggregateCall(node)) return undefined;
    const reads = (fields: readonly Field[]): boolean =>
      contains(node, (part) => {
        const names = namesOf(part);
        return !!names && fields.some((field) => findField(source, [field], names, part));
      });
    return !contains(node, isQuery) && !reads(this.sight.fields) && reads(outer.fields)
      ? outer.summarize(node)
      : undefined;
  }

  private find(names: readonly Identifier[], node: SqlNode): Found | undefined {
    const { fields, grouping } = this.sight;
    const found = findField(this.context.source, fields, names, node);
    const item = this.visibleItems.findLast(({ name, isAlias }) => isAlias && isSameName(name, names[0]!.value));
    const isUsable = found && (!grouping || grouping.hasKey(found.field.column));
    if (item && !isUsable && names.length === 1) return { value: this.valueOfItem(item), used: 1 };
    if (found) return { value: this.valueOfField(found.field, node), used: found.used };
    return this.context.outer?.find(names, node) ?? (item && { value: this.valueOfItem(item), used: 1 });
  }

  private valueOfField(field: Field, node: SqlNode): SqlValue {
    if (this.sight.grouping?.hasKey(field.column) !== false) return valueOfField(field);
    const message = `The column ${JSON.stringify(field.name)} is neither in GROUP BY nor in an aggregate.`;
    const suggestion = "Add it to GROUP BY, write GROUP BY ALL, or take any_value of it.";
    return this.context.source.refuse(node, message, suggestion, "invalidAggregate");
  }

  private refuseCall(node: SqlNode, what: string, filter: string): never {
    const suggestion = `Compute it in a subquery, or test it in ${filter}.`;
    return this.context.source.refuse(
      node,
      `${what} cannot be in ${this.sight.place}.`,
      suggestion,
      "invalidAggregate",
    );
  }
}

export function withLookups(plan: Plan, lookups: readonly Lookup[]): Plan {
  return lookups.reduce((input, lookup) => lookup.attach(input), plan);
}
