import { ONE_ROW_SCAN } from "../../frontend/plan/ranges.js";
import type { Identifier } from "../expr/index.js";
import { besides, suggestName } from "../names.js";
import { mentioned, rowsOf, withDistinctNames, type Context, type Rows } from "../rows.js";
import { folded, type Alias, type JoinedTables, type TableNode } from "../text/ast.js";
import type { Source } from "../text/source.js";
import { allowOnly, refuseForm } from "../text/unsupported.js";
import { partsOfName } from "./items.js";
import { crossed, joined } from "./joins.js";
import { markAsTable } from "./sparing.js";

function named({ plan, fields }: Rows, table: string | undefined): Rows {
  const visible = withDistinctNames(fields.filter(({ isMerged }) => !isMerged));
  return { plan, fields: visible.map((field) => ({ ...field, table })) };
}

/** Applies `AS t(a, b)`, which may name only the first columns. */
export function aliased(source: Source, rows: Rows, alias: Alias | undefined, otherwise?: string): Rows {
  if (!alias) return named(rows, otherwise);
  allowOnly(source, alias, ["explicit", "name", "columns"]);
  for (const column of alias.columns) allowOnly(source, column, ["name"]);
  const fields = rows.fields.filter(({ isMerged }) => !isMerged);
  const extra = alias.columns[fields.length];
  if (extra) {
    const message = `${alias.name.value} has ${fields.length} columns, but ${alias.columns.length} names are given.`;
    source.refuse(extra, message, "Give at most one name for each column.", "mismatchedColumns");
  }
  const renamed = fields.map((field, index) => ({ ...field, name: alias.columns[index]?.name.value ?? field.name }));
  return named({ ...rows, fields: renamed }, alias.name.value);
}

/** An interpolated frame goes by the name of its variable. */
function tableNamed({ source, tables, relationOf }: Context, name: Identifier): [Rows, string | undefined] {
  const given = source.interpolated.get(name);
  if (given) {
    const suggestion = "Interpolate a table or a step of one. A string is a value, never a name.";
    const relation = relationOf(given.value) ?? source.refuse(name, `${name.value} is no frame.`, suggestion);
    return [rowsOf(relation), given.name];
  }
  const rows = tables.get(folded(name.value));
  if (rows) return [rows, name.value];
  const suggestion = suggestName(name.value, [...tables.keys()], `Interpolate the frame: FROM \${${name.value}}.`);
  return source.refuse(name, `There is no table ${JSON.stringify(name.value)} here.`, suggestion, "unknownColumn");
}

function tableOf(rows: Rows): Rows {
  const own = mentioned(rows);
  if (!rows.isUsedOnce) markAsTable(own.plan);
  return own;
}

function lowerTable(context: Context, node: TableNode): Rows {
  const { source } = context;
  const { Table, Derived, NestedJoin } = node;
  if (Table) {
    allowOnly(source, Table, ["name", "alias"]);
    const [rows, name] = tableNamed(context, partsOfName(source, Table.name, 1)[0]!);
    return aliased(source, tableOf(rows), Table.alias, name);
  }
  if (Derived) {
    // As in DuckDB, a subquery sees the tables before it whether or not it says LATERAL.
    allowOnly(source, Derived, ["lateral", "subquery", "alias"]);
    return aliased(source, context.lowerQuery({ ...context, implied: undefined }, Derived.subquery), Derived.alias);
  }
  if (!NestedJoin) return refuseForm(source, node, node);
  allowOnly(source, NestedJoin, ["table_with_joins", "alias"]);
  const rows = lowerJoins(context, NestedJoin.table_with_joins);
  return NestedJoin.alias ? aliased(source, rows, NestedJoin.alias) : rows;
}

const after = (context: Context, left: Rows): Context => ({ ...context, outer: besides(context, left.fields) });

function lowerJoins(context: Context, tables: JoinedTables): Rows {
  allowOnly(context.source, tables, ["relation", "joins"]);
  return tables.joins.reduce(
    (left, join) => {
      const rows = joined(context, left, lowerTable(after(context, left), join.relation), join);
      return { ...rows, plan: context.source.placed(join, rows.plan) };
    },
    lowerTable(context, tables.relation),
  );
}

export function lowerFrom(context: Context, [first, ...others]: readonly JoinedTables[]): Rows {
  if (!first) return context.implied ? named(tableOf(context.implied), "self") : { plan: ONE_ROW_SCAN, fields: [] };
  return others.reduce(
    (left, tables) => crossed(context, left, lowerJoins(after(context, left), tables)),
    lowerJoins(context, first),
  );
}
