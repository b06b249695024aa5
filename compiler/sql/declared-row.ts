// Lambdas after `sql<Row>` are typechecked against `Row`, so it must be true.
import type { ts } from "ts-morph";
import type { ColumnType, Field } from "../../runtime/contract/column-type.js";
import { diagnostic } from "../diagnostics/diagnostic.js";
import { nameText, objectType } from "../driver/type-text.js";
import { familyOf } from "../dsl/selectors.js";
import { BuildError, type Build } from "../frontend/build.js";
import type { NamedColumns } from "../frontend/plan/arguments.js";
import type { Hint, ResultKind, TypeHints } from "../frontend/plan/hints.js";

function kindOf(type: ColumnType): ResultKind {
  const family = familyOf(type);
  if (family === "timestamp" || family === "time" || family === "duration" || family === "decimal") return "bigint";
  return family === "date" ? "day" : family;
}

function presentText(type: ColumnType): string {
  const { logical } = type;
  switch (logical?.name) {
    case undefined:
      return type.kind === "date" ? "Day" : kindOf(type);
    case "timestamp":
      return `Instant<${[logical.unit, logical.zone ?? []]
        .flat()
        .map((each) => JSON.stringify(each))
        .join(", ")}>`;
    case "duration":
      return `Duration<"${logical.unit}">`;
    case "time":
      return "Time";
    case "decimal":
      return `Decimal<${logical.precision}, ${logical.scale}>`;
    case "binary":
      return "Uint8Array";
    case "struct":
      return rowText(logical.fields);
    default:
      return `(${textOf(logical!.element)})[]`;
  }
}

/** The type that a lambda sees. */
const textOf = (type: ColumnType): string => presentText(type) + (type.nullable ? " | null" : "");

function rowText(fields: readonly Field[]): string {
  return objectType(fields.map(({ name, type }) => `${nameText(name)}: ${textOf(type)}`));
}

function admits({ kind, nullable, brand, element, fields }: Hint, type: ColumnType): boolean {
  // It is `unknown`, `any` or generic.
  if (nullable === undefined) return true;
  if (kind !== kindOf(type) || (type.nullable && !nullable)) return false;
  const { logical } = type;
  if (logical?.name === "struct") return !differenceOf(fields!(), logical.fields);
  if (logical && "element" in logical) return admits(element!(), logical.element);
  if (kind !== "bigint" || !brand || !logical) return !brand && (kind !== "bigint" || !logical);
  return Object.entries(brand).every(
    ([key, value]) => value === undefined || value === (Reflect.get(logical, key) ?? null),
  );
}

function differenceOf(declared: ReadonlyMap<string, Hint>, fields: readonly Field[]): string | undefined {
  const absent = [...declared.keys()].find((name) => !fields.some((field) => field.name === name));
  if (absent !== undefined) return `gives no column ${JSON.stringify(absent)}`;
  for (const { name, type } of fields) {
    const hint = declared.get(name);
    if (!hint) return `also gives the column ${JSON.stringify(name)}`;
    if (!admits(hint, type)) return `gives ${JSON.stringify(name)} as ${textOf(type)}`;
  }
  return undefined;
}

export function checkDeclaredRow(build: Build, hints: TypeHints, node: ts.TypeNode, columns: NamedColumns): void {
  const declared = hints.ofRow(node);
  const fields = [...columns].map(([name, { type }]) => ({ name, type }));
  const difference = declared.size > 0 ? differenceOf(declared, fields) : undefined;
  if (!difference) return;
  const message = `The declared row is wrong: the SQL ${difference}.`;
  throw new BuildError(diagnostic("wrongRowType", build.spanOf(node), message, `Declare ${rowText(fields)}.`));
}
