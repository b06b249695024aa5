import { and, call, FALSE, int, not, readColumn, select, string, TRUE } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import { countOf, elementOf } from "../../../ir/expr/packed.js";
import type { Check, Definition, Plan } from "../../../ir/plan/nodes.js";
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
  return { kind: "repeat", input, keep: schemaOf(input), count, index };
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

  const length = define("length", "int", lengthOf([...lists.values()][0]!));
  const checked = guarded(input.plan, equalLengthChecks(build, lists));
  const plan = keepsEmpty
    ? repeated(extended(checked, [length]), select(call("lt", length.value, int(1)), int(1), length.value))
    : repeated(checked, length.value);
  const index = readColumn(plan.index);
  const isThere = keepsEmpty ? call("lt", index, readColumn(length.column)) : TRUE;

  const definitions: Definition[] = [];
  const defined = (definition: Definition): Column => definitions[definitions.push(definition) - 1]!.column;
  const columns = [...input.columns].map(([name, column]): [string, Column] => {
    if (!lists.has(name)) return [name, column];
    const { type, value, valid } = elementOf(column.type, readColumn(column), index);
    return [name, defined(define(name, type, value, and(isThere, valid)))];
  });
  const indexName = options.text("index");
  if (indexName !== undefined) columns.push([indexName, defined(define(indexName, "int", index, isThere))]);
  return project(plan, withoutDuplicates(build, columns), definitions);
}
