// Columns that the front end adds to a plan for its own use.
import { call, readColumn, TRUE } from "../../../ir/expr/build.js";
import { digitsOf, storedDigits } from "../../../ir/expr/decimals.js";
import { newColumn, valueTypeOf, type Column, type Expr } from "../../../ir/expr/node.js";
import { fitsIn } from "../../../ir/expr/range.js";
import { decimalOf, isSameType } from "../../../ir/expr/types.js";
import type { Definition, Padded, Plan } from "../../../ir/plan/nodes.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { INTEGER_RANGES, type ColumnKind, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { checkName, type NamedColumns } from "./arguments.js";
import { project, type Relation } from "./steps.js";

/** The kinds that a lambda reads as `number`, dates aside, from the narrowest. */
const NUMBER_KINDS: readonly ColumnKind[] = ["i8", "u8", "i16", "u16", "i32", "u32", "int", "f32", "f64"];

export const isFloat = (kind: ColumnKind): boolean => kind === "f32" || kind === "f64";
export const isBigint = (kind: ColumnKind): boolean => kind === "i64" || kind === "u64";
export const isNumber = (kind: ColumnKind): boolean => NUMBER_KINDS.includes(kind);

function holds(outer: ColumnKind, inner: ColumnKind): boolean {
  if (outer === inner || outer === "f64") return true;
  return !isFloat(outer) && !isFloat(inner) && fitsIn(INTEGER_RANGES[inner]!, INTEGER_RANGES[outer]!);
}

/** The narrowest kind that holds the values of all of `kinds`, and that a lambda reads as it reads them. */
function commonKind(...kinds: ColumnKind[]): ColumnKind | undefined {
  if (kinds.every((kind) => kind === kinds[0])) return kinds[0];
  return kinds.every(isNumber) ? NUMBER_KINDS.find((outer) => kinds.every((kind) => holds(outer, kind))) : undefined;
}

/** The same for types. Of those with a meaning, only decimals of one scale may differ. It may or may not be nullable. */
export function commonType(...types: ColumnType[]): ColumnType | undefined {
  if (types.every((type) => isSameType(type, types[0]!))) return types[0];
  const decimals = types.map(decimalOf);
  if (decimals.every((each) => each && each.scale === decimals[0]!.scale))
    return types.reduce((a, b) => (decimalOf(a)!.precision < decimalOf(b)!.precision ? b : a));
  const kind = types.some(({ logical }) => logical) ? undefined : commonKind(...types.map((type) => type.kind));
  return kind && { kind, nullable: false };
}

export const validOf = (column: Column): Expr => readColumn(column, "valid");

/** A column's value, as a column of a type that holds it would store it. */
export function valueAs(column: Column, type: ColumnType): Expr {
  const value = readColumn(column);
  if (decimalOf(type)) return storedDigits(type, digitsOf(column.type, value));
  return isFloat(type.kind) && valueTypeOf(column.type) === "int" ? call("toFloat", value) : value;
}

/** Whether the column is nullable depends on `valid` alone. */
export function define(name: string, like: ColumnKind | ColumnType, value: Expr, valid: Expr = TRUE): Definition {
  const type = typeof like === "string" ? { kind: like } : like;
  return { column: newColumn(name, { ...type, nullable: valid !== TRUE }), value, valid };
}

export function copyOf(column: Column, type: ColumnType = column.type): Definition {
  return define(column.name, type, valueAs(column, type), validOf(column));
}

/** Keeps every column of a plan and adds some. */
export function extended(input: Plan, definitions: readonly Definition[]): Plan {
  return definitions.length > 0 ? { kind: "project", input, keep: schemaOf(input), define: definitions } : input;
}

/** Adds or replaces one named column. */
export function withColumn(
  build: Build,
  { plan, columns }: Relation,
  name: unknown,
  added: Column | Definition,
): Relation {
  const [column, definitions] = "column" in added ? [added.column, [added]] : [added, []];
  return project(plan, new Map(columns).set(checkName(build, name, "column"), column), definitions);
}

export function paddedOf(source: Column): Padded {
  return { source, column: newColumn(source.name, { ...source.type, nullable: true }) };
}

/** Nullable copies of columns under their names, for the side of a join that may have no row. */
export function pad(columns: NamedColumns): { columns: NamedColumns; padded: Padded[] } {
  const copies = new Map<Column, Column>();
  for (const source of columns.values()) copies.set(source, paddedOf(source).column);
  return {
    columns: replaced(columns, (source) => copies.get(source)),
    padded: [...copies].map(([source, column]) => ({ column, source })),
  };
}

/** The same names, each for the column that `replace` gives, if it gives one. */
export function replaced(columns: NamedColumns, replace: (column: Column) => Column | undefined): NamedColumns {
  return new Map([...columns].map(([name, column]) => [name, replace(column) ?? column]));
}

/** Replaces the columns for which `redefine` gives a definition. */
export function redefined({ plan, columns }: Relation, redefine: (column: Column) => Definition | false): Relation {
  const definitions = new Map<Column, Definition>();
  for (const column of new Set(columns.values())) {
    const definition = redefine(column);
    if (definition) definitions.set(column, definition);
  }
  return project(
    plan,
    replaced(columns, (column) => definitions.get(column)?.column),
    [...definitions.values()],
  );
}

/** The same rows in a plan that gives no column of `others`, so that one node can read them all. */
export function apartFrom(others: readonly Plan[], relation: Relation): Relation {
  const taken = new Set(others.flatMap(schemaOf));
  if (!schemaOf(relation.plan).some((column) => taken.has(column))) return relation;
  return redefined(relation, (column) => taken.has(column) && copyOf(column));
}
