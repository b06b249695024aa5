import { int, readColumn, string, TRUE } from "../../../ir/expr/build.js";
import { newColumn } from "../../../ir/expr/node.js";
import { elementOf, packSlots, type Slot } from "../../../ir/expr/packed.js";
import { formatType, logicalType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { pickSome, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { commonType, define, extended, validOf, valueAs } from "./columns.js";
import { repeated } from "./explode.js";
import { Options } from "./options.js";
import { project, type Relation } from "./steps.js";

const STRING: ColumnType = { kind: "string", nullable: false };

function typeOfValues(build: Build, columns: NamedColumns): ColumnType {
  const types = [...columns.values()].map(({ type }) => type);
  const common = commonType(...types);
  if (common) return { ...common, nullable: types.some(({ nullable }) => nullable) };
  const odd = types.findIndex((type) => !commonType(types[0]!, type));
  const [first, other] = [0, odd].map((at) => `${JSON.stringify([...columns.keys()][at])} (${formatType(types[at]!)})`);
  const suggestion = "Give them one type first, as in withColumns((r) => cols.map(r, columns, (x) => String(x))).";
  throw build.error("mismatchedColumns", `unpivot cannot put ${first} and ${other} in one column.`, suggestion);
}

/** The columns are packed as an array, so that a new row costs the same however many they are. */
export function unpivotStep(build: Build, input: Relation, names: readonly unknown[], given: unknown): Relation {
  const options = new Options(build, "unpivot", ["name", "value"], given);
  const melted = pickSome(build, "unpivot", input.columns, names);
  const type = typeOfValues(build, melted);
  const arrayOf = (element: ColumnType): ColumnType => logicalType({ name: "array", element, length: melted.size });
  const slots = [...melted.values()].map((column): Slot => ({
    type,
    value: valueAs(column, type),
    valid: validOf(column),
  }));
  const values = define("values", arrayOf(type), packSlots(slots));
  const labels = packSlots(
    [...melted.keys()].map((name): Slot => ({ type: STRING, value: string(name), valid: TRUE })),
  );

  const value = newColumn(options.text("value") ?? "value", type);
  const rows = repeated(extended(input.plan, [values]), int(melted.size));
  const label = elementOf(arrayOf(STRING), labels, readColumn(rows.index)).value;
  const name = define(options.text("name") ?? "name", STRING, label);
  const columns = [
    ...[...input.columns].filter(([each]) => !melted.has(each)),
    ...[name.column, value].map((column) => [column.name, column] as const),
  ];
  const suggestion = 'Name the new columns, as in { name: "measure", value: "reading" }.';
  const plan = { ...rows, elements: [{ list: values.column, column: value }] };
  return project(plan, withoutDuplicates(build, columns, suggestion), [name]);
}
