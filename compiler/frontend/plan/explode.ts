import { call, FALSE, int, not, readColumn, select, string, TRUE } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import { countOf } from "../../../ir/expr/packed.js";
import { partTypesOf } from "../../../ir/expr/types.js";
import type { Check, Plan } from "../../../ir/plan/nodes.js";
import type { Repeat } from "../../../ir/plan/operators/repeat.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { pickSome, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { define, extended, validOf } from "./columns.js";
import { callPosition } from "./measures.js";
import { Options } from "./options.js";
import { guarded, project, type Relation } from "./steps.js";

/** Each row `count` times, in order. The node's `index` counts the copies of a row from 0. */
export function repeated(input: Plan, count: Expr): Repeat {
  const index = newColumn("index", { kind: "int", nullable: false });
  return { kind: "repeat", input, keep: schemaOf(input), count, index, elements: [] };
}

function checkLists(build: Build, lists: NamedColumns): void {
  for (const [name, { type }] of lists) {
    if (type.logical && "element" in type.logical) continue;
    const message = `explode takes lists and arrays, but ${JSON.stringify(name)} is ${formatType(type)}.`;
    const suggestion =
      type.logical?.name === "struct"
        ? "Use unnest to turn the fields of a struct into columns."
        : 'Make a list first, as in withColumns((r) => ({ words: r.text.split(" ") })).';
    throw build.error("invalidArgument", message, suggestion);
  }
}

const lengthOf = (list: Column): Expr => select(validOf(list), countOf(list.type, readColumn(list)), int(0));

function equalLengthChecks(build: Build, lists: NamedColumns): Check[] {
  const [first, ...others] = [...lists].map(([name, list]) => ({ name: JSON.stringify(name), length: lengthOf(list) }));
  const differs = ({ length }: { length: Expr }): Expr => not(call("eq", first!.length, length));
  return others
    .map((other): Check => {
      const parts = [
        string(`explode needs lists of equal length, but a row has ${first!.name} of length `),
        first!.length,
        string(` and ${other.name} of length `),
        other.length,
      ];
      const message = parts.map((value) => ({ when: TRUE, value }));
      return { when: differs(other), name: "RangeError", message, position: callPosition(build) };
    })
    .filter(({ when }) => when !== FALSE);
}

export function explodeStep(build: Build, input: Relation, names: readonly unknown[], given: unknown): Relation {
  const options = new Options(build, "explode", ["keepEmpty", "index"], given);
  const keepsEmpty = options.flag("keepEmpty");
  const lists = pickSome(build, "explode", input.columns, names);
  checkLists(build, lists);

  const length = lengthOf([...lists.values()][0]!);
  const count = keepsEmpty ? select(call("lt", length, int(1)), int(1), length) : length;
  const elements = [...lists].map(([name, list]) => {
    const type = partTypesOf(list.type)[0]!;
    return { list, column: newColumn(name, { ...type, nullable: type.nullable || keepsEmpty }) };
  });
  const hasElements = define("hasElements", "bool", call("lt", int(0), length));
  const checked = guarded(input.plan, equalLengthChecks(build, lists));
  const plan = { ...repeated(extended(checked, keepsEmpty ? [hasElements] : []), count), elements };
  const columns = new Map([...input.columns, ...elements.map(({ column }) => [column.name, column] as const)]);

  const indexName = options.text("index");
  if (indexName === undefined) return project(plan, columns);
  const index = define(indexName, "int", readColumn(plan.index), keepsEmpty ? readColumn(hasElements.column) : TRUE);
  return project(plan, withoutDuplicates(build, [...columns, [indexName, index.column]]), [index]);
}
