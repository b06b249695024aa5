import { and, readColumn } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import { fieldOf } from "../../../ir/expr/packed.js";
import type { Definition } from "../../../ir/plan/nodes.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { pickSome, withoutDuplicates } from "./arguments.js";
import { define, validOf } from "./columns.js";
import { Options } from "./options.js";
import { project, type Relation } from "./steps.js";

export function unnestStep(build: Build, input: Relation, names: readonly unknown[], given: unknown): Relation {
  const options = new Options(build, "unnest", ["prefix", "separator"], given);
  const [prefix = "", separator] = [options.text("prefix"), options.text("separator")];
  const structs = pickSome(build, "unnest", input.columns, names);
  const definitions: Definition[] = [];

  function fieldsOf(name: string, struct: Column): [string, Column][] {
    const { logical } = struct.type;
    if (logical?.name !== "struct") {
      const message = `unnest takes structs, but ${JSON.stringify(name)} is ${formatType(struct.type)}.`;
      throw build.error("invalidArgument", message, "Name a struct column. For the elements of a list, use explode.");
    }
    return logical.fields.map((field, index) => {
      const { type, value, valid } = fieldOf(struct.type, readColumn(struct), index);
      const fieldName = prefix + (separator === undefined ? "" : name + separator) + field.name;
      definitions.push(define(fieldName, type, value, and(validOf(struct), valid)));
      return [fieldName, definitions.at(-1)!.column];
    });
  }

  const columns = [...input.columns].flatMap((entry) => (structs.has(entry[0]) ? fieldsOf(...entry) : [entry]));
  const suggestion = `Give the fields other names, with { prefix: "new_" } or with { separator: "_" }.`;
  return project(input.plan, withoutDuplicates(build, columns, suggestion), definitions);
}
