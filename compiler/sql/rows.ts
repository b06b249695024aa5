import { newColumn, type Column } from "../../ir/expr/node.js";
import type { Check, Plan } from "../../ir/plan/nodes.js";
import { copyOf } from "../frontend/plan/columns.js";
import type { Lambda, Relation } from "../frontend/plan/steps.js";
import { NULL, sqlValueOf, type Identifier, type SqlNode, type SqlValue } from "./expr/index.js";
import type { QueryNode } from "./text/ast.js";
import type { Source } from "./text/source.js";

/** A column as SQL names it. Unlike a frame's, several may have one name. */
export interface Field {
  readonly name: string;
  readonly column: Column;
  readonly table?: string | undefined;
  /** Only its table's name reaches it, as USING has merged it with another. */
  readonly isMerged?: boolean;
  /** It is a bare NULL, which has no type yet. */
  readonly isNull?: boolean | undefined;
}

/** The plan of a subquery may read columns of the queries around it, until it is joined to them. */
export interface Rows {
  readonly plan: Plan;
  readonly fields: readonly Field[];
  /** It is a table of WITH that only one FROM names. */
  readonly isUsedOnce?: boolean;
}

export interface Found {
  readonly value: SqlValue;
  /** How many parts of the name it took. */
  readonly used: number;
}

/** What a subquery sees of the queries around it. */
export interface Outer {
  find(names: readonly Identifier[], node: SqlNode): Found | undefined;
  readonly fields: readonly Field[];
  /** Binds an aggregate over the groups of the nearest of them, if it has any. */
  readonly summarize?: ((call: SqlNode) => SqlValue) | undefined;
  /** Takes checks that read only those queries' columns. */
  readonly checks?: Check[];
}

export interface Context {
  readonly source: Source;
  /** By folded name: what WITH has defined, and `self`. */
  readonly tables: ReadonlyMap<string, Rows>;
  /** What a missing FROM stands for. */
  readonly implied?: Rows | undefined;
  readonly outer?: Outer | undefined;
  readonly relationOf: (value: unknown) => Relation | undefined;
  readonly lambdaOf: (fn: unknown) => Lambda;
  readonly lowerQuery: (context: Context, query: QueryNode) => Rows;
}

export function valueOfField({ column, isNull }: Field): SqlValue {
  return isNull ? NULL : sqlValueOf(column);
}

export function rowsOf({ plan, columns }: Relation): Rows {
  return { plan, fields: [...columns].map(([name, column]) => ({ name, column })) };
}

export function withReplaced(fields: readonly Field[], replacements: ReadonlyMap<Column, Column>): Field[] {
  return fields.map((field) => ({ ...field, column: replacements.get(field.column) ?? field.column }));
}

/** Each mention of a table has columns of its own, by which a subquery tells its own from those around it. */
export function mentioned({ plan, fields }: Rows): Rows {
  if (plan.kind === "scan") {
    const fresh = new Map(plan.columns.map((column) => [column, newColumn(column.name, column.type)]));
    return { plan: { ...plan, columns: [...fresh.values()] }, fields: withReplaced(fields, fresh) };
  }
  const copies = new Map(fields.map(({ column }) => [column, copyOf(column)]));
  return {
    plan: { kind: "project", input: plan, keep: [], define: [...copies.values()] },
    fields: withReplaced(fields, new Map([...copies].map(([old, { column }]) => [old, column]))),
  };
}

/** A name that an earlier field has gets a number, as in `a_1`. */
export function withDistinctNames(fields: readonly Field[]): Field[] {
  const taken = new Set<string>();
  return fields.map((field) => {
    let { name } = field;
    for (let count = 1; taken.has(name); count++) name = `${field.name}_${count}`;
    taken.add(name);
    return { ...field, name };
  });
}
