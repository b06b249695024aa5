// GROUP BY, and the aggregates that the clauses after it call.
import { newColumn, type Column } from "../../../ir/expr/node.js";
import { columnsOf } from "../../../ir/expr/traverse.js";
import { typeOfCall } from "../../../ir/plan/aggregate-type.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import {
  inputsOfCall,
  type AggregateCall,
  type FunctionCall,
  type Measure,
} from "../../../ir/plan/operators/aggregate.js";
import { exprsOfDefinitions } from "../../../ir/plan/parts.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { aggregated } from "../../frontend/plan/measures.js";
import { Clause } from "../clause.js";
import { isAggregateCall, isWindowCall, sqlValueOf } from "../expr/index.js";
import type { SqlNode, SqlValue, Summary } from "../expr/index.js";
import { interpolatedAt } from "../interpolated.js";
import { findField } from "../names.js";
import type { Context, Field } from "../rows.js";
import { freeColumnsOf } from "../subqueries/free-columns.js";
import { contains, formOf, isQuery, isSameName, namesOf, type QueryNode, type Select } from "../text/ast.js";
import { refuseUnsupported } from "../text/unsupported.js";
import type { Item } from "./items.js";
import { itemAtPosition } from "./order.js";
import { signatureFinder } from "./signatures.js";

interface Names {
  readonly fields: readonly Field[];
  readonly items: readonly Item[];
}

/** The column of a call's result. An equal call in `calls` shares its own. */
export function resultOf<Call extends FunctionCall<string>>(
  calls: Map<string, Call & { readonly column: Column }>,
  call: Call,
  type: ColumnType,
): Column {
  const key = JSON.stringify({ ...call, position: undefined }, (_, value: unknown) =>
    typeof value === "number" ? String(value) : value,
  );
  if (!calls.has(key)) calls.set(key, { ...call, column: newColumn(call.name, type) });
  return calls.get(key)!.column;
}

export class Grouping {
  private readonly rows: Clause;
  private readonly keys = new Set<Column>();
  /** The keys that are no plain columns, by the signatures of their expressions. */
  private readonly computed = new Map<number, Column>();
  private readonly measures = new Map<string, Measure>();
  private readonly signatureOf: (node: SqlNode) => number;

  constructor(context: Context, names: Names, site: SqlNode) {
    this.rows = new Clause(context, { ...names, place: "GROUP BY or another aggregate" }, site);
    this.signatureOf = signatureFinder(context.source, names.fields);
  }

  addKey(key: Item | { readonly node: SqlNode }): void {
    const column = this.rows.columnOf(key);
    this.keys.add(column);
    const { source } = this.rows.context;
    const isField = this.rows.sight.fields.some((field) => field.column === column);
    // A constant must stay one, as the unit of date_trunc is.
    const isConstant = !contains(
      key.node,
      (part) => isQuery(part) || (!!namesOf(part) && !interpolatedAt(source, part)),
    );
    if (!("field" in key) && !isConstant && !(isField && namesOf(key.node)))
      this.computed.set(this.signatureOf(key.node), column);
  }

  hasKey(column: Column): boolean {
    return this.keys.has(column);
  }

  /** The key that an expression repeats. */
  keyOf(node: SqlNode): SqlValue | undefined {
    const column = this.computed.size > 0 ? this.computed.get(this.signatureOf(node)) : undefined;
    return column && sqlValueOf(column);
  }

  summaryAt(node: SqlNode): Summary {
    const hasRows = this.keys.size > 0;
    const add = (call: AggregateCall): Column => {
      if (this.isOfOuterQuery(call))
        refuseUnsupported(this.rows.context.source, node, "An aggregate of only an outer query's columns");
      return resultOf(this.measures, call, typeOfCall(call, hasRows)!);
    };
    return { rows: this.rows.b, hasRows, add };
  }

  appliedTo(plan: Plan): Plan {
    return aggregated(this.rows.appliedTo(plan), this.keys, [...this.measures.values()]);
  }

  /** SQL computes such a call over the rows of that query. */
  private isOfOuterQuery(call: AggregateCall): boolean {
    const { context, b } = this.rows;
    const read = inputsOfCall(call).flatMap((input) => {
      const definition = b.definitions.find(({ column }) => column === input);
      return definition ? [...columnsOf(exprsOfDefinitions([definition]))] : [input];
    });
    return read.length > 0 && read.every((each) => context.outer?.fields.some(({ column }) => column === each));
  }
}

/** The item whose alias an expression is, unless a column has that name. */
function aliasedItem({ source }: Context, { fields, items }: Names, node: SqlNode): Item | undefined {
  const names = namesOf(node);
  if (names?.length !== 1 || interpolatedAt(source, node) || findField(source, fields, names, node)) return undefined;
  return items.findLast(({ name, isAlias }) => isAlias && isSameName(name, names[0]!.value));
}

const isCall = (node: SqlNode, test: (call: SqlNode) => boolean): boolean => "Function" in node && test(node);

/** What GROUP BY ALL means: the items that read a column and summarize nothing. */
function plainItems(context: Context, names: Names): Item[] {
  const summaries = new Set<Item | undefined>();
  const summarizes = (part: SqlNode): boolean =>
    isCall(part, isAggregateCall) || isCall(part, isWindowCall) || summaries.has(aliasedItem(context, names, part));
  const readsRow = (query: QueryNode): boolean => {
    const { plan } = new Clause(context, { ...names, place: "GROUP BY" }, query).subquery(query);
    return names.fields.some(({ column }) => freeColumnsOf(plan).has(column));
  };
  const reads = (part: SqlNode): boolean =>
    isQuery(part) ? readsRow(part) : !!namesOf(part) && !interpolatedAt(context.source, part);
  // The name of a function looks like that of a column.
  const withoutCallees = (node: SqlNode): boolean => {
    const callees = new Set<object>();
    return contains(node, (part) => {
      for (const name of formOf(part).Function?.name ?? []) callees.add(name);
      return !callees.has(part) && reads(part);
    });
  };
  for (const item of names.items) if (!item.field && contains(item.node, summarizes)) summaries.add(item);
  return names.items.filter((item) => !!item.field || (!summaries.has(item) && withoutCallees(item.node)));
}

/** Gives nothing if the query does not summarize its rows. */
export function groupingOf(
  context: Context,
  names: Names,
  select: Select,
  order: QueryNode["order_by"],
): Grouping | undefined {
  const { source } = context;
  const { All, Expressions: [written, modifiers] = [[], All!] } = select.group_by;
  if (modifiers.length > 0) refuseUnsupported(source, select.group_by, "A modifier of GROUP BY");
  const later = [select.projection, select.named_window, select.qualify, select.distinct, order];
  const keys = All ? plainItems(context, names) : [];
  const hasKeys = keys.length + written.length > 0;
  if (!hasKeys && !select.having && !contains(later, (part) => isCall(part, isAggregateCall))) return undefined;

  const grouping = new Grouping(context, names, select);
  for (const item of keys) grouping.addKey(item);
  for (const node of written.flatMap((each) => formOf(each).Tuple ?? [each])) {
    const callee = formOf(node).Function?.name[0]?.Identifier?.value ?? Object.keys(node)[0]!;
    if (/^(rollup|cube|groupingsets)$/i.test(callee)) refuseUnsupported(source, node, "ROLLUP, CUBE or GROUPING SETS");
    grouping.addKey(
      itemAtPosition(source, names.items, node, "GROUP BY") ?? aliasedItem(context, names, node) ?? { node },
    );
  }
  return grouping;
}
