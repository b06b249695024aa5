import { FALSE, readColumn, select, zeroOf } from "../../../ir/expr/build.js";
import { newColumn, valueTypeOf, type Column } from "../../../ir/expr/node.js";
import type { Concat, Definition, Plan } from "../../../ir/plan/nodes.js";
import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { withoutDuplicates, type NamedColumns } from "./arguments.js";
import { apartFrom, commonType, copyOf, define, pad, validOf } from "./columns.js";
import { productOf } from "./join-keys.js";
import { Options } from "./options.js";
import { ascending, numbered, sorted } from "./row-order.js";
import { project, type Relation } from "./steps.js";

function nullOf(name: string, type: ColumnType): Definition {
  return define(name, type, zeroOf(valueTypeOf(type)), FALSE);
}

/** The column that holds those of one name. A frame that lacks it gives nulls. */
function stackedColumn(build: Build, name: string, parts: readonly Relation[]): Column {
  const types = parts.flatMap(({ columns }) => columns.get(name)?.type ?? []);
  const common = commonType(...types);
  if (common)
    return newColumn(name, { ...common, nullable: types.length < parts.length || types.some((type) => type.nullable) });
  const listed = [...new Set(types.map((type) => formatType({ ...type, nullable: false })))];
  throw build.error(
    "mismatchedColumns",
    `The column ${JSON.stringify(name)} is ${listed.join(" in one frame and ")} in another.`,
    "Give it one type with withColumns first, or rename it.",
  );
}

/** One part in the shape of the result. Its columns are fresh, as a frame may be given twice. */
function partOf({ plan, columns }: Relation, result: NamedColumns): Concat["parts"][number] {
  const definitions = [...result].map(([name, { type }]) => {
    const own = columns.get(name);
    return own ? copyOf(own, type) : nullOf(name, type);
  });
  return {
    input: { kind: "project", input: plan, keep: [], define: definitions },
    columns: definitions.map(({ column }) => column),
  };
}

/** The rows of each part in turn, with every column that any of them has. */
export function stacked(build: Build, parts: readonly Relation[]): Relation {
  const names = new Set(parts.flatMap(({ columns }) => [...columns.keys()]));
  const columns = new Map([...names].map((name) => [name, stackedColumn(build, name, parts)]));
  return {
    plan: { kind: "concat", parts: parts.map((part) => partOf(part, columns)), columns: [...columns.values()] },
    columns,
  };
}

function checkSameNames(build: Build, parts: readonly Relation[]): void {
  for (const name of new Set(parts.flatMap(({ columns }) => [...columns.keys()]))) {
    const lacking = parts.findIndex(({ columns }) => !columns.has(name));
    if (lacking < 0) continue;
    throw build.error(
      "mismatchedColumns",
      `Frame ${lacking + 1} of the ${parts.length} to concatenate has no column ${JSON.stringify(name)}.`,
      'Select the same columns from each, or add { how: "diagonal" } to fill the gaps with nulls.',
    );
  }
}

/** A relation with the position of each row, which is not one of its named columns. */
interface Indexed extends Relation {
  readonly index: Column;
}

function indexed({ plan, columns }: Relation): Indexed {
  const rows = numbered(plan, { dense: true });
  return { plan: rows, columns, index: rows.column };
}

function zipped(build: Build, left: Indexed, other: Relation): Indexed {
  const right = indexed(apartFrom([left.plan], other));
  const named = pad(withoutDuplicates(build, [...left.columns, ...right.columns]));
  const { padded } = pad(
    new Map([
      ["left", left.index],
      ["right", right.index],
    ]),
  );
  const [first, second] = padded.map(({ column }) => column) as [Column, Column];
  const index = define("position", "int", select(validOf(first), readColumn(first), readColumn(second)));
  const input: Plan = {
    ...productOf(left.plan, right.plan),
    how: "full",
    keys: [{ left: left.index, right: right.index }],
    padded: [...named.padded, ...padded],
  };
  const keep = named.padded.map(({ column }) => column);
  return { plan: { kind: "project", input, keep, define: [index] }, columns: named.columns, index: index.column };
}

export function concatStep(build: Build, parts: readonly Relation[], given: unknown): Relation {
  const how = new Options(build, "concat", ["how"], given).choice("how", ["vertical", "diagonal", "horizontal"]);
  const [first, ...others] = parts as [Relation, ...Relation[]];
  if (others.length === 0) return first;
  if (how === "horizontal") {
    const { plan, columns, index } = others.reduce<Indexed>(
      (left, right) => zipped(build, left, right),
      indexed(first),
    );
    return project(sorted(plan, [ascending(index)]), columns);
  }
  if (how !== "diagonal") checkSameNames(build, parts);
  return stacked(build, parts);
}
