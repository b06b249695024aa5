// The parts of the parser's tree that clauses read. Its own declarations do not match what it gives.
import type { Identifier, SqlNode } from "../expr/index.js";

/** One of several forms, told by its only key. */
type OneOf<Forms> = { readonly [Tag in keyof Forms]?: Forms[Tag] };

export type ObjectName = readonly { readonly Identifier?: Identifier }[];

export interface Alias {
  readonly name: Identifier;
  readonly columns: readonly { readonly name: Identifier }[];
}

export interface OrderOptions {
  readonly sort?: string | object;
  readonly nulls_first?: boolean;
}

export interface OrderItem {
  readonly expr: SqlNode;
  readonly options: OrderOptions;
}

export interface QueryNode {
  readonly with?: { readonly cte_tables: readonly { readonly alias: Alias; readonly query: QueryNode }[] };
  readonly body: Body;
  readonly order_by?: { readonly kind: OneOf<{ All: OrderOptions; Expressions: readonly OrderItem[] }> };
  readonly limit_clause?: OneOf<{ LimitOffset: { limit?: SqlNode; offset?: { value: SqlNode } } }>;
  readonly fetch?: { readonly quantity?: SqlNode };
}

export interface SetOperation {
  readonly left: Body;
  readonly op: string;
  readonly set_quantifier: string;
  readonly right: Body;
}

export interface Values {
  readonly rows: readonly { readonly content: readonly SqlNode[] }[];
}

export type Body = OneOf<{ Select: Select; Query: QueryNode; SetOperation: SetOperation; Values: Values }>;

export interface WindowSpec {
  readonly window_name?: Identifier;
  readonly partition_by: readonly SqlNode[];
  readonly order_by: readonly OrderItem[];
  readonly window_frame?: SqlNode | undefined;
}

export type Over = OneOf<{ WindowSpec: WindowSpec; NamedWindow: Identifier }>;

export interface Select {
  readonly distinct?: "All" | "Distinct" | { readonly On: readonly SqlNode[] };
  readonly projection: readonly SelectItem[];
  readonly from: readonly JoinedTables[];
  readonly selection?: SqlNode;
  readonly group_by: OneOf<{ All: readonly unknown[]; Expressions: readonly [readonly SqlNode[], readonly unknown[]] }>;
  readonly having?: SqlNode;
  readonly named_window: readonly (readonly [Identifier, Over])[];
  readonly qualify?: SqlNode;
}

export interface Wildcard {
  readonly opt_exclude?: OneOf<{ Single: ObjectName; Multiple: readonly ObjectName[] }>;
  readonly opt_replace?: { readonly items: readonly { readonly expr: SqlNode; readonly column_name: Identifier }[] };
}

export type SelectItem = OneOf<{
  UnnamedExpr: SqlNode;
  ExprWithAlias: { readonly expr: SqlNode; readonly alias: Identifier };
  Wildcard: Wildcard;
  QualifiedWildcard: readonly [OneOf<{ ObjectName: ObjectName }>, Wildcard];
}>;

export type Constraint = "None" | "Natural" | OneOf<{ On: SqlNode; Using: readonly ObjectName[] }>;

export interface JoinNode {
  readonly relation: TableNode;
  readonly join_operator: string | Readonly<Record<string, Constraint>>;
}

export interface JoinedTables {
  readonly relation: TableNode;
  readonly joins: readonly JoinNode[];
}

export type TableNode = OneOf<{
  Table: { readonly name: ObjectName; readonly alias?: Alias };
  Derived: { readonly subquery: QueryNode; readonly alias?: Alias };
  NestedJoin: { readonly table_with_joins: JoinedTables; readonly alias?: Alias };
}>;

export interface Quantified {
  readonly left: SqlNode;
  readonly compare_op: string;
  readonly right: SqlNode;
}

type Expression = OneOf<{
  Identifier: Identifier;
  CompoundIdentifier: readonly Identifier[];
  Value: { readonly value: "Null" | OneOf<{ Number: readonly [string]; Placeholder: string }> };
  Nested: SqlNode;
  Tuple: readonly SqlNode[];
  BinaryOp: { readonly left: SqlNode; readonly op: string; readonly right: SqlNode };
  Function: { readonly name: ObjectName };
  Subquery: QueryNode;
  Exists: { readonly subquery: QueryNode; readonly negated: boolean };
  In: {
    readonly expr: SqlNode;
    readonly target: OneOf<{ Subquery: QueryNode; List: readonly SqlNode[] }>;
    readonly negated: boolean;
  };
  AnyOp: Quantified;
  AllOp: Quantified;
}>;

export const formOf = (node: SqlNode): Expression => node;

export function withoutParentheses(node: SqlNode): SqlNode {
  const inner = formOf(node).Nested;
  return inner ? withoutParentheses(inner) : node;
}

/** The parts of a name such as `t.a`, if the expression is one. */
export function namesOf(node: SqlNode): readonly Identifier[] | undefined {
  const { Identifier, CompoundIdentifier } = formOf(withoutParentheses(node));
  return Identifier ? [Identifier] : CompoundIdentifier;
}

export function childrenOf(node: SqlNode): SqlNode[] {
  return Object.values(node).filter((child): child is SqlNode => typeof child === "object" && child !== null);
}

export const isQuery = (node: SqlNode): node is QueryNode => "pipe_operators" in node;

/** Whether a test holds anywhere in an expression, leaving out its subqueries. */
export function contains(node: SqlNode, test: (part: SqlNode) => boolean): boolean {
  return test(node) || (!isQuery(node) && childrenOf(node).some((child) => contains(child, test)));
}

/** Names ignore the case of ASCII letters, even in quotes. */
export const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

export const isSameName = (a: string, b: string): boolean => folded(a) === folded(b);
